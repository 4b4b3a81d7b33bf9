"""What a general MIP solver reaches with its own cuts, before it branches."""

from __future__ import annotations

import math
import threading
from concurrent.futures import Future
from typing import NamedTuple

from decomp_framework import Context, Model, Outcome, Solution

from ..engine.work import Stopwatch


class RootBound(NamedTuple):
    """Values of the minimisation."""

    bound: float
    incumbent: float | None
    is_complete: bool
    """False if the time ran out while the solver was still cutting."""
    is_solved: bool = False


class Root:
    """The root node, solved beside the trial if there is a thread to spare, and else before it."""

    def __init__(self, model: Model, seconds: float, context: Context) -> None:
        self._context, self._is_dismissed = context, False
        self.so_far = RootBound(-math.inf, None, is_complete=False)
        self._outcome: Future[None] = Future()
        if context.settings.threads > 1:
            threading.Thread(target=self._solve, args=(model, seconds), daemon=True).start()
        else:
            self._solve(model, seconds)

    def _solve(self, model: Model, seconds: float) -> None:
        context = self._context
        try:
            solver = context.backend().load(model)
            watch = Stopwatch(seconds, context, patience=1.3)
            found = solver.solve(
                watch.wall_limit,
                nodes=1,
                gap=1e-6,
                stopped=lambda: watch.is_up() or self._is_dismissed,
                progress=self._note,
            )
            self._note(found)
            is_solved = found.outcome in (Outcome.OPTIMAL, Outcome.INFEASIBLE)
            is_complete = is_solved or found.nodes > 0
            self.so_far = self.so_far._replace(is_complete=is_complete, is_solved=is_solved)
            self._outcome.set_result(None)
        except Exception as error:
            self._outcome.set_exception(error)

    def _note(self, found: Solution) -> None:
        bound, incumbent = max(found.bound, self.so_far.bound), found.objective
        known = self.so_far.incumbent
        self.so_far = RootBound(bound, known if incumbent is None else incumbent, False)

    def spare(self) -> Context:
        """The run with the threads that the root leaves free."""
        context = self._context
        return (
            context if self._outcome.done() else context.using(threads=context.settings.threads - 1)
        )

    def wait(self) -> None:
        self._outcome.result()

    def dismiss(self) -> None:
        """End the solve, so that no thread outlives the run."""
        self._is_dismissed = True
        self._outcome.exception()
