"""Solves that are limited in CPU time, which neither load nor a pause of the process changes."""

from __future__ import annotations

import time
from typing import Any

from decomp_framework import Context, Solution, Solver

__all__ = ["Stopwatch", "solve_for"]

_PATIENCE = 10.0


class Stopwatch:
    """This thread's CPU time against an allowance."""

    def __init__(self, allowed: float, context: Context, patience: float = 3.0) -> None:
        self._began, self._allowed, self._context = time.thread_time(), allowed, context
        self.wall_limit = min(patience * allowed, context.remaining)
        """For the stretches in which a solver does not ask whether it is to stop."""

    @property
    def seconds(self) -> float:
        """The time used."""
        return time.thread_time() - self._began

    def is_up(self) -> bool:
        """Whether the allowance is used, or the run is stopped."""
        return self._context.stopped or self.seconds > self._allowed


def solve_for(solver: Solver, cpu_seconds: float, context: Context, **keywords: Any) -> Solution:
    """`Solver.solve`, for a strategy that may be paused meanwhile."""
    watch = Stopwatch(cpu_seconds, context, _PATIENCE)
    return solver.solve(watch.wall_limit, stopped=watch.is_up, **keywords)
