"""A section with a table, which can be searched if it is long."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

from decomp_toolkit.pages import plain, prose

_FIRST_ROWS = 20
"""So many are in the HTML itself, and the script adds others on demand."""

Columns = Mapping[str, Literal["name", "number", "text"]]
"""By heading. A name may break anywhere, a text between words, and a number never."""


class Listing(NamedTuple):
    """Its cells are plain text."""

    id: str
    heading: str
    introduction: str
    columns: Columns
    rows: Sequence[Sequence[str]]
    unlisted: Sequence[Sequence[str]] = ()
    """Rows that only a search shows."""

    @property
    def is_long(self) -> bool:
        return len(self.rows) + len(self.unlisted) > _FIRST_ROWS

    def script_data(self) -> dict[str, Any]:
        return {"rows": [*self.rows, *self.unlisted], "listed": len(self.rows)}

    def html(self) -> str:
        content = table(self.columns, [list(map(plain, row)) for row in self.rows[:_FIRST_ROWS]])
        if self.is_long:
            label = f"Search: {self.heading.lower()}"
            shown = min(len(self.rows), _FIRST_ROWS)
            content = (
                f'<input type="search" placeholder="Search" aria-label="{label}" hidden>{content}'
                f'<p><output class="quiet">{shown} of {len(self.rows):,} shown.</output> '
                "<button hidden>Show more</button></p>"
            )
        elif not self.rows:
            content = ""
        return (
            f'<section id="{self.id}" data-first-rows="{_FIRST_ROWS}"><h2>{self.heading}</h2>'
            f"<p>{prose(self.introduction)}</p>{content}</section>"
        )


def table(columns: Columns, rows: Sequence[Sequence[str]]) -> str:
    """Of cells that are HTML already. On a narrow page, only names with numbers stay in columns."""
    head = "".join(f'<th class="{kind}">{heading}</th>' for heading, kind in columns.items())
    openings = [f'<td class="{kind}" data-label="{heading}">' for heading, kind in columns.items()]
    body = []
    for row in rows:
        cells = (f"{opening}{cell}</td>" for opening, cell in zip(openings, row, strict=True))
        body.append(f"<tr>{''.join(cells)}</tr>")
    layout = "" if list(columns.values()) == ["name", "number"] else ' class="wrapping"'
    return f"<table{layout}><thead><tr>{head}</tr></thead><tbody>{''.join(body)}</tbody></table>"
