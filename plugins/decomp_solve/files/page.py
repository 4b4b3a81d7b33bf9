"""An answer as one HTML page without scripts: the blocks, both bounds over time, and the values."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from decomp_toolkit.pages import filled_page, plain, prose

from ..display import number
from ..findings import Findings
from .drawings import blocks_drawing, bounds_drawing

_LISTED_VALUES = 1000


def page_of(answer: Findings) -> str:
    headline, *others = answer.message.splitlines() or [""]
    figures = [bounds_drawing(answer)]
    if answer.decomposition:
        figures.append(blocks_drawing(answer.decomposition))
    return filled_page(
        __package__,
        title=plain(answer.matrix.name if answer.matrix else "decomp solve"),
        headline=plain(headline),
        paragraphs="\n".join(f"<p>{prose(text)}</p>" for text in others),
        figures="\n".join(figures),
        strategies=_strategies(answer),
        values=_values(answer),
    )


def _table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(tag: str, cells: Sequence[object]) -> str:
        return f"<tr>{''.join(f'<{tag}>{plain(cell)}</{tag}>' for cell in cells)}</tr>"

    lines = [line("th", headings), *(line("td", row) for row in rows)]
    return "<table>\n" + "\n".join(lines) + "\n</table>"


def _strategies(answer: Findings) -> str:
    def improvements(name: str, kind: str) -> int:
        return sum((step["strategy"], step["kind"]) == (name, kind) for step in answer.history)

    rows = (
        [
            name,
            f"{facts['cpu_seconds']:.1f}",
            improvements(name, "solution"),
            improvements(name, "bound"),
            facts["remark"] or "",
        ]
        for name, facts in answer.strategies.items()
    )
    return _table(["Strategy", "CPU seconds", "Solutions", "Bounds", "Ended because"], rows)


def _values(answer: Findings) -> str:
    if answer.values is None or answer.matrix is None:
        return "<p>There is no solution.</p>"
    values, names = answer.values, answer.matrix.column_names
    nonzero = np.flatnonzero(values)
    text = f"{len(nonzero):,} of the {len(values):,} columns are not zero."
    if len(nonzero) > _LISTED_VALUES:
        text += f" These are the first {_LISTED_VALUES:,}; a .csv file has all."
    rows = ([names[column], number(values[column])] for column in nonzero[:_LISTED_VALUES].tolist())
    return f"<p>{text}</p>\n{_table(['Column', 'Value'], rows)}"
