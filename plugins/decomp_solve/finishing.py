"""What a user expects beyond the value, after the race: duals, a vertex, or a conflict."""

from __future__ import annotations

import math
import pickle
import time
from collections.abc import Callable
from typing import Any

import cloudpickle

from decomp_framework import Backend, Context, Decomposition, Matrix, Model, Solution, Stopped
from decomp_framework.toolkit.workers import call_isolated
from decomp_toolkit.arrays import Floats
from decomp_toolkit.numerics.certificates import dual_bound, signed_duals
from decomp_toolkit.reductions.fixing import with_fixed_columns

from .conflicts import Conflict, find_conflict
from .gaps import Gap
from .minimisation import Minimisation
from .race.ledger import Candidate, Ledger
from .race.messages import Point
from .wishes import Wishes

_QUICK_ROWS = 20_000
"""With more rows a crossover is never quick, and is tried only if the user insists."""
_QUICK_SECONDS = 2.0
_QUICK_SHARE = 0.2
"""A crossover is quick within those seconds and this share of the time so far."""
_DUALS_SHARE = 0.1
"""Of the time limit, so much is kept for a MIP's duals."""
_CONFLICT_SECONDS = 8.0
_CONFLICT_SHARE = 0.2
"""The search for conflicting rows gets those seconds, and this share of the time so far."""
_DUAL_GAP = Gap(1e-6)


class Finishing:
    def __init__(
        self, matrix: Matrix, task: Minimisation, ledger: Ledger, wishes: Wishes, context: Context
    ) -> None:
        self._matrix, self._task, self._ledger, self._context = matrix, task, ledger, context
        self._insists_on_vertex = wishes.vertex
        self.wants_duals = task.is_lp if wishes.duals is None else wishes.duals
        self._wants_fixed_duals = self.wants_duals and task.original.is_linear and not task.is_lp
        self.fixed_duals: Floats | None = None
        """A MIP's, with its integers fixed."""
        self.conflict: Conflict | None = None

    @property
    def spare_seconds(self) -> float:
        """So long before the time limit, the race has to end."""
        limit = self._context.settings.time_limit or 0.0
        return _DUALS_SHARE * limit if self._wants_fixed_duals else 0.0

    def run(self, blocks: Decomposition | None, seconds_so_far: float) -> None:
        """`blocks` are the user's."""
        ledger = self._ledger
        if ledger.bound == math.inf:
            seconds = _CONFLICT_SECONDS + _CONFLICT_SHARE * seconds_so_far
            self.conflict = find_conflict(self._matrix, blocks, self._context, seconds)
        elif ledger.best and ledger.ray is None:
            if self._wants_fixed_duals:
                self._price_fixed(ledger.best)
            elif self._task.is_lp and ledger.is_solved:
                self._cross_over(ledger.best, seconds_so_far)

    def _cross_over(self, best: Candidate, seconds_so_far: float) -> None:
        ledger, model = self._ledger, self._task.model
        if not ledger.is_settled or (self._insists_on_vertex and not best.is_vertex):
            seconds = math.inf
        elif not best.is_vertex and model.shape[0] <= _QUICK_ROWS:
            seconds = _QUICK_SECONDS + _QUICK_SHARE * seconds_so_far
        else:
            return
        found = self._isolated(seconds, _crossover, model, best.values, ledger.proof.duals)
        if found and found.values is not None and found.duals is not None:
            ledger.take(best.strategy, Point(found.values, found.duals, is_vertex=True))

    def _price_fixed(self, best: Candidate) -> None:
        model = self._task.model
        fixed = with_fixed_columns(model, model.integer, best.values)
        found = self._isolated(math.inf, _relaxation, fixed)
        if found and found.values is not None and found.duals is not None:
            self._ledger.add_solution(best.strategy, found.values)
            proved = dual_bound(fixed, found.duals, found.values)
            if _DUAL_GAP.is_closed(self._ledger.objective, proved):
                self.fixed_duals = signed_duals(fixed, found.duals)

    def _isolated(
        self, seconds: float, function: Callable[..., Solution], *arguments: Any
    ) -> Solution | None:
        """In a worker, which can be ended on time, and whose crash does not lose the answer."""
        context, deadline = self._context, time.monotonic() + seconds
        call = cloudpickle.dumps((function, context.backend(), *arguments))
        try:
            found: Solution = call_isolated(
                _call, (call,), lambda: context.stopped or time.monotonic() > deadline
            )
        except (Stopped, ChildProcessError, MemoryError):
            return None
        return found


def _call(pickled: bytes) -> Any:
    function, *arguments = pickle.loads(pickled)
    return function(*arguments)


def _crossover(backend: Backend, model: Model, values: Floats, duals: Floats | None) -> Solution:
    return backend.load(model).crossover(values, duals, math.inf)


def _relaxation(backend: Backend, model: Model) -> Solution:
    return backend.load(model, relaxed=True).solve()
