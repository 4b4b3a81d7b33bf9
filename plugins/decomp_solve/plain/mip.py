"""The back end's own search on a MIP, fed with the others' solutions and cuts."""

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
_HUGE_PENALTY = 1e8
"""Times the usual tolerance on a row, such a cost is worth more than ordinary ones."""
_MOST_PRECISE_NONZEROS = 10_000
"""On a larger model, narrow tolerances may cost much time."""


class PlainMip:
    def __init__(self, model: Model, backend: Backend, board: Board, context: Context) -> None:
        self._model, self._backend, self._board, self._context = model, backend, board, context
        self._cuts: Cuts | None = None
        self._own_bound, self._own_objective = -math.inf, math.inf
        self._most_bound = math.inf
        """Within the board's limits, a search says nothing of points from this value on."""
        self._began, self._is_restarting = time.process_time(), False

    def solve(self) -> str | None:
        is_delicate = _has_huge_penalties(self._model)
        for precise in (is_delicate, not is_delicate):
            found = self._run(precise)
            while (
                self._is_restarting and found.outcome is Outcome.LIMIT and not self._context.stopped
            ):
                self._cuts = self._board.cuts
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
            if limits := board.limits:
                solver.set_bounds(np.arange(self._model.shape[1]), *limits)
                self._most_bound = board.cutoff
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
        cuts, age = self._board.cuts, time.process_time() - self._began
        if cuts is not None and cuts is not self._cuts and age < self._context.remaining:
            objective = self._board.objective
            self._is_restarting |= is_worth_a_restart(cuts.bound, self._own_bound, objective, age)
        return self._context.stopped or self._is_restarting


def _has_huge_penalties(model: Model) -> bool:
    largest = abs(model.objective).max(initial=0)
    return bool(largest >= _HUGE_PENALTY and model.coefficients.nnz <= _MOST_PRECISE_NONZEROS)


def is_worth_a_restart(with_cuts: float, own_bound: float, objective: float, age: float) -> bool:
    """Whether cuts with this bound outweigh a tree that is so many CPU seconds old."""
    gap = min(objective - own_bound, abs(with_cuts))
    lead = _RESTART_LEAD + (1 - _RESTART_LEAD) * age / _OLD_TREE
    return lead < 1 and with_cuts > own_bound and with_cuts - own_bound >= lead * gap
