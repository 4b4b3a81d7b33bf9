"""The HTML report: one file that holds its style, its script and the packed matrix."""

from __future__ import annotations

import base64
import hashlib
from importlib.resources import files
from string import Template

from decomp_framework import Result

from .chart import chart
from .choices import choices_of, levels_of
from .commands import command_section
from .grid import COLOURS, shape_of
from .headline import headline, status_of
from .markup import per_view, plain
from .packing import packed
from .tables import choices_table, measures_table
from .verdict import verdict_section

_SCRIPTS = "matrix.js", "cursor.js", "tables.js", "page.js"


def render(result: Result) -> str:
    """The page. Text from the model reaches it only escaped, or as the script's data."""
    assert result.decomposition
    style, script = _asset("page.css"), "".join(map(_asset, _SCRIPTS))
    style += ":root{" + ";".join(f"--{part}:{colour}" for part, colour in COLOURS.items()) + "}"
    choices = choices_of(result)
    views = [choice.result for choice in choices if choice.result]
    return Template(_asset("page.html")).substitute(
        name=plain(result.decomposition.matrix.name),
        shape=plain(shape_of(result.decomposition)),
        status=per_view(map(status_of, views)),
        message=per_view(headline(result, choice) for choice in choices if choice.result),
        verdict=verdict_section(result, choices),
        choices=choices_table(choices),
        chart=chart([choice.progress for choice in choices], levels_of(result)),
        command=command_section(result, choices),
        measures=measures_table(views),
        style=style,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data=packed([result.decomposition, *result.alternatives]),
    )


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")
