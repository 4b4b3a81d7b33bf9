"""The HTML report: one file that holds its style, its script and the packed matrix."""

from __future__ import annotations

from decomp_framework import Result
from decomp_toolkit.pages import filled_page, plain

from .chart import chart
from .choices import choices_of, levels_of, per_view
from .commands import command_section
from .grid import COLOURS, shape_of
from .headline import headline, status_of
from .packing import script_data
from .tables import choices_table, measures_table
from .verdict import verdict_section

_SCRIPTS = "axis.js", "matrix.js", "cursor.js", "tables.js", "page.js"


def render(result: Result) -> str:
    """The page. Text from the model reaches it only escaped, or as the script's data."""
    assert result.decomposition
    choices = choices_of(result)
    views = [choice.result for choice in choices if choice.result]
    return filled_page(
        __package__,
        _SCRIPTS,
        script_data([result.decomposition, *result.alternatives]),
        name=plain(result.decomposition.matrix.name),
        shape=plain(shape_of(result.decomposition)),
        status=per_view(map(status_of, views)),
        message=per_view(headline(result, choice) for choice in choices if choice.result),
        verdict=verdict_section(result, choices),
        choices=choices_table(choices),
        chart=chart([choice.progress for choice in choices], levels_of(result)),
        command=command_section(result, choices),
        measures=measures_table(views),
        colours=";".join(f"--{part}:{colour}" for part, colour in COLOURS.items()),
    )
