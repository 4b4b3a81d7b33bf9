"""Mehrotra's predictor-corrector method (1992), with Gondzio's centrality correctors (1996).

Each step is that of the proximal method of multipliers, centred at the current point (Friedlander
and Orban, 2012). Its weight ρ makes the Newton system quasi-definite, so that any order of pivots
serves, whatever free columns and dependent rows there are. It does not move the optimum.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

from ..factoring.analysis import Cost
from .part import Aim, Steps, Weights
from .system import Measures, Reach, Side, System

USUAL_ITERATIONS = 60
_MOST_ITERATIONS = 500
_PATIENCE = 20
_PROGRESS = 0.9
"""It gives up after `_PATIENCE` iterations that leave more than this share of the error."""

_START_WEIGHT = 1e-6
_START_MARGIN = 10.0
_LEAST_START = 0.1
"""Bounded values start at least `_START_MARGIN` times their mean size from zero, and this far."""

_LEAST_WEIGHT = 1e-10
"""A smaller ρ makes steps more exact, but 1/ρ in the factor then swamps the other entries."""
_MOST_WEIGHT = 1e-6
_TILTING = 4.0
_MOST_TILT = 1e4
"""The factor's accuracy depends on the product of the two sides' weights, which a tilt keeps."""
_MOST_STUCK = 8
"""A residual that no tilt frees in so many iterations shows that there is no optimum."""
_ALLOWED_ERROR = 0.1
"""The share of the residual by which a direction may miss its equations without refinement."""
_ROUNDING = 1e-13
_MOST_REFINEMENTS = 4
_HOPELESS_ERROR = 10.0
"""If refinement leaves this multiple of the allowed error, ρ is raised and all is done again."""

_LEAST_CENTRING = 1e-6
_LEAST_SHARE = 0.9
_MOST_SHARE = 0.9995
"""Of the way to the boundary. Keeping away costs little while steps are short anyway."""
_AMBITION = 0.3
"""A corrector aims at steps that are longer by so much."""
_LONG_ENOUGH = 0.9
_WORTH_ANOTHER = 1.05
"""A corrector must multiply the product of the two steps by this, for another to be tried."""
_FEWEST_CORRECTORS = 2
_MOST_CORRECTORS = 5


def correctors_for(cost: Cost) -> int:
    """The more a factorisation costs beside a solve, the more use is made of each."""
    ratio = cost.factoring / cost.solving if cost.solving else 1.0
    return min(max(round(math.log2(ratio)), _FEWEST_CORRECTORS), _MOST_CORRECTORS)


def expected_seconds(cost: Cost) -> float:
    """For a whole run. The work on vectors adds about half to each solve."""
    return USUAL_ITERATIONS * (cost.factoring + 1.5 * (2.5 + correctors_for(cost)) * cost.solving)


class Method:
    def __init__(self, system: System, cost: Cost) -> None:
        self.system, self._correctors = system, correctors_for(cost)
        self._weight, self._tilt = _LEAST_WEIGHT, 1.0
        self._stuck = 0
        """Iterations in a row in which a residual was held up although the tilt was at its most."""

    @property
    def _proximal(self) -> Weights:
        return Weights(self._weight * self._tilt, self._weight / self._tilt)

    def iterates(self) -> Iterator[Measures]:
        """The figures of each point, for as long as the points get better."""
        self._start()
        measures = self.system.move(Steps(0.0, 0.0))
        progress = _Progress(measures)
        for _ in range(_MOST_ITERATIONS):
            yield measures
            if progress.has_stalled(measures) or self._stuck >= _MOST_STUCK:
                return
            if not (steps := self._find_step(measures)):
                return
            before, measures = measures, self.system.move(steps)
            self._rebalance(before, measures, steps)

    def _rebalance(self, before: Measures, after: Measures, steps: Steps) -> None:
        """Where ρ keeps a residual from falling, lower it, and raise that of the other side."""
        is_primal_held = _is_held(before.primal, after.primal, steps.primal)
        if is_primal_held != _is_held(before.dual, after.dual, steps.dual):
            tilt = self._tilt * _TILTING if is_primal_held else self._tilt / _TILTING
            self._tilt = min(max(tilt, 1 / _MOST_TILT), _MOST_TILT)
            self._stuck = self._stuck + 1 if self._tilt != tilt else 0
        else:
            self._stuck = 0

    def _start(self) -> None:
        """The shortest primal and dual vectors that keep the equations, moved off their bounds."""
        system = self.system
        system.reset()
        system.factor(Weights(_START_WEIGHT, _START_WEIGHT))
        primal, dual = (_START_MARGIN * system.shortest(is_primal) for is_primal in (True, False))
        system.lift(max(primal, _LEAST_START), max(dual, _LEAST_START))

    def _find_step(self, measures: Measures) -> Steps | None:
        """Leave a direction accepted, and say how far to go along it."""
        while True:
            self.system.factor(self._proximal)
            reach, centring = self._find_direction(measures)
            error = first_error = self._error(measures)
            if error > 1:
                reach, error = self._refine(measures, reach, error)
            is_finite = math.isfinite(reach.by_both + error)
            if (is_finite and error < _HOPELESS_ERROR) or self._weight >= _MOST_WEIGHT:
                break
            self._weight *= 10
        if first_error <= 1:
            self._weight = max(self._weight / 2, _LEAST_WEIGHT)
        share = min(max(1 - centring, _LEAST_SHARE), _MOST_SHARE)
        return reach.steps(share) if is_finite else None

    def _find_direction(self, measures: Measures) -> tuple[Reach, float]:
        """Also the centring: (μ after the predictor's step / μ)³."""
        system = self.system
        reach = system.solve(Aim())
        system.accept()
        if not measures.products > 0:
            return reach, 0.0
        left = 1 + reach.change(reach.steps()) / measures.products
        centring = max(min(max(left, 0.0), 1.0) ** 3, _LEAST_CENTRING)
        target = centring * measures.products / system.pairs
        reach = system.solve(Aim(target, is_second_order=True))
        system.accept()
        for _ in range(self._correctors):
            steps = reach.steps()
            if min(steps) > _LONG_ENOUGH:
                break
            trial = Steps(*(min(step + _AMBITION, 1.0) for step in steps))
            corrected = system.solve(Aim(target, trial=trial))
            before, after = math.prod(steps), math.prod(corrected.steps())
            if after > before:
                system.accept()
                reach = corrected
            if not after > _WORTH_ANOTHER * before:
                break
        return reach, centring

    def _error(self, measures: Measures) -> float:
        """That of the accepted direction, as a multiple of what is allowed."""
        primal, dual = self.system.errors(self._proximal)
        return max(primal / _allowed(measures.primal), dual / _allowed(measures.dual))

    def _refine(self, measures: Measures, reach: Reach, error: float) -> tuple[Reach, float]:
        for _ in range(_MOST_REFINEMENTS):
            refined = self.system.refine()
            self.system.accept()
            before, after = error, self._error(measures)
            if not after < before:
                self.system.accept()  # which swaps the earlier direction back in
                break
            reach, error = refined, after
            if error <= 1 or error > before / 2:
                break
        return reach, error


class _Progress:
    """On an infeasible or unbounded LP, one of the residuals stops falling."""

    def __init__(self, first: Measures) -> None:
        self._units = [max(size, 1.0) for size in self._sizes(first)]
        self._best, self._idle = [math.inf, math.inf], 0

    @staticmethod
    def _sizes(measures: Measures) -> tuple[float, float, float]:
        return measures.primal.residual, measures.dual.residual, measures.products

    def has_stalled(self, measures: Measures) -> bool:
        """The products may grow for a long while, as long as the residuals fall."""
        shares = [
            size / unit for size, unit in zip(self._sizes(measures), self._units, strict=True)
        ]
        self._idle += 1
        for at, error in enumerate((max(shares[:2]), max(shares))):
            if error < _PROGRESS * self._best[at]:
                self._best[at], self._idle = error, 0
        return self._idle >= _PATIENCE


def _is_held(before: Side, after: Side, step: float) -> bool:
    """Whether a residual that matters has fallen by less than half of what the step should give."""
    return after.excess > 1 and after.residual > (1 - step / 2) * before.residual


def _allowed(side: Side) -> float:
    """A residual that is far within its tolerance may grow again, up to tenfold."""
    room = min(max(_ALLOWED_ERROR / max(side.excess, _ROUNDING), 1.0), 10 / _ALLOWED_ERROR)
    return max(_ALLOWED_ERROR * side.residual * room, _ROUNDING)
