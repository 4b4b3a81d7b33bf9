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

from decomp_framework import Context, Model, Outcome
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
_SLOW_STEP = 3.0
"""An LP that takes so many times the usual is given up. Most are infeasible, and slow to say so."""
_LEAST_STEP_SECONDS = 0.05
_LATE_PACE = 0.3
_OVERTIME = 4.0
"""A dive that is given up is lost. So a late one hurries, and may take so many times as long."""
_CROSSOVER_SECONDS_PER_NONZERO = 1e-5
_NOISE = 0.1
"""How much chance blurs the order of the columns, so that dives differ."""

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
    basis: object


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
        self._root: _Level | None = None
        self._step_seconds: list[float] = []
        self.is_hopeless = False
        """Whether the LP has no optimum."""

    def dive(self, rule: Rule, pace: float, seconds: float, random: Generator) -> Floats | None:
        """Each step rounds the share `pace` of the fractional columns, or more after `seconds`."""
        self._most_seconds = _OVERTIME * seconds
        self._watch = Stopwatch(self._most_seconds, self._context)
        if not (root := self._start()):
            return None
        above: deque[_Level] = deque(maxlen=_LEVELS_KEPT)
        urgency = _NOISE * random.random(len(root.point))
        level, rounded, dead_ends, most = root, 1, 0, math.inf
        while not self._watch.is_up():
            fractions = level.point[self._integers] % 1
            is_fractional = np.minimum(fractions, 1 - fractions) > _INTEGRAL
            if not is_fractional.any():
                return self._finished(level)
            columns, is_late = self._integers[is_fractional], self._watch.seconds > seconds
            priority, is_up = rule(fractions[is_fractional])
            count = math.ceil(min((_LATE_PACE if is_late else pace) * len(columns), most))
            chosen = np.argsort(-priority - urgency[columns])[:count]
            usual_rise = (level.value - root.value + _LEAST_RISE * abs(root.value)) / rounded
            ceiling = math.inf if is_late else level.value + _SURPRISE * usual_rise * count
            if below := self._descend(level, columns[chosen], is_up[chosen], ceiling):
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
            self._solver.set_basis(self._root.basis)
            return self._root
        if not (self._optimum and self._cross_over(*self._optimum)):
            self._solver = self._context.backend().load(self._model, relaxed=True)
        self._solver.tune(lp_method="dual")
        self._root = self._solved(
            Domains(self._model.column_lower, self._model.column_upper).copy()
        )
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
        usual = np.median(self._step_seconds) if self._step_seconds else math.inf
        patience = _LEAST_STEP_SECONDS + _SLOW_STEP * usual
        below = self._step(level, columns, is_up, patience)
        if below and below.value <= ceiling:
            return below
        if len(columns) > 1:
            return None
        other = self._step(level, columns, ~is_up, patience if below else math.inf)
        return other if not below or (other and other.value < below.value) else below

    def _step(self, level: _Level, columns: Ints, is_up: Mask, seconds: float) -> _Level | None:
        domains, values = level.domains.copy(), np.floor(level.point[columns]) + is_up
        if not self._propagator.decide(domains, columns, values, is_up):
            return None
        began = self._watch.seconds
        if below := self._solved(domains, began + seconds):
            self._step_seconds.append(self._watch.seconds - began)
        else:
            self._solver.set_basis(level.basis)  # the search for a proof has led far away
        return below

    def _solved(self, domains: Domains, until: float = math.inf) -> _Level | None:
        if not len(domains.lower):
            return _Level(domains, np.zeros(0), self._model.offset, None)
        columns = self._integers
        self._solver.set_bounds(columns, domains.lower[columns], domains.upper[columns])
        watch = Stopwatch(min(until, self._most_seconds) - self._watch.seconds, self._context)
        found = self._solver.solve(self._context.remaining, stopped=watch.is_up)
        if found.outcome is not Outcome.OPTIMAL or found.values is None:
            return None
        point = found.values.copy()
        point[columns] = np.clip(point[columns], domains.lower[columns], domains.upper[columns])
        return _Level(domains, point, found.bound, self._solver.basis())

    def _finished(self, level: _Level) -> Floats:
        """Times a big M even the last rounding counts, so the continuous columns follow it."""
        domains, columns = level.domains.copy(), self._integers
        domains.lower[columns] = domains.upper[columns] = level.point[columns].round()
        return self._presolved.restored((self._solved(domains) or level).point)
