"""Shortest paths in a block's diagram, and what they rule out."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from decomp_toolkit.arrays import ROUNDING, Floats, Ints
from decomp_toolkit.compiling import in_place, inlined

from ... import work
from ..interface import BlockAnswer, BlockTask
from .compiling import DEAD, TERMINAL, Diagram, reduced
from .integer_form import IntegerForm

_PATHS = 3
"""In one answer. More make fewer rounds, but a larger master."""


class _Query(NamedTuple):
    """By layer: the column's lowest value, its cost, and the values that it may take, from 0."""

    lowest: Ints
    costs: Floats
    first: Ints
    last: Ints


class DiagramBlock:
    """A diagram, which may be shared, as one block sees it.

    `order` has the form's column for each layer, and `columns` the block's for each of the form's
    original ones.
    """

    def __init__(self, diagram: Diagram, form: IntegerForm, order: Ints, columns: Ints) -> None:
        self._diagram, self._given = diagram, (form, order, columns)
        self._layered, self._derived = columns[form.kept[order]], columns[form.derived]
        self._slopes, self._offsets = form.slopes[:, order], form.offsets
        self._lowest, self._nodes = form.lower[order], diagram.nodes
        self._extents = np.zeros(len(columns))
        self._extents[self._layered] = np.maximum(abs(form.lower), abs(form.upper))[order]
        reach = abs(self._slopes) @ self._extents[self._layered]
        self._extents[self._derived] = reach + abs(self._offsets)
        self._last_bounds: tuple[Floats, Floats, tuple[Ints, Ints] | None] | None = None
        self.work = work.PER_CALL + work.PER_ARC * len(diagram.heads)
        """Of one answer."""

    @property
    def arcs(self) -> int:
        return len(self._diagram.heads)

    def minimise(self, task: BlockTask) -> BlockAnswer | None:
        if not (query := self._query(task)):
            return None
        paths, distances = np.empty((_PATHS, len(self._layered))), np.empty(self._nodes)
        count = _shortest_paths(self._diagram, query, distances, paths, np.empty((_PATHS, 4)))
        if not count:
            return BlockAnswer([], True, math.inf, work=self.work)
        points = np.empty((count, len(task.costs)))
        points[:, self._layered] = paths = paths[count - 1 :: -1]
        if len(self._derived):
            points[:, self._derived] = paths @ self._slopes.T + self._offsets
        bound = float(task.costs @ points[-1]) - self._rounding(task)
        return BlockAnswer(list(points), True, bound, work=self.work)

    def narrowed_bounds(self, task: BlockTask, limit: float) -> tuple[Floats, Floats]:
        """Bounds on the integer columns that all points keep which cost at most `limit`."""
        lower, upper = task.lower.copy(), task.upper.copy()
        if query := self._query(task):
            first, last = self._within(query, task, limit, self._diagram.heads[:0])
            lower[self._layered], upper[self._layered] = self._lowest + first, self._lowest + last
        integer = task.block.model.integer
        return np.where(integer, lower, task.lower), np.where(integer, upper, task.upper)

    def pruned(self, task: BlockTask, limit: float) -> DiagramBlock:
        """Without the arcs on which every path costs more than `limit`.

        Only integer points are paths, so a block with other columns on layers stays as it is.
        """
        query = self._query(task)
        if not query or not task.block.model.integer[self._layered].all():
            return self
        heads = np.zeros_like(self._diagram.heads)
        self._within(query, task, limit, heads)
        return DiagramBlock(reduced(self._diagram._replace(heads=heads)), *self._given)

    def _within(self, query: _Query, task: BlockTask, limit: float, kept: Ints) -> Ints:
        limit += self._rounding(task) - float(task.costs[self._derived] @ self._offsets)
        values = np.empty((2, len(self._layered)), np.int64)
        _keep_within(self._diagram, query, limit, np.empty((2, self._nodes)), values, kept)
        return values

    def _rounding(self, task: BlockTask) -> float:
        return 2 * ROUNDING * float(abs(task.costs) @ self._extents)

    def _query(self, task: BlockTask) -> _Query | None:
        last = self._last_bounds
        if not (last and last[0] is task.lower and last[1] is task.upper):
            last = self._last_bounds = task.lower, task.upper, self._allowed_values(task)
        if not (values := last[2]):
            return None
        costs = task.costs[self._layered]
        if len(self._derived):
            costs += task.costs[self._derived] @ self._slopes
        return _Query(self._lowest, costs, *values)

    def _allowed_values(self, task: BlockTask) -> tuple[Ints, Ints] | None:
        """None if a continuous column's bounds have moved, which arcs cannot express."""
        block = task.block.model
        has_moved = (task.lower > block.column_lower) | (task.upper < block.column_upper)
        if (has_moved & ~block.integer).any():
            return None
        sizes = self._diagram.sizes
        first = np.ceil(task.lower[self._layered] - 1e-9 - self._lowest).clip(0, sizes)
        last = np.floor(task.upper[self._layered] + 1e-9 - self._lowest).clip(-1, sizes - 1)
        return first.astype(np.int64), last.astype(np.int64)


@inlined
def _distances_to_end(diagram: Diagram, query: _Query, distances: Floats) -> None:
    distances[DEAD], distances[TERMINAL] = np.inf, 0.0
    for layer in range(len(diagram.sizes) - 1, -1, -1):
        width, first = diagram.widths[layer], diagram.first_node[layer]
        own = distances[first : first + width]
        for node in range(len(own)):
            own[node] = np.inf
        for value in range(query.first[layer], query.last[layer] + 1):
            cost = query.costs[layer] * (query.lowest[layer] + value)
            heads = diagram.heads[diagram.first_arc[layer] + value * width :]
            for node in range(len(own)):
                own[node] = min(own[node], cost + distances[heads[node]])


@inlined
def _head(diagram: Diagram, layer: int, node: int, value: int) -> int:
    place = value * diagram.widths[layer] + node - diagram.first_node[layer]
    return int(diagram.heads[diagram.first_arc[layer] + place])


@in_place
def _shortest_paths(
    diagram: Diagram, query: _Query, distances: Floats, paths: Floats, turns: Floats
) -> int:
    """The shortest path, and the best of those that leave it once. Returns their number.

    Each row of `turns` has a path's extra cost, and the layer, value and head of its turn.
    """
    _distances_to_end(diagram, query, distances)
    if not diagram.widths[0] or distances[diagram.first_node[0]] == np.inf:
        return 0
    for path in range(len(paths)):
        turns[path, 0] = np.inf
    for path in range(len(paths)):
        node, begin = diagram.first_node[0], 0
        if path:
            if turns[path, 0] == np.inf:
                return path
            begin, node = int(turns[path, 1]) + 1, int(turns[path, 3])
            for layer in range(begin):
                paths[path, layer] = paths[0, layer]
            paths[path, begin - 1] = turns[path, 2]
        for layer in range(begin, len(diagram.sizes)):
            best, least = 0, np.inf
            for value in range(query.first[layer], query.last[layer] + 1):
                length = _length(diagram, query, distances, layer, node, value)
                if length < least:
                    best, least = value, length
            for value in range(query.first[layer], query.last[layer] + 1):
                if not path and value != best:
                    extra = _length(diagram, query, distances, layer, node, value) - least
                    head = _head(diagram, layer, node, value)
                    _note_turn(turns, extra, layer, query.lowest[layer] + value, head)
            paths[path, layer] = query.lowest[layer] + best
            node = _head(diagram, layer, node, best)
    return len(paths)


@inlined
def _length(
    diagram: Diagram, query: _Query, distances: Floats, layer: int, node: int, value: int
) -> float:
    """Of the shortest way from this node to the end, by this value's arc."""
    cost = query.costs[layer] * (query.lowest[layer] + value)
    return float(cost + distances[_head(diagram, layer, node, value)])


@inlined
def _note_turn(turns: Floats, extra: float, layer: int, value: int, head: int) -> None:
    """Keep the cheapest turns in order, from the second row on."""
    place = len(turns)
    while place > 1 and extra < turns[place - 1, 0]:
        place -= 1
        if place + 1 < len(turns):
            for field in range(4):
                turns[place + 1, field] = turns[place, field]
    if place < len(turns):
        turns[place, 0], turns[place, 1] = extra, layer
        turns[place, 2], turns[place, 3] = value, head


@in_place
def _keep_within(
    diagram: Diagram, query: _Query, limit: float, distances: Floats, values: Ints, kept: Ints
) -> None:
    """Each layer's least and greatest value on a path that costs at most `limit`.

    The arcs of such paths are copied into `kept`, unless that is empty.
    """
    from_start, to_end = distances[0], distances[1]
    _distances_to_end(diagram, query, to_end)
    for node in range(len(from_start)):
        from_start[node] = 0.0 if node == diagram.first_node[0] else np.inf
    for layer in range(len(diagram.sizes)):
        width, first = diagram.widths[layer], diagram.first_node[layer]
        values[0, layer], values[1, layer] = diagram.sizes[layer], -1
        for value in range(query.first[layer], query.last[layer] + 1):
            cost = query.costs[layer] * (query.lowest[layer] + value)
            for node in range(width):
                arc = diagram.first_arc[layer] + value * width + node
                head, reached = diagram.heads[arc], from_start[first + node] + cost
                if reached + to_end[head] <= limit:
                    from_start[head] = min(from_start[head], reached)
                    values[0, layer], values[1, layer] = min(values[0, layer], value), value
                    if len(kept):
                        kept[arc] = head
