"""What branch-and-price branches on. Every branch only narrows bounds, so any block solver serves.

A subproblem stands for n pieces that nothing has told apart yet. If the master gives a weight α to
its points with x_j ≥ v, then either ⌈α⌉ of the pieces have x_j ≥ v, or n − ⌈α⌉ + 1 have x_j < v.
Those pieces move to a spare subproblem with that bound (compare Vanderbeck, 2011). For n = 1 this
is a branch on the user's column. In a set partitioning master, two steps make Ryan and Foster's.
"""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from decomp_toolkit.arrays import Floats, Mask
from decomp_toolkit.tree_search import UP, Branching

from ..engine.reformulation import Mixture, Reformulation
from ..engine.restriction import Restriction

_INTEGRAL = 1e-6
_MOST_BRANCHINGS = 200
"""The most fractional ones. Scoring more takes time, and seldom changes the choice."""


class OwnColumn(NamedTuple):
    """One of the master's own columns."""

    column: int


class PiecesFrom(NamedTuple):
    """The number of a subproblem's pieces in which this copy is at least `level`."""

    copy: int
    level: float


def branchings(restriction: Restriction, mixture: Mixture) -> list[Branching]:
    """None are left if the master's solution is one of the model."""
    parts, own = restriction.parts, mixture.own
    fractional = np.flatnonzero(parts.master.integer & _is_fractional(own))
    found = [Branching(OwnColumn(column), float(own[column])) for column in fractional.tolist()]
    if found and parts.has_scenarios:  # the first stage bears on all of them
        return found
    splits: list[Branching] = []
    used, untaken = defaultdict(list), restriction.untaken(mixture)
    for at in np.flatnonzero(untaken > 1e-9).tolist():
        used[mixture.columns[at].subproblem].append(at)
    for number, places in used.items():
        columns, weights = [mixture.columns[at] for at in places], untaken[places]
        if not _is_fractional(weights).any():
            continue
        points = np.array([column.values for column in columns])
        if restriction.left[number] == 1:
            found += _of_one_piece(parts, number, weights @ points)
        elif not any(column.is_ray for column in columns):
            counted, split = _of_alike_pieces(parts, number, points, weights)
            found, splits = found + counted, splits + split
    found.sort(key=lambda each: abs(each.value % 1 - 0.5))
    return found[:_MOST_BRANCHINGS] or splits[:1]


def _is_fractional(values: Floats) -> Mask:
    return np.asarray(abs(values - values.round()) > _INTEGRAL)


def _of_one_piece(parts: Reformulation, number: int, point: Floats) -> list[Branching]:
    subproblem = parts.subproblems[number]
    places = np.flatnonzero(subproblem.model.integer & _is_fractional(point))
    return [
        Branching(PiecesFrom(subproblem.copies.start + place, math.ceil(value)), value % 1)
        for place, value in zip(places.tolist(), point[places].tolist(), strict=True)
    ]


def _of_alike_pieces(
    parts: Reformulation, number: int, points: Floats, weights: Floats
) -> tuple[list[Branching], list[Branching]]:
    """The fractional counts of pieces; and an integral one, which only tells the pieces apart."""
    subproblem = parts.subproblems[number]
    places = np.flatnonzero(subproblem.model.integer & (np.ptp(points, axis=0) > 0.5))
    if not len(places):
        return [], []
    points = points[:, places]
    means = weights @ points / weights.sum()
    levels = np.clip(np.ceil(means), points.min(axis=0) + 1, points.max(axis=0))
    counts = weights @ (points >= levels)

    def branching(at: int, count: float) -> Branching:
        key = PiecesFrom(subproblem.copies.start + int(places[at]), float(levels[at]))
        return Branching(key, float(count))

    fractional = [branching(int(at), counts[at]) for at in np.flatnonzero(_is_fractional(counts))]
    # The pieces that are split off should be few, and have fractional points.
    doubt = np.minimum(weights % 1, -weights % 1) @ (points >= levels)
    best = int((doubt / np.maximum(counts, 1)).argmax())
    return fractional, [branching(best, max(round(counts[best]), 1) - 0.5)]


def branched(restriction: Restriction, branching: Branching, side: int) -> Restriction:
    key = branching.key
    if isinstance(key, OwnColumn):
        lower, upper = restriction.own_lower.copy(), restriction.own_upper.copy()
        if side == UP:
            lower[key.column] = math.ceil(branching.value)
        else:
            upper[key.column] = math.floor(branching.value)
        return replace(restriction, own_lower=lower, own_upper=upper)
    assert isinstance(key, PiecesFrom)
    number = int(restriction.parts.owner[key.copy])
    above = min(math.ceil(branching.value), restriction.left[number])
    moved = above if side == UP else restriction.left[number] - above + 1
    restriction, target = _split(restriction, number, moved)
    starts = [restriction.parts.subproblems[each].copies.start for each in (number, target)]
    copy = key.copy - starts[0] + starts[1]
    lower, upper = restriction.lower.copy(), restriction.upper.copy()
    if side == UP:
        lower[copy] = max(lower[copy], key.level)
    else:
        upper[copy] = min(upper[copy], key.level - 1)
    return replace(restriction, lower=lower, upper=upper)


def _split(restriction: Restriction, number: int, moved: float) -> tuple[Restriction, int]:
    """With so many of a subproblem's pieces in a subproblem of their own, and its number."""
    parts, left = restriction.parts, restriction.left.copy()
    if moved == left[number]:
        return restriction, number
    spare = int(np.flatnonzero((parts.groups == parts.groups[number]) & (left == 0))[0])
    left[number], left[spare] = left[number] - moved, moved
    source, target = parts.subproblems[number].copies, parts.subproblems[spare].copies
    lower, upper = restriction.lower.copy(), restriction.upper.copy()
    lower[target], upper[target] = lower[source], upper[source]
    return replace(restriction, left=left, lower=lower, upper=upper), spare
