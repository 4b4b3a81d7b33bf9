"""Rounds until the master's LP has the subproblems' true cost, with steadied steps.

The master's own optimum jumps from one extreme to another. A level step goes to the middle of the
points that the cuts put halfway between the bounds (Pecci and Jenkins, 2025). An in-out step goes
part of the way from the best point to the master's (Ben-Ameur and Neto, 2007). The first takes
fewer rounds, and the second needs no further LP.
"""

from __future__ import annotations

import math
from collections.abc import Callable

from decomp_toolkit.arrays import Floats

from .cuts import MasterPoint
from .planes import Unsolved
from .rounds import Evaluation, Rounds

_LEVEL = 0.5
_IN_OUT_STEP = 0.4
"""The share of the way. It grows after a step that has found a better point, and else shrinks."""
_LONGER = 1.2
_SHORTER = 0.8
_SHORTEST = 0.1
_FEASIBILITY_CUTS_FROM = 0.01
"""Within this gap, a best point that still breaks rows is no passing state."""
_MOST_STALLS = 3
_MOST_REPEATS = 8
_LEAST_SIZE = 1e-3
"""A gap is relative to at least this value."""


class Convergence:
    """The bounds that it finds are passed on only if they `hold_for_all`, not just for a node."""

    def __init__(self, rounds: Rounds, *, by_levels: bool, hold_for_all: bool = True) -> None:
        self._rounds, self._master, self._scores = rounds, rounds.master, rounds.scores
        self._by_levels, self._hold_for_all, self._step = by_levels, hold_for_all, _IN_OUT_STEP
        self.best: Evaluation | None = None
        self._last, self._repeats = b"", 0

    def run(
        self, x: Floats, gap: float, watch: Callable[[float], object] = lambda gap: None
    ) -> MasterPoint | None:
        """From this first stage, to the master's optimum; None if the master is infeasible.

        `watch` is told the gap after each round, and ends the rounds by a true answer.
        """
        rounds, master, scores = self._rounds, self._master, self._scores
        point, stalls = None, 0
        while True:
            found = rounds.evaluate(x)
            is_better = self.best is None or found.value < self.best.value
            self.best = best = found if is_better or not self.best else self.best
            cuts_off = point is None or bool(rounds.violated(found.cuts, point))
            was_masters = point is not None and x is point.x
            master.add(found.cuts)
            point = master.solve()
            if self._hold_for_all:
                scores.add_bound(point.bound if point else math.inf)
            if point is None:
                return None
            left = self._gap(point.value)
            stalls = 0 if cuts_off or is_better or point.value == -math.inf else stalls + 1
            is_stuck = (was_masters and not cuts_off) or self._is_repeated(point)
            is_closed = left <= gap or (is_stuck and left < math.inf)
            rounds.post(best if is_closed else found, may_wait=not is_closed)
            if point.bound >= scores.cutoff or scores.is_over() or watch(left):
                rounds.post(best)
                return point
            if is_closed and best.is_exact:
                if self._gap(point.bound) <= gap or not master.sharpen():
                    return point
                x = point.x
            elif is_closed:  # but only with penalties, so the best point is none
                if best.is_feasible or not (rounds.wants_feasibility_cuts and cuts_off) or is_stuck:
                    rounds.raise_penalty()
                x, self.best = point.x, None
            elif stalls > _MOST_STALLS or (is_stuck and point.value > -math.inf):
                raise Unsolved("its cuts no longer move the master")
            else:
                is_lured = left < _FEASIBILITY_CUTS_FROM or point.value == -math.inf
                rounds.wants_feasibility_cuts |= is_lured and not best.is_feasible
                is_steadied = cuts_off or (self._by_levels and not stalls)
                x = self._next(point, is_better) if is_steadied else point.x

    def _is_repeated(self, point: MasterPoint) -> bool:
        """Whether the master keeps its point, as when its tolerance lets that pass the new cuts."""
        key = point.x.tobytes() + point.costs.tobytes()
        self._repeats, self._last = (self._repeats + 1 if key == self._last else 0), key
        return self._repeats > _MOST_REPEATS

    def _gap(self, below: float) -> float:
        assert self.best
        if not (math.isfinite(self.best.value) and math.isfinite(below)):
            return math.inf
        return (self.best.value - below) / max(abs(self.best.value), abs(below), _LEAST_SIZE)

    def _next(self, point: MasterPoint, was_better: bool) -> Floats:
        assert self.best
        best = self.best
        if self._gap(point.value) == math.inf:
            return point.x
        if self._by_levels:
            distance = best.value - point.value
            if not best.is_exact:  # its value is mostly penalty, and halfway to that is no aim
                distance = min(distance, abs(point.value))
            level = point.value + _LEVEL * distance
            if (x := self._master.level_point(level, point, best.x)) is not None:
                return x
        self._step = min(max(self._step * (_LONGER if was_better else _SHORTER), _SHORTEST), 1.0)
        return best.x + self._step * (point.x - best.x)
