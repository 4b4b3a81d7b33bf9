"""The choice of a solver for one block."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from decomp_framework import Context, Model, Outcome, Solver
from decomp_toolkit.arrays import Floats

from .. import work
from .branching import SmallMip
from .knapsack import as_knapsack

_MOST_CELLS = 150_000
_PATIENCE = 2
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
        self._knapsack = as_knapsack(block)
        is_small = not self._knapsack and math.prod(block.shape) <= _MOST_CELLS
        self._small = SmallMip(block) if is_small else None
        self._solver: Solver | None = None
        self._points: list[Floats] = []
        self._back_end_work = 0.02 + 2e-5 * block.coefficients.nnz
        self._failures = 0

    def minimise(self, costs: Floats, most_work: float) -> Priced:
        priced = self._minimise(costs, most_work)
        self._points = [*self._points, *priced.points][-_REMEMBERED:]
        return priced

    def _minimise(self, costs: Floats, most_work: float) -> Priced:
        if self._knapsack:
            point = self._knapsack.minimiser(costs)
            spent = work.PER_CALL + work.PER_ENTRY * self._knapsack.cells
            if point is None:
                return Priced(math.inf, [], None, spent)
            return Priced(float(costs @ point), [point], None, spent)
        points = [self._points[(np.array(self._points) @ costs).argmin()]] if self._points else []
        bound, spent, largest = -math.inf, work.PER_CALL, float(abs(costs).max())
        scale = min(largest, max(1000 * self._unit, 1e-7 * largest)) or 1.0
        if self._small:
            # As much as the back end takes, so that a failure at most doubles the work.
            allowed = self._back_end_work * (1 if self._failures < _PATIENCE else 0.1)
            is_alone = most_work < self._back_end_work
            allowed = most_work if is_alone else allowed
            known = float(costs @ points[0]) if points else math.inf
            bound, better, entries = self._small.minimise(
                costs, scale, known, allowed / work.PER_ENTRY
            )
            points, spent = better or points, spent + work.PER_ENTRY * entries
            if bound == math.inf or (points and _is_closed(bound, costs, points[-1], scale)):
                self._failures = 0
                return Priced(bound, points, None, spent)
            if is_alone and points and bound > -math.inf:
                return Priced(bound, points, None, spent, is_exact=False)
            self._failures += 1
        priced = self._by_back_end(costs, scale / 1000, points[-1] if points else None, most_work)
        bound = max(bound, priced.bound) if priced.ray is None else -math.inf
        return priced._replace(bound=bound, points=points + priced.points, work=spent + priced.work)

    def _by_back_end(
        self, costs: Floats, scale: float, start: Floats | None, most_work: float
    ) -> Priced:
        context = self._context
        if self._solver is None:
            self._solver = context.backend().load(self._block, repeated=True, precise=True)
        self._solver.set_costs(costs / scale)  # the solver's tolerances are absolute
        watch = work.Stopwatch(0.5 + 2 * most_work, context)  # work cannot limit a root node
        found = self._solver.solve(
            watch.wall_limit,
            nodes=max(int(most_work * 500), 1),
            gap=1e-8,
            start=start,
            stopped=watch.is_up,
        )
        spent = work.of_overrun(work.of_mip(found, self._block), watch.seconds)
        self._back_end_work = (self._back_end_work + spent) / 2
        points = [*found.earlier[-2:], found.values] if found.values is not None else []
        whole = [np.where(self._block.integer, point.round(), point) for point in points]
        is_exact = found.outcome not in (Outcome.LIMIT, Outcome.FAILED)
        return Priced(scale * found.bound, whole, found.ray, spent, is_exact)


def _is_closed(bound: float, costs: Floats, point: Floats, scale: float) -> bool:
    return bool(costs @ point - bound <= 1e-7 * (abs(costs) @ abs(point) + scale))
