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

from . import work
from .lagrangian import Lagrangian
from .master import Master, Optimum
from .pricing.pricer import BlockPricer, Priced
from .reformulation import Column, Reformulation
from .restriction import Restriction

_CONVERGED = 1e-7
_WORTH_THREADS = 0.01
"""Below this work in a round, starting threads costs more than it saves."""
_STEP = 0.4
"""How far to go towards the master's prices. A short step is steadier, but may find no column."""
_FIRST_RADIUS, _LEAST_RADIUS, _SUSPECT_RADIUS, _WIDEST = 0.2, 1e-3, 1e3, 1e9
"""The box, in units of each price's scale. From the third on, the master may be infeasible."""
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
        self.master, self.lagrangian = Master(parts, context), Lagrangian(parts)
        self.restriction = Restriction.none(parts)
        sizes = np.array([each.model.coefficients.nnz for each in parts.subproblems], float)
        self._shares = np.minimum(3 * sizes / max(sizes.sum(), 1), 1)  # few blocks use all theirs
        self.progress: list[tuple[int, float]] = []
        self.rounds = self.pricings = 0
        self.pricing_work = 0.0
        self.is_exact = True
        """Whether the last pricing solved every block. If not, more work may end a stall."""
        self.is_guessing = False
        """Whether a block's best known point stands for its minimum. Bounds are then no proof."""
        self._last_work, self._allowed = math.inf, math.inf
        self._begin(parts.prices_from(duals))
        self._scale = _price_scale(parts, self.best.prices)

    def _begin(self, prices: Floats) -> None:
        self.best = Evaluation(prices, -math.inf, np.zeros(len(self._pricers)))
        self.optimum: Optimum | None = None
        """The master's last solution."""
        self.ceiling = math.inf
        """No prices prove more than this."""
        self.ending: str | None = None
        """Why more rounds would bring nothing: "converged", "infeasible" or "stalled"."""
        self._radius, self._is_started = _FIRST_RADIUS, False

    @property
    def work(self) -> float:
        overhead = work.PER_ROUND * self.rounds + work.PER_PRICER * len(self._pricers)
        return self.pricing_work + self.master.work + overhead

    def restrict(
        self, restriction: Restriction, prices: Floats | None = None, *, guess: bool = False
    ) -> None:
        """Go on under another restriction, from these prices or the best so far.

        From here on, bounds hold only for the points that keep to it; with `guess`, for none.
        """
        self.is_guessing = guess
        before, self.restriction = self.restriction, restriction
        moved = (before.lower != restriction.lower) | (before.upper != restriction.upper)
        for number in np.unique(self.parts.owner[moved]):
            copies = self.parts.subproblems[number].copies
            self._pricers[number].set_bounds(restriction.lower[copies], restriction.upper[copies])
        self.master.restrict(restriction)
        self._begin(self.best.prices if prices is None else prices)

    def step(self, allowed: float, context: Context) -> None:
        """One round, in which pricing does about `allowed` work at most."""
        self.rounds, self.ending = self.rounds + 1, None
        self._allowed, self._context = allowed, context
        if not self._is_started:
            self._start()
        elif optimum := self.master.solve(self.best.prices, self._radius * self._scale):
            self.optimum = optimum
            self._advance(optimum)
        else:
            self.ending = "stalled"

    def _start(self) -> None:
        """The master needs a point of every subproblem."""
        trial, columns = self._evaluate(self.best.prices)
        self.master.add(columns)
        self._consider(trial)
        having = {column.subproblem for column in columns if not column.is_ray}
        self._is_started = len(having) == np.count_nonzero(self.restriction.left)
        if not self._is_started:
            self.ending = self.ending or "stalled"

    def _advance(self, optimum: Optimum) -> None:
        centre, promised = self.best, optimum.value - self.best.bound
        if not optimum.is_boxed:
            self.ceiling = min(self.ceiling, optimum.value)
        if promised <= _CONVERGED * (1 + abs(optimum.value - self.parts.model.offset)):
            self._widen_or_end(optimum, "converged")
            return
        for share in (_STEP, 1.0):
            trial, columns = self._evaluate(
                centre.prices + share * (optimum.prices - centre.prices)
            )
            self._consider(trial)
            cuts_off = self._cuts_off(columns, optimum)
            added = self.master.add(columns)
            if (added and cuts_off) or self.ending or self._context.stopped:
                break
        else:
            if self.best is centre:  # a block's solve was cut short, and nothing else is left
                self.ending = "stalled"
        achieved = (trial.bound - centre.bound) / (share * promised)
        if achieved > 0.5 and optimum.is_boxed:
            self._widen_or_end(optimum, "stalled")
        elif achieved < 0:
            self._radius = max(self._radius * _SHRINK, _LEAST_RADIUS)

    def _widen_or_end(self, optimum: Optimum, ending: str) -> None:
        if not optimum.is_boxed:
            self.ending = ending
            return
        self._radius *= 2
        if self._radius > _SUSPECT_RADIUS and self._proves_infeasible():
            self.ending = "infeasible"
        elif self._radius > _WIDEST:
            self.ending = "stalled"

    def _proves_infeasible(self) -> bool:
        """Prices that grow without end may prove a positive bound with no objective at all."""
        direction = self.best.prices / max(abs(self.best.prices).max(initial=0), 1e-9)
        proof = self._evaluate(direction, weight=0.0)[0]
        return proof.bound > self.lagrangian.doubt(proof.prices, proof.minima)

    def _cuts_off(self, columns: list[Column], optimum: Optimum) -> bool:
        """Whether any of them would improve the master's solution."""
        costs = self.parts.costs_at(optimum.prices)
        for column in columns:
            cost = costs[self.parts.subproblems[column.subproblem].copies] @ column.values
            least = optimum.minima[column.subproblem]
            if cost < (0.0 if column.is_ray else least) - 1e-9 * (1 + abs(least)):
                return True
        return False

    def _consider(self, trial: Evaluation) -> None:
        if (trial.minima == math.inf).any():
            self.ending = "infeasible"
        elif trial.bound > self.best.bound:
            self.best = trial
            self.progress.append((self.rounds, trial.bound))

    def _evaluate(self, prices: Floats, weight: float = 1.0) -> tuple[Evaluation, list[Column]]:
        """Price the subproblems, with the objective counted `weight` times."""
        prices = self.lagrangian.cleaned(prices)
        costs, losses = self.lagrangian.block_costs(prices, weight)
        numbers = np.flatnonzero(self.restriction.left).tolist()
        answers = self._priced(numbers, costs)
        minima = np.zeros(len(self._pricers))
        minima[numbers] = [answer.bound for answer in answers]
        for number, answer in zip(numbers, answers, strict=True) if self.is_guessing else ():
            if answer.points and answer.ray is None:
                own = costs[self.parts.subproblems[number].copies]
                minima[number] = min(own @ point for point in answer.points)
        minima -= losses
        bound = self.lagrangian.bound(prices, minima, self.restriction, weight)
        pairs = list(zip(numbers, answers, strict=True))
        columns = [Column(number, point) for number, answer in pairs for point in answer.points]
        columns += [Column(n, answer.ray, True) for n, answer in pairs if answer.ray is not None]
        return Evaluation(prices, bound, minima), columns

    def _priced(self, numbers: list[int], costs: Floats) -> list[Priced]:
        def price(number: int) -> Priced:
            if self._context.stopped:
                return Priced(-math.inf, [], None, 0.0, is_exact=False)
            own = costs[self.parts.subproblems[number].copies]
            return self._pricers[number].minimise(own, self._allowed * self._shares[number])

        is_slow = self._last_work > max(_WORTH_THREADS, 5e-4 * len(numbers)) and len(numbers) > 1
        answers = self._context.map(price, numbers) if is_slow else list(map(price, numbers))
        self._last_work = sum(answer.work for answer in answers)
        self.pricing_work, self.pricings = self.pricing_work + self._last_work, self.pricings + 1
        self.is_exact = all(answer.is_exact for answer in answers)
        return answers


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
