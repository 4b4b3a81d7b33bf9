"""Column generation, one round at a time: master, stabilisation, pricing. Each gives a bound."""

from __future__ import annotations

import math

import numpy as np

from decomp_framework import Context
from decomp_toolkit.arrays import Floats

from .. import work
from .master import Optimum, RestrictedMaster
from .pricing import Evaluation, Pricing
from .reformulation import Column, Reformulation
from .restriction import Restriction
from .stabilisation import Stabilisation

_CONVERGED = 1e-7
_QUICK_PER_ROW = 2e-5
"""Pricing with less work than this for each of the master's rows is quicker than the master."""


class ColumnGeneration:
    """It starts from these prices, and with the diagrams of another that it is `like`."""

    def __init__(
        self,
        parts: Reformulation,
        prices: Floats,
        context: Context,
        like: ColumnGeneration | None = None,
    ) -> None:
        self.parts, self.master = parts, RestrictedMaster(parts, context)
        self.pricing: Pricing = Pricing(parts, context, like.pricing if like else None)
        self.progress: list[tuple[int, float]] = []
        self.rounds = 0
        self._begin(prices)
        self._stabilisation = Stabilisation(parts, self.best.prices)

    def _begin(self, prices: Floats) -> None:
        self.best = Evaluation(prices, -math.inf, np.zeros(len(self.parts.counts)))
        self.optimum: Optimum | None = None
        """The master's last solution."""
        self.attainable = math.inf
        """No prices prove more than this."""
        self.ending: str | None = None
        """Why more rounds would bring nothing: "converged", "infeasible" or "stalled"."""
        self._is_started = False

    @property
    def restriction(self) -> Restriction:
        return self.pricing.restriction

    @property
    def work(self) -> float:
        overhead = work.PER_ROUND * self.rounds + work.PER_PRICER * len(self.parts.counts)
        return self.pricing.work + self.pricing.pricers.library.work + self.master.work + overhead

    def integral_point(self) -> Floats | None:
        """The master's solution in the model's columns, if that is likely a solution of it."""
        optimum = self.optimum
        if not optimum or not optimum.is_integral or optimum.is_boxed:
            return None
        return self.parts.point_of(optimum.mixture)

    def restrict(
        self, restriction: Restriction, prices: Floats | None = None, *, guess: bool = False
    ) -> None:
        """Go on under another restriction, from these prices or the best so far.

        From here on, bounds hold only for the points that keep to it; with `guess`, for none.
        """
        self.pricing.is_guessing = guess
        self.pricing.restrict(restriction)
        self.master.restrict(restriction)
        self._begin(self.best.prices if prices is None else prices)

    def estimate(self) -> float:
        """The master's value with the columns that it has, which proves nothing; or NaN."""
        optimum = self.master.solve(self.best.prices, self._stabilisation.box)
        return optimum.value if optimum else math.nan

    def step(self, allowed: float, context: Context) -> None:
        """One round, in which pricing does about `allowed` work at most."""
        self.rounds, self.ending = self.rounds + 1, None
        if not self._is_started:
            self._start(allowed, context)
            return
        optimum = self.master.solve(self.best.prices, self._stabilisation.box)
        if not optimum:
            self.ending = "stalled"
            return
        self.optimum = optimum
        if not optimum.is_boxed:
            self.attainable = min(self.attainable, optimum.value)
        promised = optimum.value - self.best.bound
        if promised > _CONVERGED * (1 + abs(optimum.value - self.parts.model.offset)):
            achieved = self._price_towards(optimum, allowed, context) / promised
            if achieved > 0.5 and optimum.is_boxed:
                self._widen(allowed, context)
            elif achieved < 0:
                self._stabilisation.narrow()
        elif optimum.is_boxed:
            self._widen(allowed, context)
        else:
            self.ending = "converged"

    def _start(self, allowed: float, context: Context) -> None:
        """The master needs a point of every subproblem."""
        before = self.pricing.work
        trial, columns = self.pricing.evaluate(self.best.prices, allowed, context)
        is_quick = self.pricing.work - before < _QUICK_PER_ROW * len(trial.prices)
        # A master with many columns z needs its pivots in any box.
        has_only_slacks = self.parts.master.coefficients.nnz <= 3 * len(trial.prices)
        is_tight = is_quick and has_only_slacks and not len(self.parts.tied)
        self._stabilisation.reset(is_tight=is_tight)
        self.master.add(columns)
        self._consider(trial)
        having = {column.subproblem for column in columns if not column.is_ray}
        self._is_started = len(having) == np.count_nonzero(self.restriction.left)
        if not self._is_started:
            self.ending = self.ending or "stalled"

    def _price_towards(self, optimum: Optimum, allowed: float, context: Context) -> float:
        """Add columns, and return the bound's change for each unit of the step."""
        centre, costs = self.best, self.parts.costs_at(optimum.prices)
        for step in self._stabilisation.steps:
            prices = centre.prices + step * (optimum.prices - centre.prices)
            trial, columns = self.pricing.evaluate(prices, allowed, context)
            self._consider(trial)
            spans = [self.parts.subproblems[column.subproblem].copies for column in columns]
            proposed = [
                float(costs[span] @ each.values) for span, each in zip(spans, columns, strict=True)
            ]
            if step < 1:
                is_rising = self._value_at(optimum.prices, columns, proposed) > trial.bound
                self._stabilisation.adjust_step(is_rising=is_rising)
            added = self.master.add(columns)
            if (added and _cuts_off(optimum, columns, proposed)) or self.ending or context.stopped:
                break
        else:
            if self.best is centre:  # a block's solve was cut short, and nothing else is left
                self.ending = "stalled"
        return (trial.bound - centre.bound) / step

    def _widen(self, allowed: float, context: Context) -> None:
        self._stabilisation.widen()
        if self._stabilisation.suggests_infeasible and self._proves_infeasible(allowed, context):
            self.ending = "infeasible"
        elif self._stabilisation.is_exhausted:
            self.ending = "stalled"

    def _proves_infeasible(self, allowed: float, context: Context) -> bool:
        """Prices that grow without end may prove a positive bound with no objective at all."""
        direction = self.best.prices / max(abs(self.best.prices).max(initial=0), 1e-9)
        proof, _ = self.pricing.evaluate(direction, allowed, context, weight=0.0)
        return proof.bound > self.pricing.lagrangian.doubt(
            proof.prices, proof.block_bounds, self.restriction
        )

    def _value_at(self, prices: Floats, columns: list[Column], costs: list[float]) -> float:
        """The Lagrangian at these prices, if each subproblem kept its last point."""
        values = np.zeros(len(self.parts.counts))
        for column, cost in zip(columns, costs, strict=True):
            if not column.is_ray:
                values[column.subproblem] = cost
        return self.pricing.lagrangian.bound(
            self.parts.signed(prices), values, self.restriction, 1.0
        )

    def _consider(self, trial: Evaluation) -> None:
        if (trial.block_bounds == math.inf).any():
            self.ending = "infeasible"
        elif trial.bound > self.best.bound:
            self.best = trial
            self.progress.append((self.rounds, trial.bound))


def _cuts_off(optimum: Optimum, columns: list[Column], costs: list[float]) -> bool:
    """Whether any of them, with these costs at the master's prices, would improve its solution."""
    for column, cost in zip(columns, costs, strict=True):
        least = optimum.convexity_duals[column.subproblem]
        if cost < (0.0 if column.is_ray else least) - 1e-9 * (1 + abs(least)):
            return True
    return False
