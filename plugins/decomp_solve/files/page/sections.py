"""An answer as a page: how it ended and why, who found what, and the values."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from decomp_framework import Strategy, registry
from decomp_framework.toolkit.text import counted
from decomp_toolkit.arrays import Floats
from decomp_toolkit.pages import filled_page, number, plain, prose, summary

from ...conflicts.formulas import by_family, by_largest_side, formula
from ...display import percent
from ...findings import Findings
from ...gaps import relative_gap
from .drawings import blocks_drawing, bounds_drawing
from .listing import Columns, Listing, table

_DIGITS = 10
_NOISE = 1e-7
"""A solver does not tell smaller values from zero, unless all of them are small."""
_MOST_ZEROS = 200_000
"""More would swell the page, only for a search to say that they are zero."""
_FORMULA_TERMS = 12
_ON_STRATEGIES = (
    "The strategies ran side by side: “plain” is the solver as it would run without decomp, "
    "and the others are decomp's own. A solution is a point that keeps all rows, and a bound is a "
    "value that no solution can beat. A remark says why a strategy did not start, or left early."
)


def page_of(answer: Findings) -> str:
    """Text from the model reaches it only escaped, or as the script's data."""
    # The indented lines abridge a conflict, which has its own table here.
    lines = [line for line in answer.message.splitlines() if not line.startswith(" ")]
    headline, *others = lines or [""]
    causes = [*_conflict(answer), *_ray(answer)]
    results = [*_improvements(answer), *_values(answer), *_duals(answer)]
    return filled_page(
        __package__,
        ["page.js"],
        {each.id: each.script_data() for each in causes + results if each.is_long},
        title=plain(answer.matrix.name if answer.matrix else "decomp solve"),
        headline=plain(headline),
        paragraphs="\n".join(f"<p>{prose(_as_sentence(text))}</p>" for text in others),
        causes="\n".join(each.html() for each in causes),
        figures=bounds_drawing(answer) + blocks_drawing(answer.decomposition),
        strategies=_strategies(answer),
        results="\n".join(each.html() for each in results),
    )


def _as_sentence(line: str) -> str:
    return f"{line[:-1]}." if line.endswith(":") else line


def _conflict(answer: Findings) -> list[Listing]:
    if not (answer.conflict and answer.conflict["rows"] and (matrix := answer.matrix)):
        return []
    names = set(answer.conflict["rows"])
    members = np.flatnonzero([name in names for name in matrix.row_names])
    leaders = {int(by_largest_side(matrix, each)[0]) for each in by_family(matrix, members)}
    ranked = sorted(by_largest_side(matrix, members).tolist(), key=lambda row: row not in leaders)
    rows = [[matrix.row_names[row], formula(matrix, row, _FORMULA_TERMS)] for row in ranked]
    text = "No point within the columns' bounds and integrality keeps all that is listed here. "
    text += "One row of each kind comes first, and then the rest, from the largest side down. "
    if answer.conflict["is_minimal"]:
        text += "Leave out any one row, and the rest can hold."
    else:
        text += "Perhaps fewer rows would do."
    return [Listing("conflict", "The conflict", text, {"Row": "name", "Says": "text"}, rows)]


def _ray(answer: Findings) -> list[Listing]:
    text = "From a solution, any multiple of these steps keeps all rows and improves the objective."
    rows = [[name, number(step, _DIGITS)] for name, step in (answer.ray or {}).items()]
    columns: Columns = {"Column": "name", "Step": "number"}
    return [Listing("ray", "The ray", text, columns, rows)] if rows else []


def _strategies(answer: Findings) -> str:
    if not answer.strategies:
        return ""
    known = {strategy.name: summary(strategy) for strategy in registry().all(Strategy)}
    counts = Counter((step["strategy"], step["kind"]) for step in answer.history)
    rows = [
        [
            f'<strong>{plain(name)}</strong><div class="quiet">{known.get(name, "")}</div>',
            f"{facts['cpu_seconds']:.1f}",
            f"{counts[name, 'solution']:,}",
            f"{counts[name, 'bound']:,}",
            prose(facts["remark"] or ""),
        ]
        for name, facts in answer.strategies.items()
    ]
    columns: Columns = {
        "Strategy": "text",
        "CPU seconds": "number",
        "Better solutions": "number",
        "Better bounds": "number",
        "Remark": "text",
    }
    return (
        f'<section id="strategies"><h2>Who did what</h2><p>{_ON_STRATEGIES}</p>'
        f"{table(columns, rows)}</section>"
    )


def _improvements(answer: Findings) -> list[Listing]:
    rows = []
    for step in reversed(answer.history):
        values = step["objective"], step["bound"]
        if values == (None, None):  # the proof that there is no solution
            continue
        gap = "" if None in values else percent(relative_gap(*values))
        finder = f"{step['kind']} by {step['strategy']}"
        figures = ("" if value is None else number(value, _DIGITS) for value in values)
        rows.append([f"{step['seconds']:.2f}", finder, *figures, gap])
    columns: Columns = {
        "Seconds": "number",
        "Found": "text",
        "Solution": "number",
        "Bound": "number",
        "Gap": "number",
    }
    text = "Each better solution or bound, the latest first, with the best of both at that time."
    return [Listing("improvements", "Improvements", text, columns, rows)] if rows else []


def _values(answer: Findings) -> list[Listing]:
    if answer.values is None or answer.matrix is None:
        return []
    text = "It is a vertex. " if answer.is_vertex else ""
    if answer.violation:
        text += f"It misses no row by more than {answer.violation:.2g}, in that row's own units. "
    elif answer.violation is not None:
        text += "It keeps every row. "
    listing = Listing("values", "The solution", text, {"Column": "name", "Value": "number"}, [])
    return [_with_numbers(listing, "column", answer.matrix.column_names, answer.values)]


def _duals(answer: Findings) -> list[Listing]:
    if answer.duals is None or answer.matrix is None or answer.matrix.model is None:
        return []
    fixed = ", with the integer columns fixed" if answer.matrix.model.integer.any() else ""
    text = f"A row's dual is the change in the objective for each unit that its side rises{fixed}. "
    listing = Listing("duals", "The duals", text, {"Row": "name", "Dual": "number"}, [])
    return [_with_numbers(listing, "row", answer.matrix.row_names, answer.duals)]


def _with_numbers(listing: Listing, noun: str, names: Sequence[str], values: Floats) -> Listing:
    """Zeros and rounding noise are left to the search."""
    is_listed = abs(values) > _NOISE * min(abs(values).max(initial=0), 1)
    has_zeros = (~is_listed).sum() <= _MOST_ZEROS
    rows, unlisted = [], []
    for name, value, is_large in zip(names, values.tolist(), is_listed.tolist(), strict=True):
        if is_large:
            rows.append((name, f"{value:,.{_DIGITS}g}"))
        elif has_zeros:
            unlisted.append((name, f"{value + 0.0:.2g}"))
    text = f"The table has what is not zero: {len(rows):,} of {counted(len(values), noun)}"
    text += ", without rounding noise." if np.any(values[~is_listed]) else "."
    return listing._replace(introduction=listing.introduction + text, rows=rows, unlisted=unlisted)
