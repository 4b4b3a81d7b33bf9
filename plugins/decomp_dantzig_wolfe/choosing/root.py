"""What a general MIP solver reaches with its own cuts, before it branches."""

from __future__ import annotations

import math
import threading
import time
from concurrent.futures import Future, wait
from typing import NamedTuple

from decomp_framework import Context, Model, Outcome, Solution
from decomp_toolkit.engines.timing import Stopwatch

from ..engine.evidence import Evidence
from ..engine.relaxation import Relaxation

_HEAD_START = 1.0
"""Seconds to wait for the root before asking if it solves the model. On a small model, the answer
then does not depend on the clock."""


class RootBound(NamedTuple):
    """Values of the minimisation."""

    bound: float
    is_complete: bool
    """False if the time ran out while the solver was still cutting."""
    is_solved: bool = False


class Root:
    """The root node, solved beside the trial if there is a thread to spare, and else before it."""

    def __init__(
        self, relaxation: Relaxation, seconds: float, evidence: Evidence, context: Context
    ) -> None:
        self._context, self._evidence, self._is_dismissed = context, evidence, False
        model, self._is_well_scaled = relaxation.for_solver, relaxation.is_well_scaled
        self._claim = RootBound(-math.inf, is_complete=False)
        self._outcome: Future[None] = Future()
        self._began = time.monotonic()
        if context.settings.threads > 1:
            threading.Thread(target=self._solve, args=(model, seconds), daemon=True).start()
        else:
            self._solve(model, seconds)

    @property
    def is_withdrawn(self) -> bool:
        """Whether a solution refutes the solver's claim, or its "infeasible" cannot be trusted."""
        is_doubtful = self._claim.bound == math.inf and not self._is_well_scaled
        return is_doubtful or self._evidence.refutes(self._claim.bound)

    @property
    def so_far(self) -> RootBound:
        return RootBound(-math.inf, is_complete=False) if self.is_withdrawn else self._claim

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
            self._claim = RootBound(self._claim.bound, is_solved or found.nodes > 0, is_solved)
            self._outcome.set_result(None)
        except Exception as error:
            self._outcome.set_exception(error)

    def _note(self, found: Solution) -> None:
        if found.values is not None:
            self._evidence.add(found.values)
        self._claim = RootBound(max(found.bound, self._claim.bound), is_complete=False)

    def solves_it(self) -> bool:
        """Whether the solver has solved the model without branching, so far."""
        wait([self._outcome], max(self._began + _HEAD_START - time.monotonic(), 0))
        return self.so_far.is_solved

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
