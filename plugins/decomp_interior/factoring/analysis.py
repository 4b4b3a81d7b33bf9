"""All that is worked out once for a pattern: the order, the layout, the places and the cost."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from decomp_toolkit.arrays import Floats, Ints, Mask, entry_rows

from .ordering import TooCostly, fill_reducing_order
from .symbolic import (
    Layout,
    Updates,
    find_places,
    grow_tree,
    join_columns,
    list_places,
    list_rows,
    postorder,
)

Mapper = Callable[[Callable[[Any], Any], Sequence[Any]], list[Any]]

_MOST_PLACES = 2**31 - 1

# Seconds on one core of about 3 GHz. Only their ratios decide anything but the forecast.
_PER_SHORT_UPDATE = 1.2e-9
_PER_SCATTERED = 0.8e-9
_PER_FLOP = 4e-11
_PER_ENTRY = 1.5e-9
_PER_COLUMN = 8e-9
_SOLVES = 6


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
        grow_tree(
            pattern.indptr, pattern.indices, order, _inverse(order), own, parent, lengths, marks
        )
        short = postorder(own, parent, lengths, np.zeros((3, self.size + 1), np.int32), moved)
        moved[own:], lengths[own:] = halo, self.size - halo
        back = _inverse(moved)
        self.order: Ints = order[back]
        """The node of each column."""
        self.position = _inverse(self.order)
        self.parent: Ints = moved[parent[back]]
        """Of each column, in the elimination tree. A root is its own parent."""
        self._lengths = lengths = lengths[back]
        starts_panel = np.ones(self.size + 1, np.uint8)
        join_columns(short, own, self.parent, lengths, starts_panel)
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
        list_rows(
            layout, pattern.indptr, pattern.indices, self.order, self.position, self.parent, filled
        )
        return layout

    @cached_property
    def updates(self) -> Updates:
        layout = self.layout
        below = self._heights[: layout.short] - 1
        places = np.empty(int((below * (below + 1)).sum()) // 2, np.int32)
        list_places(layout, places)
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
        find_places(self.layout, self.position[nodes], self.position[others], found)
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
