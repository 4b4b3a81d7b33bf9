"""The choice of a solver for one block."""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from decomp_framework import Context, Model, Outcome, Solver
from decomp_toolkit.arrays import Floats
from decomp_toolkit.engines.timing import Stopwatch
from decomp_toolkit.numerics.scaling import is_well_scaled

from ..engine import work
from .knapsack import as_knapsack
from .small_mip import SmallMip

_MOST_CELLS = 150_000
"""In a larger dense tableau, a pivot costs more than the back end saves."""
_PATIENCE = 2
"""After so many failures in a row, the small search gets only a tenth of its work."""
_REMEMBERED = 30


class Priced(NamedTuple):
    bound: float
    """No point of the block costs less: −∞ if it is unbounded or unknown, ∞ if it is empty."""
    points: list[Floats]
    """Feasible points, the best last."""
    ray: Floats | None
    work: float
    is_exact: bool = True


class BlockPricer:
    """Solves one block under changing costs, by whatever has been quickest on it.

    `unit` is the smallest cost that matters, which the tolerances must not swallow.
    """

    def __init__(self, block: Model, unit: float, context: Context) -> None:
        self._block, self._unit, self._context = block, unit, context
        self._lower, self._upper = block.column_lower, block.column_upper
        self._knapsack = as_knapsack(block, self._lower, self._upper)
        self._small: SmallMip | None = None
        self._solver: Solver | None = None
        self._is_refuted = False
        self._points: list[Floats] = []
        self._back_end_work = work.least_of_mip(block)
        self._failures = 0

    @cached_property
    def _is_well_scaled(self) -> bool:
        return is_well_scaled(self._block)

    @property
    def _trusts_back_end(self) -> bool:
        """If not, only its points and rays are taken."""
        return self._is_well_scaled and not self._is_refuted

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        """Replace the bounds of the block's columns."""
        self._lower, self._upper = lower, upper
        self._knapsack = as_knapsack(self._block, lower, upper)
        self._points = [p for p in self._points if ((lower <= p) & (p <= upper)).all()]

    def minimise(self, costs: Floats, most_work: float) -> Priced:
        if (self._lower > self._upper).any():
            return Priced(math.inf, [], None, work.PER_CALL)
        if self._knapsack:
            point, bound = self._knapsack.minimiser(costs)
            spent = work.PER_CALL + work.PER_ENTRY * self._knapsack.cells
            return Priced(bound, [] if point is None else [point], None, spent)
        priced = self._by_search(costs, most_work)
        self._points = [*self._points, *priced.points][-_REMEMBERED:]
        return priced

    def _by_search(self, costs: Floats, most_work: float) -> Priced:
        points = [self._points[(np.array(self._points) @ costs).argmin()]] if self._points else []
        largest = float(abs(costs).max())
        scale = min(largest, max(1000 * self._unit, 1e-7 * largest)) or 1.0
        own = Priced(-math.inf, points, None, work.PER_CALL, is_exact=False)
        if math.prod(self._block.shape) <= _MOST_CELLS:
            is_alone = most_work < self._back_end_work or not self._trusts_back_end
            own = self._by_small_search(costs, scale, points, most_work if is_alone else None)
            has_answer = own.points and own.bound > -math.inf
            if own.is_exact or (has_answer and is_alone):
                return own
            self._failures += 1
        start = own.points[-1] if own.points else None
        theirs = self._by_back_end(costs, scale / 1000, start, most_work)
        points, spent = own.points + theirs.points, own.work + theirs.work
        if theirs.ray is not None:
            return Priced(-math.inf, points, theirs.ray, spent)
        self._is_refuted |= not all(_is_above(p, theirs.bound, costs, scale) for p in points)
        if not self._trusts_back_end:
            return Priced(own.bound, points, None, spent, is_exact=False)
        return Priced(max(own.bound, theirs.bound), points, None, spent, theirs.is_exact)

    def _by_small_search(
        self, costs: Floats, scale: float, points: list[Floats], allowed: float | None
    ) -> Priced:
        """By default it gets as much work as the back end takes, so a failure only doubles that."""
        if allowed is None:
            allowed = self._back_end_work * (1 if self._failures < _PATIENCE else 0.1)
        self._small = self._small or SmallMip(self._block)
        self._small.set_bounds(self._lower, self._upper)
        known = float(costs @ points[0]) if points else math.inf
        bound, better, entries = self._small.minimise(costs, scale, known, allowed / work.PER_ENTRY)
        points = better or points
        is_exact = bound == math.inf or bool(points and _is_closed(bound, costs, points[-1], scale))
        if is_exact:
            self._failures = 0
        return Priced(bound, points, None, work.PER_CALL + work.PER_ENTRY * entries, is_exact)

    def _by_back_end(
        self, costs: Floats, scale: float, start: Floats | None, most_work: float
    ) -> Priced:
        context = self._context
        if self._solver is None:
            self._solver = context.backend().load(self._block, repeated=True, precise=True)
        self._solver.set_bounds(np.arange(len(costs)), self._lower, self._upper)
        self._solver.set_costs(costs / scale)  # the solver's tolerances are absolute
        watch = Stopwatch(0.5 + 2 * most_work, context)  # work cannot limit a root node
        found = self._solver.solve(
            watch.wall_limit,
            nodes=max(int(most_work * work.NODES_PER_UNIT), 1),
            gap=1e-8,
            start=start,
            stopped=watch.is_up,
        )
        spent = work.of_overrun(work.of_mip(found, self._block), watch.seconds)
        self._back_end_work = (self._back_end_work + spent) / 2
        points = [*found.earlier[-2:], found.values] if found.values is not None else []
        rounded = [np.where(self._block.integer, point.round(), point) for point in points]
        is_exact = found.outcome not in (Outcome.LIMIT, Outcome.FAILED)
        return Priced(scale * found.bound, rounded, found.ray, spent, is_exact)


def _doubt(costs: Floats, point: Floats, scale: float) -> float:
    return float(1e-7 * (abs(costs) @ abs(point) + scale))


def _is_closed(bound: float, costs: Floats, point: Floats, scale: float) -> bool:
    return bool(costs @ point - bound <= _doubt(costs, point, scale))


def _is_above(point: Floats, bound: float, costs: Floats, scale: float) -> bool:
    return bool(costs @ point >= bound - _doubt(costs, point, scale))
