"""Depth-first branch and bound for a small block. Its bound is valid however it ends."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from decomp_framework import Model
from decomp_toolkit.compiling import in_place, inlined

from ..arrays import Floats, Ints, Mask, entry_rows
from .simplex import (
    CUT_OFF,
    FEASIBLE,
    GAVE_UP,
    TOLERANCE,
    Tableau,
    certified,
    optimise,
    restart,
    satisfied,
)

_KEPT_POINTS = 3
_FRESH_PIVOTS = 1500
_CLOSE = 1e-10
_COLUMN, _VALUE, _BOUND, _MARK, _UP, _SECOND = range(6)


class Tree(NamedTuple):
    integer: Mask
    path: Floats
    """For each open node: the branching column and value, its bound, and where the search is."""
    trail: Floats
    """Columns with the bounds to restore."""
    gains: Floats
    """Pseudo-costs: down and up, each a sum and a count. They carry over between solves."""
    points: Floats
    found: Ints


class SmallMip:
    """One block, scaled, with all the memory that its search needs."""

    def __init__(self, block: Model) -> None:
        a, (rows, columns) = block.coefficients, block.shape
        scale = 1 / np.maximum.reduceat(abs(a.data), a.indptr[:-1])
        self._bounds = (
            np.r_[block.column_lower, block.row_lower * scale],
            np.r_[block.column_upper, block.row_upper * scale],
        )
        self._tableau = Tableau(
            a.indptr.astype(np.int64),
            a.indices.astype(np.int64),
            a.data * scale[entry_rows(a)],
            np.zeros(columns),
            np.zeros(rows + columns),
            np.zeros(rows + columns),
            np.zeros((rows + 1, columns)),
            np.zeros(rows + 1, np.int64),
            np.zeros(columns, np.int64),
            np.zeros(rows + columns + 1),
            np.zeros(columns),
            np.zeros(2),
        )
        depth = 2 * columns + 50
        self._tree = Tree(
            np.array(block.integer),
            np.zeros((depth, 6)),
            np.zeros((2 * depth, 3)),
            np.full((columns, 2, 2), 1e-3),
            np.zeros((_KEPT_POINTS, columns)),
            np.zeros(1, np.int64),
        )

    def minimise(
        self, costs: Floats, scale: float, known: float, most_work: float
    ) -> tuple[float, list[Floats], float]:
        """A bound, the points that beat the value `known` (best last), and the work done.

        Tolerances are shares of `scale`.
        """
        tableau, tree = self._tableau, self._tree
        tableau.costs[:] = costs / scale
        tableau.lower[:], tableau.upper[:] = self._bounds
        bound = scale * _search(tableau, tree, known / scale, most_work)
        count = int(tree.found[0])
        turns = range(max(count - _KEPT_POINTS, 0), count)
        return bound, [tree.points[turn % _KEPT_POINTS].copy() for turn in turns], tableau.work[0]


@inlined
def _branching_column(t: Tableau, tree: Tree) -> int:
    best, most = -1, -1.0
    for column in range(len(t.nonbasic)):
        if tree.integer[column]:
            down = t.values[column] - np.floor(t.values[column])
            if TOLERANCE < down < 1 - TOLERANCE:
                gains = tree.gains
                score = (down * gains[column, 0, 0] / gains[column, 0, 1] + 1e-6) * (
                    (1 - down) * gains[column, 1, 0] / gains[column, 1, 1] + 1e-6
                )
                if score > most:
                    best, most = column, score
    return best


@inlined
def _remember(t: Tableau, tree: Tree, column: int, length: int) -> int:
    tree.trail[length, 0] = column
    tree.trail[length, 1], tree.trail[length, 2] = t.lower[column], t.upper[column]
    return length + 1


@inlined
def _fix_dear_columns(t: Tableau, tree: Tree, room: float, length: int) -> int:
    """Fix the integer columns that cannot leave their bound for less than `room`."""
    for column in range(len(t.nonbasic)):
        slope = t.reduced[column]
        is_free = tree.integer[column] and t.lower[column] < t.upper[column]
        if is_free and abs(slope) >= room and abs(slope) > TOLERANCE:
            length = _remember(t, tree, column, length)
            side = t.lower[column] if slope > 0 else t.upper[column]
            t.lower[column] = t.upper[column] = side
    return length


@inlined
def _keep_point(t: Tableau, tree: Tree, best: float) -> float:
    point, value = t.reduced, 0.0
    for column in range(len(point)):
        level = np.floor(t.values[column] + 0.5) if tree.integer[column] else t.values[column]
        point[column] = min(max(level, t.lower[column]), t.upper[column])
        value += point[column] * t.costs[column]
    if value >= best or not satisfied(t, point):
        return best
    for column in range(len(point)):
        tree.points[tree.found[0] % _KEPT_POINTS, column] = point[column]
    tree.found[0] += 1
    return value


@in_place
def _search(t: Tableau, tree: Tree, best: float, most_work: float) -> float:
    path, last = tree.path, len(t.basic) - 1
    t.work[0], t.work[1], tree.found[0] = 0, np.inf, 0
    depth = length = 0
    floor = np.inf  # the least bound of a closed node
    while True:
        if t.work[1] > _FRESH_PIVOTS:
            restart(t)
        cutoff = best - _CLOSE * (1 + abs(best)) if best < np.inf else best
        ending = optimise(t, cutoff)
        parent = path[depth - 1, _BOUND] if depth else -np.inf
        if ending >= 0 and certified(t, ending) > 0.1 * TOLERANCE:
            bound = own = np.inf
        else:
            own = certified(t, last)
            bound = own if own > parent else parent
        if depth and ending != GAVE_UP and abs(min(bound, best) - parent) < np.inf:
            column, up = int(path[depth - 1, _COLUMN]), int(path[depth - 1, _UP])
            moved = abs(up - path[depth - 1, _VALUE] % 1)
            tree.gains[column, up, 0] += max(min(bound, best) - parent, 0.0) / max(moved, 1e-3)
            tree.gains[column, up, 1] += 1
        column = -1
        if ending == FEASIBLE and own > -np.inf and bound < cutoff:
            column = _branching_column(t, tree)
            if column < 0:
                best = _keep_point(t, tree, best)
        elif ending != CUT_OFF and bound < cutoff:
            t.work[1] = np.inf  # rounding may be to blame
        if column >= 0 and depth < len(path) and t.work[0] < most_work:
            t.reduced[column] = 0.0  # it is about to be branched on instead
            length = _fix_dear_columns(t, tree, best - own, length)
            value = t.values[column]
            path[depth, _COLUMN], path[depth, _VALUE], path[depth, _BOUND] = column, value, bound
            path[depth, _MARK], path[depth, _UP] = length, value % 1 > 0.3
            path[depth, _SECOND] = False
            depth += 1
        else:
            floor = min(floor, bound)
            while depth and (path[depth - 1, _SECOND] or t.work[0] >= most_work):
                depth -= 1
                if not path[depth, _SECOND]:
                    floor = min(floor, path[depth, _BOUND])
            if not depth:
                return min(floor, best)
            while length > path[depth - 1, _MARK]:
                length -= 1
                column = int(tree.trail[length, 0])
                t.lower[column], t.upper[column] = tree.trail[length, 1], tree.trail[length, 2]
            path[depth - 1, _UP], path[depth - 1, _SECOND] = 1 - path[depth - 1, _UP], True
        column, value = int(path[depth - 1, _COLUMN]), path[depth - 1, _VALUE]
        length = _remember(t, tree, column, length)
        if path[depth - 1, _UP]:
            t.lower[column] = np.ceil(value)
        else:
            t.upper[column] = np.floor(value)
