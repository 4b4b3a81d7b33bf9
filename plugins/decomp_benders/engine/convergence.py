"""Rounds until the master's LP has the subproblems' true cost, with steadied steps.

The master's own optimum jumps from one extreme to another. A level step goes to the middle of the
points that the cuts put halfway between the bounds (Pecci and Jenkins, 2025). An in-out step goes
part of the way from the best point to the master's (Ben-Ameur and Neto, 2007). The first takes
fewer rounds, and the second needs no further LP.
"""

from __future__ import annotations

import math

from decomp_toolkit.arrays import Floats

from .cuts import MasterPoint
from .planes import Unsolved
from .rounds import Evaluation, Rounds

_LEVEL = 0.5
_IN_OUT_STEP, _LONGER, _SHORTER, _SHORTEST = 0.4, 1.2, 0.8, 0.1
"""The share of the way. It grows after a step that has found a better point, and else shrinks."""
_FEASIBILITY_CUTS_FROM = 0.01
"""Within this gap, a best point that still breaks rows is no passing state."""
_MOST_STALLS = 3


class Convergence:
    """The bounds that it finds are passed on only if they `hold_for_all`, not just for a node."""

    def __init__(self, rounds: Rounds, *, by_levels: bool, hold_for_all: bool = True) -> None:
        self._rounds, self._master, self._scores = rounds, rounds.master, rounds.scores
        self._by_levels, self._hold_for_all, self._step = by_levels, hold_for_all, _IN_OUT_STEP
        self.best: Evaluation | None = None

    def run(self, x: Floats, gap: float) -> MasterPoint | None:
        """From this first stage, to the master's optimum; None if the master is infeasible."""
        rounds, master, scores = self._rounds, self._master, self._scores
        point, stalls = None, 0
        while True:
            found = rounds.evaluate(x)
            is_better = self.best is None or found.value < self.best.value
            if is_better:
                self.best = found
            assert self.best
            cuts_off = point is None or bool(rounds.violated(found.cuts, point))
            was_masters = point is not None and x is point.x
            master.add(found.cuts)
            point = master.solve()
            if self._hold_for_all:
                scores.add_bound(point.bound if point else math.inf)
            if point is None:
                return None
            left = self._gap(point)
            is_closed = left <= gap or (was_masters and not cuts_off and left < math.inf)
            rounds.post(self.best if is_closed else found, may_wait=not is_closed)
            if point.bound >= scores.cutoff or scores.is_over():
                rounds.post(self.best)
                return point
            if is_closed and self.best.is_feasible:
                return point
            if is_closed:  # but only with penalties, so the best point is none
                if not (rounds.wants_feasibility_cuts and cuts_off):
                    rounds.raise_penalty()
                x, self.best = point.x, None
                continue
            is_lured = left < _FEASIBILITY_CUTS_FROM or point.bound == -math.inf
            rounds.wants_feasibility_cuts |= is_lured and not self.best.is_feasible
            stalls = 0 if cuts_off or is_better or left == math.inf else stalls + 1
            if stalls > _MOST_STALLS:
                raise Unsolved("its cuts no longer move the master")
            x = (
                self._next(point, is_better)
                if cuts_off or (self._by_levels and not stalls)
                else point.x
            )

    def _gap(self, point: MasterPoint) -> float:
        assert self.best
        if not (math.isfinite(self.best.value) and math.isfinite(point.bound)):
            return math.inf
        return (self.best.value - point.bound) / max(abs(self.best.value), abs(point.bound), 1e-3)

    def _next(self, point: MasterPoint, was_better: bool) -> Floats:
        assert self.best
        best = self.best
        if self._gap(point) == math.inf:
            return point.x
        if self._by_levels:
            distance = best.value - point.bound
            if not best.is_feasible:  # its value is mostly penalty, and halfway to that is no aim
                distance = min(distance, abs(point.bound))
            level = point.bound + _LEVEL * distance
            if (x := self._master.level_point(level, point, best.x)) is not None:
                return x
        self._step = min(max(self._step * (_LONGER if was_better else _SHORTER), _SHORTEST), 1.0)
        return best.x + self._step * (point.x - best.x)
