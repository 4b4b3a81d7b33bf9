"""The symbolic analysis: where each entry of the factor lies, and which others it updates.

Columns come in three runs. Short ones are eliminated one by one, from a list of the places that
they update. The other own columns form panels: dense arrays, by column, of columns with the same
rows. The halo, which is the border's nodes that the block touches, forms panels that are updated
but never eliminated, and so end as the block's share of the Schur complement.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from decomp_toolkit.compiling import in_place, subroutine
from decomp_toolkit.compiling.pointers import as_pointers

WIDEST_PANEL = 128
"""Wider panels scatter their updates less often, but store more of the upper triangle."""
_LONGEST_SHORT = 24
"""A short column lists half the square of its length in places, which trades memory for speed."""
_PADDING = 0.15
"""The share of zeros that a panel may store in order to be wider."""


class Layout(NamedTuple):
    """A short column counts as a panel of width 1. A panel's rows start with its own columns."""

    short: int
    eliminated: int
    """The number of panels before the halo's."""
    panels: int
    first_column: Any
    first_row: Any
    first_value: Any
    rows: Any
    panel_of: Any


class Updates(NamedTuple):
    """The places that short columns update; and for each later panel, its sources' runs of rows."""

    places: Any
    first: Any
    source: Any
    begin: Any
    end: Any


@in_place
def grow_tree(
    starts: Any,
    nodes: Any,
    order: Any,
    position: Any,
    own: int,
    parent: Any,
    lengths: Any,
    marks: Any,
) -> None:
    """The elimination tree, in which a root is its own parent, and the length of each column.

    Row k of the factor has the columns on the paths from those of the matrix up to k (Liu, 1990).
    """
    for row in range(len(order)):
        parent[row], marks[row], lengths[row] = row, row, 1
        for at in range(starts[order[row]], starts[order[row] + 1]):
            column = position[nodes[at]]
            while column < row and column < own and marks[column] != row:
                if parent[column] == column and row < own:
                    parent[column] = row
                marks[column] = row
                lengths[column] += 1
                column = parent[column]


@in_place
def postorder(own: int, parent: Any, lengths: Any, work: Any, moved: Any) -> int:
    """Move the short columns first, and each subtree into one run. Returns how many are short."""
    is_long, sizes, ends = work[0], work[1], work[2]
    short = 0
    for column in range(own):
        sizes[column] += 1
        if lengths[column] > _LONGEST_SHORT or is_long[column]:
            is_long[column] = is_long[parent[column]] = 1
        else:
            short += 1
    for column in range(own):
        if parent[column] != column and is_long[column] == is_long[parent[column]]:
            sizes[parent[column]] += sizes[column]
    short_end, long_end = short, own
    for column in range(own - 1, -1, -1):
        above = parent[column]
        if above != column and is_long[column] == is_long[above]:
            end = ends[above]
            ends[above] -= sizes[column]
        elif is_long[column]:
            end, long_end = long_end, long_end - sizes[column]
        else:
            end, short_end = short_end, short_end - sizes[column]
        moved[column] = ends[column] = end - 1
    return short


@in_place
def join_columns(short: int, own: int, parent: Any, lengths: Any, starts_panel: Any) -> None:
    """A column joins the panel of its last child, unless that would store too many zeros."""
    width, entries = 0, 0
    for column in range(short, len(parent)):
        stored = (width + 1) * lengths[column] + width * (width + 1) // 2
        fits = column > own or (column < own and parent[column - 1] == column)
        padding = _PADDING + 1 / (width + 2)
        if (
            0 < width < WIDEST_PANEL
            and fits
            and entries + lengths[column] >= (1 - padding) * stored
        ):
            starts_panel[column] = 0
        else:
            width, entries = 0, 0
        width += 1
        entries += lengths[column]


@in_place
def list_rows(
    arrays: Layout, starts: Any, nodes: Any, order: Any, position: Any, parent: Any, filled: Any
) -> None:
    """As in `grow_tree`, but from panel to panel. Rows arrive in ascending order."""
    layout = as_pointers(arrays)
    for row in range(len(order)):
        home = layout.panel_of[row]
        for panel in range(min(home, layout.eliminated), home + 1):
            layout.rows[filled[panel]] = row
            filled[panel] += 1
        for at in range(starts[order[row]], starts[order[row] + 1]):
            panel = layout.panel_of[position[nodes[at]]]
            while panel < min(home, layout.eliminated) and layout.rows[filled[panel] - 1] != row:
                layout.rows[filled[panel]] = row
                filled[panel] += 1
                panel = layout.panel_of[parent[layout.first_column[panel + 1] - 1]]


@in_place
def list_places(arrays: Layout, places: Any) -> None:
    layout, count = as_pointers(arrays), 0
    for column in range(layout.short):
        end = layout.first_row[column + 1]
        for first in range(layout.first_row[column] + 1, end):
            panel = layout.panel_of[layout.rows[first]]
            at, origin = _diagonal(layout, layout.rows[first])
            for second in range(first, end):
                at = _search(layout.rows, at, layout.first_row[panel + 1], layout.rows[second])
                places[count] = origin + at
                at += 1
                count += 1


@in_place
def find_places(arrays: Layout, columns: Any, others: Any, found: Any) -> None:
    layout = as_pointers(arrays)
    for entry in range(len(found)):
        column, row = min(columns[entry], others[entry]), max(columns[entry], others[entry])
        at, origin = _diagonal(layout, column)
        end = layout.first_row[layout.panel_of[column] + 1]
        found[entry] = origin + _search(layout.rows, at, end, row)


@subroutine
def _diagonal(layout: Layout, column: int) -> tuple[int, int]:
    """Its index in `rows`, and what to add to any such index of this column to get a place."""
    panel = layout.panel_of[column]
    within, first = column - layout.first_column[panel], layout.first_row[panel]
    height = layout.first_row[panel + 1] - first
    return first + within, layout.first_value[panel] + within * height - first


@subroutine
def _search(rows: Any, low: int, high: int, row: int) -> int:
    """The index of a row that is known to be there, and is often the first."""
    while rows[low] != row:
        middle = (low + high) >> 1
        if rows[middle] <= row:
            low = middle
        else:
            low, high = low + 1, middle
    return low
