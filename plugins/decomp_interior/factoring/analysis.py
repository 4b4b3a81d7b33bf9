"""The symbolic analysis: where each entry of the factor lies, and which others it updates.

Columns come in three runs. Short ones are eliminated one by one, from a list of the places that
they update. The other own columns form panels: dense arrays, by column, of columns with the same
rows. The halo, which is the border's nodes that the block touches, forms panels that are updated
but never eliminated, and so end as the block's share of the Schur complement.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from decomp_toolkit.arrays import Floats, Ints, Mask, entry_rows
from decomp_toolkit.compiling import in_place, subroutine
from decomp_toolkit.compiling.pointers import as_pointers

from .ordering import TooCostly, fill_reducing_order

Mapper = Callable[[Callable[[Any], Any], Sequence[Any]], list[Any]]

WIDEST_PANEL = 128
"""Wider panels scatter their updates less often, but store more of the upper triangle."""
_LONGEST_SHORT = 24
"""A short column lists half the square of its length in places, which trades memory for speed."""
_PADDING = 0.15
"""The share of zeros that a panel may store in order to be wider."""
_MOST_PLACES = 2**31 - 1

# Seconds on one core of about 3 GHz. Only their ratios decide anything but the forecast.
_PER_SHORT_UPDATE = 1.2e-9
_PER_SCATTERED = 0.8e-9
_PER_FLOP = 4e-11
_PER_ENTRY = 1.5e-9
_PER_COLUMN = 8e-9
_SOLVES = 6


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


class Cost(NamedTuple):
    """Predicted seconds of one factorisation and one solve, and the numbers that are stored."""

    factoring: float
    solving: float
    entries: float


class Analysis:
    """For a symmetric pattern, of which the first `own` nodes are to be eliminated."""

    def __init__(self, pattern: sp.csr_array, own: int, most_flops: float = np.inf) -> None:
        self.pattern, self.own, self.size = pattern, own, pattern.shape[0]
        halo = np.arange(own, self.size, dtype=np.int32)
        order = np.concatenate([fill_reducing_order(pattern, own, most_flops), halo])
        parent, lengths, marks, moved = np.zeros((4, self.size), np.int32)
        _grow_tree(
            pattern.indptr, pattern.indices, order, _inverse(order), own, parent, lengths, marks
        )
        short = _postorder(own, parent, lengths, np.zeros((3, self.size + 1), np.int32), moved)
        moved[own:], lengths[own:] = halo, self.size - halo
        back = _inverse(moved)
        self.order: Ints = order[back]
        """The node of each column."""
        self.position = _inverse(self.order)
        self.parent: Ints = moved[parent[back]]
        """Of each column, in the elimination tree. A root is its own parent."""
        self._lengths = lengths = lengths[back]
        starts_panel = np.ones(self.size + 1, np.uint8)
        _join_columns(short, own, self.parent, lengths, starts_panel)
        self._short, self._first = short, np.flatnonzero(starts_panel).astype(np.int32)
        widths = np.diff(self._first)
        self._heights = lengths[self._first[1:] - 1] + widths - 1
        self._eliminated = int(np.searchsorted(self._first, own))
        self.cost = _cost(
            widths.astype(float), self._heights.astype(float), short, self._eliminated
        )
        if self.cost.entries > _MOST_PLACES:
            raise TooCostly

    def column_seconds(self) -> Floats:
        """Roughly what each column adds to one factorisation and a few solves."""
        lengths = self._lengths.astype(float)
        return np.asarray(_PER_FLOP * lengths**2 + _SOLVES * (_PER_ENTRY * lengths + _PER_COLUMN))

    @cached_property
    def layout(self) -> Layout:
        """Left until it is needed, since most of what is analysed is only asked for its cost."""
        widths, pattern = np.diff(self._first), self.pattern
        first_row, count = _starts(self._heights), len(widths)
        layout = Layout(
            self._short,
            self._eliminated,
            count,
            self._first,
            first_row,
            _starts(self._heights * widths),
            np.empty(first_row[-1], np.int32),
            np.repeat(np.arange(count, dtype=np.int32), widths),
        )
        filled = first_row[:-1].copy()
        _list_rows(
            layout, pattern.indptr, pattern.indices, self.order, self.position, self.parent, filled
        )
        return layout

    @cached_property
    def updates(self) -> Updates:
        layout = self.layout
        below = self._heights[: layout.short] - 1
        places = np.empty(int((below * (below + 1)).sum()) // 2, np.int32)
        _list_places(layout, places)
        starts = layout.first_row[layout.short : layout.eliminated + 1]
        sources = np.repeat(np.arange(layout.short, layout.eliminated), np.diff(starts))
        targets = layout.panel_of[layout.rows[starts[0] : starts[-1]]]
        begins = np.flatnonzero(np.diff(targets, prepend=-1) | np.diff(sources, prepend=-1))
        ends = np.append(begins[1:], len(targets))
        runs = np.flatnonzero(targets[begins] != sources[begins])
        runs = runs[np.argsort(targets[begins[runs]], kind="stable")]
        begins, ends = begins[runs], ends[runs]
        first = np.searchsorted(targets[begins], np.arange(layout.short, layout.panels + 1))
        offsets = starts[0] - layout.first_row[sources[begins]]
        arrays = first, sources[begins], begins + offsets, ends + offsets
        return Updates(places, *(each.astype(np.int32) for each in arrays))

    def places(self, nodes: Ints, others: Ints) -> Ints:
        """Where the entry between each pair of nodes lies among the factor's values."""
        found = np.empty(len(nodes), np.int32)
        _find_places(self.layout, self.position[nodes], self.position[others], found)
        return found

    @cached_property
    def entries(self) -> tuple[Mask, Ints]:
        """A mask of the pattern's entries on one side of the diagonal, and their places."""
        rows, columns = entry_rows(self.pattern), self.pattern.indices
        chosen = self.position[rows] < self.position[columns]
        return chosen, self.places(rows[chosen], columns[chosen])

    @cached_property
    def diagonal_places(self) -> Ints:
        """Those of the own columns, in the order of elimination."""
        return self.places(self.order[: self.own], self.order[: self.own])

    @cached_property
    def schur_places(self) -> Ints:
        """Those of the halo's lower triangle, row by row."""
        rows, columns = np.tril_indices(self.size - self.own)
        return self.places(self.own + rows, self.own + columns)


def finish_all(analyses: Sequence[Analysis], mapper: Mapper) -> None:
    """Work out all that their factors need, once for each pattern."""
    lists = attrgetter("updates", "entries", "diagonal_places", "schur_places")
    mapper(lists, list(dict.fromkeys(analyses)))


def _inverse(order: Ints) -> Ints:
    position = np.empty_like(order)
    position[order] = np.arange(len(order), dtype=order.dtype)
    return position


def _starts(sizes: Any) -> Ints:
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int32)


def _cost(widths: Any, heights: Any, short: int, eliminated: int) -> Cost:
    entries = float(widths @ heights)
    width, height = widths[short:eliminated], heights[short:eliminated]
    factoring = (
        _PER_SHORT_UPDATE * (heights[:short] ** 2).sum() / 2
        + _PER_SCATTERED * ((height - width) ** 2).sum() / 2
        + _PER_FLOP * (width * (height - width / 2) ** 2).sum()
    )
    sweep = _PER_ENTRY * entries + _PER_COLUMN * widths.sum()
    return Cost(float(factoring + sweep), float(sweep), entries)


@in_place
def _grow_tree(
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
def _postorder(own: int, parent: Any, lengths: Any, work: Any, moved: Any) -> int:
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
def _join_columns(short: int, own: int, parent: Any, lengths: Any, starts_panel: Any) -> None:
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
def _list_rows(
    arrays: Layout, starts: Any, nodes: Any, order: Any, position: Any, parent: Any, filled: Any
) -> None:
    """As in `_grow_tree`, but from panel to panel. Rows arrive in ascending order."""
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
def _list_places(arrays: Layout, places: Any) -> None:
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
def _find_places(arrays: Layout, columns: Any, others: Any, found: Any) -> None:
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
