"""The back end's own search on a MIP, fed with the others' solutions, cuts and limits."""

from __future__ import annotations

import math
import time

import numpy as np

from decomp_framework import Backend, Board, Capability, Context, Cuts, Model, Outcome, Solution
from decomp_toolkit.arrays import Floats
from decomp_toolkit.numerics.scaling import is_well_scaled

from .endings import failure, post_unbounded

_GAP_SHARE = 0.98
"""The back end aims a little below the gap, since rounding its solution changes the value."""
_RESTART_LEAD = 0.1
"""The share of the gap by which cuts must lead the back end's own bound to be worth a new tree."""
_OLD_TREE = 30.0
"""CPU seconds. The lead that is asked for grows with a tree's age, until no cuts can offer it."""
_RESTART_FIXING = 0.4
"""The share of its open integer columns that limits must fix, to be worth a new tree."""
_HUGE_PENALTY = 1e8
"""Times the usual tolerance on a row, such a cost is worth more than ordinary ones."""
_MOST_PRECISE_NONZEROS = 10_000
"""On a larger model, narrow tolerances may cost much time."""


class PlainMip:
    def __init__(self, model: Model, backend: Backend, board: Board, context: Context) -> None:
        self._model, self._backend, self._board, self._context = model, backend, board, context
        self._cuts: Cuts | None = None
        self._seen_limits: tuple[Floats, Floats] | None = None
        self._open = _open_integers(model, model.column_lower, model.column_upper)
        self._own_bound, self._own_objective = -math.inf, math.inf
        self._most_bound = math.inf
        """Within the board's limits, a search says nothing of points from this value on."""
        self._began, self._is_restarting, self._has_restarted = time.process_time(), False, False

    def solve(self) -> str | None:
        is_delicate = _has_huge_penalties(self._model)
        for precise in (is_delicate, not is_delicate):
            found = self._run(precise)
            while (
                self._is_restarting and found.outcome is Outcome.LIMIT and not self._context.stopped
            ):
                self._cuts, self._has_restarted = self._board.cuts, True
                found = self._run(precise)
            if self._stands(found, precise) or self._context.stopped:
                return None
        return failure(self._backend)

    def _stands(self, found: Solution, precise: bool) -> bool:
        board = self._board
        if found.outcome is Outcome.UNBOUNDED:
            return post_unbounded(found, board)
        if found.outcome is Outcome.INFEASIBLE and not (precise or is_well_scaled(self._model)):
            return False
        if found.values is not None:
            board.post_solution(found.values)
        board.post_bound(min(found.bound, self._most_bound))
        return found.outcome is Outcome.LIMIT or board.bound >= board.cutoff

    def _run(self, precise: bool) -> Solution:
        board, context = self._board, self._context
        solver = self._backend.load(self._model, precise=precise, seed=context.settings.seed)
        solver.tune(threads=context.settings.threads)  # a solve cannot follow a changing grant
        if cuts := self._cuts:
            solver.add_rows(cuts.coefficients, cuts.sides, np.full(len(cuts.sides), math.inf))
        if self._has_restarted and (limits := self._limits()):
            solver.set_bounds(np.arange(self._model.shape[1]), *limits)
            self._most_bound, self._open = board.cutoff, _open_integers(self._model, *limits)
        if Capability.INCOMING_POINTS in self._backend.capabilities:
            solver.take_points(self._better_point)
        self._own_objective = board.objective
        self._began, self._is_restarting = time.process_time(), False
        return solver.solve(
            context.remaining,
            gap=_GAP_SHARE * board.gap,
            start=board.values,
            stopped=self._must_stop,
            progress=self._note,
        )

    def _limits(self) -> tuple[Floats, Floats] | None:
        """The board's, widened to hold the best solution, which the search needs as its start."""
        limits, best = self._board.limits, self._board.values
        if limits is None or best is None:
            return None
        return np.minimum(limits[0], best), np.maximum(limits[1], best)

    def _note(self, found: Solution) -> None:
        if found.values is not None and found.objective is not None:
            self._own_objective = min(self._own_objective, found.objective)
            self._board.post_solution(found.values)
        self._own_bound = max(self._own_bound, found.bound)
        self._board.post_bound(min(found.bound, self._most_bound))

    def _better_point(self) -> Floats | None:
        objective = self._board.objective
        if objective >= self._own_objective - 1e-9 * abs(objective) or objective == math.inf:
            return None
        self._own_objective = objective
        return self._board.values

    def _must_stop(self) -> bool:
        age = time.process_time() - self._began
        if not self._is_restarting and age < self._context.remaining:
            self._is_restarting = self._has_strong_cuts(age) or self._has_strong_limits(age)
        return self._context.stopped or self._is_restarting

    def _has_strong_cuts(self, age: float) -> bool:
        cuts = self._board.cuts
        if cuts is None or cuts is self._cuts:
            return False
        return is_worth_a_restart(cuts.bound, self._own_bound, self._board.objective, age)

    def _has_strong_limits(self, age: float) -> bool:
        """While its own bound leads, the back end's own reduced costs fix as much."""
        board = self._board
        if not is_worth_a_restart(board.bound, self._own_bound, board.objective, age):
            return False
        posted = board.limits
        if not posted or (self._seen_limits and posted[0] is self._seen_limits[0]):
            return False
        self._seen_limits, limits = posted, self._limits()
        most_open = (1 - _RESTART_FIXING) * self._open
        return limits is not None and _open_integers(self._model, *limits) < most_open


def _open_integers(model: Model, lower: Floats, upper: Floats) -> int:
    return int(np.count_nonzero(model.integer & (lower < upper)))


def _has_huge_penalties(model: Model) -> bool:
    largest = abs(model.objective).max(initial=0)
    return bool(largest >= _HUGE_PENALTY and model.coefficients.nnz <= _MOST_PRECISE_NONZEROS)


def is_worth_a_restart(lent_bound: float, own_bound: float, objective: float, age: float) -> bool:
    """Whether cuts or limits with this bound outweigh a tree that is so many CPU seconds old."""
    gap = min(objective - own_bound, abs(lent_bound))
    lead = _RESTART_LEAD + (1 - _RESTART_LEAD) * age / _OLD_TREE
    return lead < 1 and lent_bound > own_bound and lent_bound - own_bound >= lead * gap
