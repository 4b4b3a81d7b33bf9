"""A dive rounds a few columns, propagates that, solves the LP again, and so on to a solution.

Where the LP turns infeasible or its value leaps, it rounds fewer at once, and then the other way.
Where both ways are infeasible, it goes back.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from decomp_framework import Context, Model, Outcome, Solver
from decomp_toolkit.arrays import Floats, Ints, Mask
from decomp_toolkit.engines.timing import Stopwatch
from decomp_toolkit.reductions.presolving import Presolved

from .propagation import Domains, Propagator

_INTEGRAL = 1e-6
_LEVELS_KEPT = 16
"""How far a dive can go back. Each level holds three vectors of the columns."""
_MOST_DEAD_ENDS = 12
_SURPRISE = 4.0
"""A step may raise the value so many times as much as those before. Less is better, but slower."""
_LEAST_RISE = 1e-3
"""The share of the root's value that the first step is measured against."""
_CAREFUL_SHARE = 0.2
"""Only in this share of its time does a dive avoid leaps, which takes further LPs."""
_LATE = 2.0
"""After so many times its seconds, a dive hurries, which costs much of its quality."""
_LATE_PACE = 0.3
_GIVEN_UP = 4.0
"""After so many, it is given up, and all of its work is lost."""
_CROSSOVER_SECONDS_PER_NONZERO = 1e-5
"""A crossover that takes longer gives way to a solve from nothing."""
_NOISE = 0.1
"""How much chance blurs the order of the columns, so that later dives differ from the first."""

Rule = Callable[[Floats], tuple[Floats, Mask]]
"""From the fractional parts of some columns, to how soon each is rounded and whether it is up."""


def upwards(fractions: Floats) -> tuple[Floats, Mask]:
    """To switch on what the LP uses most is safe in commitment, set-up and covering models."""
    return fractions, np.ones(len(fractions), bool)


def to_nearest(fractions: Floats) -> tuple[Floats, Mask]:
    return 2 * abs(fractions - 0.5), fractions > 0.5


class _Level(NamedTuple):
    domains: Domains
    point: Floats
    """The LP's optimum within them."""
    value: float


class Diver:
    """Dives on one model. The first solves its LP, and the others start from that basis.

    `optimum` has the values and duals of that LP if they are known, as from an interior point.
    """

    def __init__(
        self, model: Model, context: Context, optimum: tuple[Floats, Floats] | None = None
    ) -> None:
        self._presolved = Presolved(model)
        self._model, self._context, self._optimum = self._presolved.model, context, optimum
        self._integers = np.flatnonzero(self._model.integer)
        self._propagator = Propagator(self._model)
        self._solver: Solver
        self._root: _Level | None = None
        self._root_basis: object = None
        self.is_hopeless = False
        """Whether the LP has no optimum."""

    def dive(self, rule: Rule, pace: float, seconds: float, random: Generator) -> Floats | None:
        """Each step rounds the share `pace` of the fractional columns. It aims at `seconds`."""
        self._watch = Stopwatch(_GIVEN_UP * seconds, self._context)
        noise = _NOISE if self._root else 0.0
        if not (root := self._start()):
            return None
        above: deque[_Level] = deque(maxlen=_LEVELS_KEPT)
        urgency = noise * random.random(len(root.point))
        level, rounded, dead_ends, most = root, 1, 0, math.inf
        while not self._watch.is_up():
            fractions = level.point[self._integers] % 1
            is_fractional = np.minimum(fractions, 1 - fractions) > _INTEGRAL
            if not is_fractional.any():
                return self._finished(level)
            columns, used = self._integers[is_fractional], self._watch.seconds / seconds
            share = _LATE_PACE if used > _LATE else pace
            priority, is_up = rule(fractions[is_fractional])
            count = max(int(min(share * len(columns), most)), 1)
            chosen = np.argsort(-priority - urgency[columns])[:count]
            usual_rise = (level.value - root.value + _LEAST_RISE * abs(root.value)) / rounded
            leap = _SURPRISE * usual_rise * count if used < _CAREFUL_SHARE else math.inf
            if below := self._descend(level, columns[chosen], is_up[chosen], level.value + leap):
                above.append(level)
                level, most, rounded = below, 2 * count, rounded + count
            elif count > 1:
                most = count // 2
            elif above and (dead_ends := dead_ends + 1) <= _MOST_DEAD_ENDS:
                # The column that has failed both ways comes first, from higher up each time.
                urgency[columns[chosen]] += 1 + dead_ends
                for _ in range(min(dead_ends, len(above))):
                    level = above.pop()
            else:
                break
        return None

    def _start(self) -> _Level | None:
        if self._root:
            self._solver.set_basis(self._root_basis)
            return self._root
        if not (self._optimum and self._cross_over(*self._optimum)):
            self._solver = self._context.backend().load(self._model, relaxed=True)
        self._solver.tune(lp_method="dual")
        domains = Domains(self._model.column_lower, self._model.column_upper)
        self._root = self._solved(domains)
        self._root_basis = self._solver.basis()
        self.is_hopeless = not self._root and not self._watch.is_up()
        return self._root

    def _cross_over(self, values: Floats, duals: Floats) -> bool:
        """It is many times as fast as a solve from nothing, or else it has gone astray."""
        model, context, presolved = self._model, self._context, self._presolved
        watch = Stopwatch(_CROSSOVER_SECONDS_PER_NONZERO * model.coefficients.nnz, context)
        self._solver = context.backend().load(model, relaxed=True)
        near = values[presolved.columns], duals[presolved.rows]
        found = self._solver.crossover(*near, context.remaining, watch.is_up)
        return found.outcome is Outcome.OPTIMAL

    def _descend(self, level: _Level, columns: Ints, is_up: Mask, ceiling: float) -> _Level | None:
        """Above the ceiling, several columns have failed, and one takes its better side."""
        below = self._step(level, columns, is_up)
        if below and below.value <= ceiling:
            return below
        if len(columns) > 1:
            return None
        other = self._step(level, columns, ~is_up)
        return other if not below or (other and other.value < below.value) else below

    def _step(self, level: _Level, columns: Ints, is_up: Mask) -> _Level | None:
        domains, values = level.domains.copy(), np.floor(level.point[columns]) + is_up
        is_consistent = self._propagator.decide(domains, columns, values, is_up)
        return self._solved(domains) if is_consistent else None

    def _solved(self, domains: Domains) -> _Level | None:
        if not len(domains.lower):
            return _Level(domains, np.zeros(0), self._model.offset)
        columns = self._integers
        self._solver.set_bounds(columns, domains.lower[columns], domains.upper[columns])
        found = self._solver.solve(self._context.remaining, stopped=self._watch.is_up)
        if found.outcome is not Outcome.OPTIMAL or found.values is None:
            return None
        point = found.values.copy()
        point[columns] = np.clip(point[columns], domains.lower[columns], domains.upper[columns])
        return _Level(domains, point, found.bound)

    def _finished(self, level: _Level) -> Floats:
        """Times a big M even the last rounding counts, so the continuous columns follow it."""
        domains, columns = level.domains.copy(), self._integers
        domains.lower[columns] = domains.upper[columns] = level.point[columns].round()
        return self._presolved.restored((self._solved(domains) or level).point)
