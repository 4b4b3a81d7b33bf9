"""Depth-first branch and bound for a small block. Its bound is valid however it ends.

The bound is the least over all leaves, each proved by `simplex.certified`. A node that cannot be
solved or explored becomes a leaf with its parent's bound.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from decomp_framework import Model
from decomp_toolkit.arrays import Floats, Ints, Mask
from decomp_toolkit.compiling import in_place, inlined

from .. import work
from .interface import BlockAnswer, BlockTask
from .simplex import (
    CUT_OFF,
    FEASIBLE,
    GAVE_UP,
    TOLERANCE,
    Tableau,
    certified,
    optimise,
    proves_infeasible,
    restart,
    satisfied,
    tableau_of,
)
from .tolerances import cost_scale, doubt

MOST_CELLS = 150_000
"""In a larger dense tableau, a pivot costs more than the back end saves."""
_KEPT_POINTS = 3
_FRESH_PIVOTS = 1500
"""After so many pivots the tableau is rebuilt: sooner costs time, and later accuracy."""
_CLOSE = 1e-10
"""A node within this share of the best value is not explored."""
_UP_FIRST_FROM = 0.3
"""From this fraction on, the upper branch comes first. It settles more, and so finds points."""
_FIRST_GAIN = 1e-3
_NO_COLUMN = -1


class Path(NamedTuple):
    """The open nodes from the root down, each with the branch that is being explored."""

    column: Ints
    value: Floats
    bound: Floats
    trail_length: Ints
    is_up: Mask
    is_second: Mask
    """Whether the other branch is done."""


class Trail(NamedTuple):
    """The columns whose bounds were changed along the path, with the bounds to restore."""

    column: Ints
    lower: Floats
    upper: Floats


class PseudoCosts(NamedTuple):
    """By column and direction (down, up): the bound's gains per unit. They outlast a solve."""

    total: Floats
    samples: Floats


class Tree(NamedTuple):
    integer: Mask
    path: Path
    trail: Trail
    gains: PseudoCosts
    points: Floats
    """A ring of the last few improving points."""
    point_count: Ints


class SmallMip:
    """One block, with all the memory that its search needs."""

    def __init__(self, block: Model) -> None:
        columns = block.shape[1]
        self._tableau = tableau_of(block)
        self._lower, self._upper = self._tableau.lower.copy(), self._tableau.upper.copy()
        depth = 2 * columns + 50  # a general integer may be branched on many times
        path = Path(
            column=np.zeros(depth, np.int64),
            value=np.zeros(depth),
            bound=np.zeros(depth),
            trail_length=np.zeros(depth, np.int64),
            is_up=np.zeros(depth, bool),
            is_second=np.zeros(depth, bool),
        )
        self._tree = Tree(
            np.array(block.integer),
            path,
            Trail(np.zeros(2 * depth, np.int64), np.zeros(2 * depth), np.zeros(2 * depth)),
            PseudoCosts(np.full((columns, 2), _FIRST_GAIN), np.full((columns, 2), _FIRST_GAIN)),
            np.zeros((_KEPT_POINTS, columns)),
            np.zeros(1, np.int64),
        )

    def minimise(self, task: BlockTask) -> BlockAnswer:
        """Its points are those that beat the task's start, or else that."""
        tableau, tree, costs, scale = self._tableau, self._tree, task.costs, cost_scale(task)
        tableau.costs[:] = costs / scale
        tableau.lower[:], tableau.upper[:] = self._lower, self._upper
        tableau.lower[: len(costs)], tableau.upper[: len(costs)] = task.lower, task.upper
        known = np.inf if task.start is None else float(costs @ task.start)
        bound = scale * _search(tableau, tree, known / scale, task.seconds / work.PER_ENTRY)
        count = int(tree.point_count[0])
        turns = range(max(count - _KEPT_POINTS, 0), count)
        points = [tree.points[turn % _KEPT_POINTS].copy() for turn in turns]
        if not points and task.start is not None:
            points = [task.start]
        is_closed = bool(points and costs @ points[-1] - bound <= doubt(task, points[-1]))
        spent = work.PER_CALL + work.PER_ENTRY * tableau.work[0]
        return BlockAnswer(points, is_closed or bound == np.inf, bound, work=spent)


@in_place
def _search(t: Tableau, tree: Tree, best: float, most_work: float) -> float:
    path = tree.path
    t.work[0], tree.point_count[0] = 0, 0
    t.pivots[0] = _FRESH_PIVOTS + 1
    depth = trail_length = 0
    least_leaf = np.inf
    while True:
        cutoff = best - _CLOSE * (1 + abs(best)) if best < np.inf else best
        ending, proved = _solve_node(t, cutoff)
        inherited = path.bound[depth - 1] if depth else -np.inf
        bound = proved if proved > inherited else inherited  # also if `proved` is NaN
        if depth and ending != GAVE_UP:
            _learn(tree, depth - 1, min(bound, best) - inherited)

        column = _NO_COLUMN
        if ending == FEASIBLE and proved > -np.inf and bound < cutoff:
            column = _branching_column(t, tree)
            if column == _NO_COLUMN:
                best = _keep_point(t, tree, best)
        elif ending != CUT_OFF and bound < cutoff:
            t.pivots[0] = _FRESH_PIVOTS + 1  # rounding may be to blame

        has_work_left = t.work[0] < most_work
        if column != _NO_COLUMN and depth < len(path.column) and has_work_left:
            trail_length = _fix_by_reduced_cost(t, tree, column, best - proved, trail_length)
            _open_node(path, depth, column, t.values[column], bound, trail_length)
            depth += 1
        else:
            least_leaf = min(least_leaf, bound)
            if not has_work_left:
                return min(least_leaf, _least_open_bound(path, depth), best)
            while depth and path.is_second[depth - 1]:
                depth -= 1
            if not depth:
                return min(least_leaf, best)
            trail_length = _undo(t, tree.trail, trail_length, path.trail_length[depth - 1])
            path.is_up[depth - 1] = not path.is_up[depth - 1]
            path.is_second[depth - 1] = True
        trail_length = _enter_branch(t, tree, depth - 1, trail_length)


@inlined
def _solve_node(t: Tableau, cutoff: float) -> tuple[int, float]:
    """How the node's LP ended, and the bound that is proved for it."""
    if t.pivots[0] > _FRESH_PIVOTS:
        restart(t)
    ending = optimise(t, cutoff)
    if ending >= 0 and proves_infeasible(t, ending):
        return ending, np.inf
    return ending, certified(t, len(t.basic) - 1)


@inlined
def _learn(tree: Tree, node: int, gain: float) -> None:
    if abs(gain) < np.inf:
        column, side = tree.path.column[node], int(tree.path.is_up[node])
        moved = abs(side - tree.path.value[node] % 1)
        tree.gains.total[column, side] += max(gain, 0.0) / max(moved, 1e-3)
        tree.gains.samples[column, side] += 1


@inlined
def _branching_column(t: Tableau, tree: Tree) -> int:
    """The fractional column with the greatest product of its two expected gains."""
    total, count = tree.gains.total, tree.gains.samples
    best, most = _NO_COLUMN, -1.0
    for column in range(len(t.nonbasic)):
        if tree.integer[column]:
            fraction = t.values[column] - np.floor(t.values[column])
            if TOLERANCE < fraction < 1 - TOLERANCE:
                down = fraction * total[column, 0] / count[column, 0]
                up = (1 - fraction) * total[column, 1] / count[column, 1]
                score = (down + 1e-6) * (up + 1e-6)
                if score > most:
                    best, most = column, score
    return best


@inlined
def _keep_point(t: Tableau, tree: Tree, best: float) -> float:
    """Store the LP's point, rounded, if it is feasible and beats `best`. The new best value."""
    point, value = t.reduced, 0.0  # a leaf has no more use for its reduced costs
    for column in range(len(point)):
        level = np.floor(t.values[column] + 0.5) if tree.integer[column] else t.values[column]
        point[column] = min(max(level, t.lower[column]), t.upper[column])
        value += point[column] * t.costs[column]
    if value >= best or not satisfied(t, point):
        return best
    for column in range(len(point)):
        tree.points[tree.point_count[0] % _KEPT_POINTS, column] = point[column]
    tree.point_count[0] += 1
    return value


@inlined
def _fix_by_reduced_cost(t: Tableau, tree: Tree, spared: int, room: float, length: int) -> int:
    """Fix the integer columns that cannot leave their bound for less than `room`."""
    for column in range(len(t.nonbasic)):
        slope = t.reduced[column]
        is_free = tree.integer[column] and t.lower[column] < t.upper[column]
        if is_free and column != spared and abs(slope) >= room and abs(slope) > TOLERANCE:
            length = _remember(t, tree.trail, column, length)
            side = t.lower[column] if slope > 0 else t.upper[column]
            t.lower[column] = t.upper[column] = side
    return length


@inlined
def _open_node(
    path: Path, node: int, column: int, value: float, bound: float, trail_length: int
) -> None:
    path.column[node], path.value[node], path.bound[node] = column, value, bound
    path.trail_length[node] = trail_length
    path.is_up[node], path.is_second[node] = value % 1 > _UP_FIRST_FROM, False


@inlined
def _enter_branch(t: Tableau, tree: Tree, node: int, length: int) -> int:
    column, value = tree.path.column[node], tree.path.value[node]
    length = _remember(t, tree.trail, column, length)
    if tree.path.is_up[node]:
        t.lower[column] = np.ceil(value)
    else:
        t.upper[column] = np.floor(value)
    return length


@inlined
def _least_open_bound(path: Path, depth: int) -> float:
    """The least bound of a branch that was not entered."""
    least = np.inf
    for node in range(depth):
        if not path.is_second[node]:
            least = min(least, path.bound[node])
    return least


@inlined
def _remember(t: Tableau, trail: Trail, column: int, length: int) -> int:
    trail.column[length] = column
    trail.lower[length], trail.upper[length] = t.lower[column], t.upper[column]
    return length + 1


@inlined
def _undo(t: Tableau, trail: Trail, length: int, kept: int) -> int:
    while length > kept:
        length -= 1
        column = trail.column[length]
        t.lower[column], t.upper[column] = trail.lower[length], trail.upper[length]
    return length
