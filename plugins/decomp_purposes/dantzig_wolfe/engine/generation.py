"""Stabilised column generation, one round at a time.

The best prices so far are the centre. The master proposes prices in a box around it, and the blocks
are priced part of the way there (Wentges, 1997). Every round gives a valid bound.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from decomp_framework import Context
from decomp_toolkit.arrays import Floats, smallest_size

from .master import Column, Master, Optimum
from .pricing.pricer import BlockPricer, Priced
from .reformulation import Reformulation

_CONVERGED = 1e-7
_WORTH_THREADS = 0.01
_WIDEST = 1e9
_STEP = 0.4
_FIRST_RADIUS = 0.2
_SHRINK = 0.8


class Evaluation(NamedTuple):
    """Prices, the bound that they prove, and a bound on each subproblem under them."""

    prices: Floats
    bound: float
    minima: Floats


class ColumnGeneration:
    def __init__(self, parts: Reformulation, duals: Floats, context: Context) -> None:
        self.parts, self._context = parts, context
        unit = smallest_size(parts.model.objective)
        self._pricers = [BlockPricer(each.model, unit, context) for each in parts.subproblems]
        self._master = Master(parts, context)
        sizes = np.array([each.model.coefficients.nnz for each in parts.subproblems], float)
        self._shares = np.minimum(3 * sizes / max(sizes.sum(), 1), 1)  # few blocks use all theirs
        self.best = Evaluation(parts.prices_from(duals), -math.inf, np.zeros(len(self._pricers)))
        self.progress: list[tuple[int, float]] = []
        self.ceiling = math.inf
        """No prices prove more than this."""
        self.solution = math.inf
        """The value of a whole solution of the master, which no other blocks' bound can pass."""
        self.rounds = self.pricings = 0
        self.pricing_work = 0.0
        self.ending: str | None = None
        """Why more rounds would bring nothing: "converged", "infeasible" or "stalled"."""
        self.is_exact = True
        """Whether the last pricing solved every block. If not, more work may end a stall."""
        self._scale = _price_scale(parts, self.best.prices)
        self._radius, self._is_started = _FIRST_RADIUS, False
        self._last_work, self._allowed = math.inf, math.inf

    @property
    def work(self) -> float:
        return (
            self.pricing_work + self._master.work + 6e-4 * self.rounds + 3e-4 * len(self._pricers)
        )

    def step(self, allowed: float, context: Context) -> None:
        """One round, in which pricing does about `allowed` work at most."""
        self.rounds, self.ending = self.rounds + 1, None
        self._allowed, self._context = allowed, context
        if not self._is_started:
            trial, columns = self._evaluate(self.best.prices)
            self._master.add(columns)
            self._consider(trial)
            having = {column.subproblem for column in columns if not column.is_ray}
            self._is_started = len(having) == len(self._pricers)
            if not self._is_started:
                self.ending = self.ending or "stalled"
        elif optimum := self._master.solve(self.best.prices, self._radius * self._scale):
            self._advance(optimum)
        else:
            self.ending = "stalled"

    def _advance(self, optimum: Optimum) -> None:
        centre, promised = self.best, optimum.value - self.best.bound
        if not optimum.is_boxed:
            self.ceiling = min(self.ceiling, optimum.value)
            if optimum.is_whole:
                self.solution = min(self.solution, optimum.value)
        if promised <= _CONVERGED * (1 + abs(optimum.value - self.parts.model.offset)):
            self._widen_or_end(optimum, "converged")
            return
        for share in (_STEP, 1.0):
            trial, columns = self._evaluate(
                centre.prices + share * (optimum.prices - centre.prices)
            )
            self._consider(trial)
            cuts_off = self._cuts_off(columns, optimum)
            added = self._master.add(columns)
            if (added and cuts_off) or self.ending or self._context.stopped:
                break
        else:
            if self.best is centre:  # a block's solve was cut short, and nothing else is left
                self.ending = "stalled"
        achieved = (trial.bound - centre.bound) / (share * promised)
        if achieved > 0.5 and optimum.is_boxed:
            self._widen_or_end(optimum, "stalled")
        elif achieved < 0:
            self._radius = max(self._radius * _SHRINK, 1e-3)

    def _widen_or_end(self, optimum: Optimum, ending: str) -> None:
        if not optimum.is_boxed:
            self.ending = ending
            return
        self._radius *= 2
        if self._radius > 1000 and self._proves_infeasible():
            self.ending = "infeasible"
        elif self._radius > _WIDEST:
            self.ending = "stalled"

    def _proves_infeasible(self) -> bool:
        """Prices that grow without end may prove a positive bound with no objective at all."""
        direction = self.best.prices / max(abs(self.best.prices).max(initial=0), 1e-9)
        return self._evaluate(direction, weight=0.0)[0].bound > 1e-5

    def _cuts_off(self, columns: list[Column], optimum: Optimum) -> bool:
        costs, subproblems = self.parts.costs_at(optimum.prices), self.parts.subproblems
        return any(
            costs[subproblems[number].copies] @ values
            < (0.0 if is_ray else optimum.minima[number]) - 1e-9 * (1 + abs(optimum.minima[number]))
            for number, values, is_ray in columns
        )

    def _consider(self, trial: Evaluation) -> None:
        if (trial.minima == math.inf).any():
            self.ending = "infeasible"
        elif trial.bound > self.best.bound:
            self.best = trial
            self.progress.append((self.rounds, trial.bound))

    def _evaluate(self, prices: Floats, weight: float = 1.0) -> tuple[Evaluation, list[Column]]:
        parts, prices = self.parts, self.parts.signed(prices)
        costs = parts.costs_at(prices, weight)
        costs[abs(costs) < 1e-11] = 0.0

        def price(number: int) -> Priced:
            if self._context.stopped:
                return Priced(-math.inf, [], None, 0.0, is_exact=False)
            own = costs[parts.subproblems[number].copies]
            return self._pricers[number].minimise(own, self._allowed * self._shares[number])

        numbers = range(len(self._pricers))
        is_slow = self._last_work > max(_WORTH_THREADS, 5e-4 * len(numbers)) and len(numbers) > 1
        answers = self._context.map(price, numbers) if is_slow else list(map(price, numbers))
        self._last_work = sum(answer.work for answer in answers)
        self.pricing_work, self.pricings = self.pricing_work + self._last_work, self.pricings + 1
        self.is_exact = all(answer.is_exact for answer in answers)
        minima = np.array([answer.bound for answer in answers])
        bound = -math.inf
        if np.isfinite(minima).all():
            bound = parts.master_part(prices, weight) + float(parts.counts @ minima)
        columns = [Column(n, point) for n, answer in enumerate(answers) for point in answer.points]
        columns += [Column(n, a.ray, True) for n, a in enumerate(answers) if a.ray is not None]
        return Evaluation(prices, bound, minima), columns


def _price_scale(parts: Reformulation, prices: Floats) -> Floats:
    """How far each price may have to move: about its size, or that of a like row's."""
    rows = abs(parts.coupling)
    typical = rows.sum(axis=1) / np.maximum(np.diff(rows.indptr), 1)
    typical[typical == 0] = 1.0
    effects, costs = abs(prices) * typical, abs(parts.model.objective)
    usual = next(
        (side[side > 1e-9].mean() for side in (effects, costs) if (side > 1e-9).any()), 1.0
    )
    scale: Floats = (effects + usual) / typical
    return scale
