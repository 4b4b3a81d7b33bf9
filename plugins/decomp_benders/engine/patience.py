"""LP solves that are limited in CPU time, since the race pauses a strategy at any moment."""

from __future__ import annotations

import time

from decomp_framework import Outcome, Solution, Solver


def solve_within(solver: Solver, cpu_seconds: float) -> Solution:
    """A stop callback would cost time in each pivot. So it goes on after a limit on wall time."""
    end = time.thread_time() + cpu_seconds
    found = solver.solve(cpu_seconds)
    while found.outcome is Outcome.LIMIT and time.thread_time() < end:
        found = solver.solve(cpu_seconds)
    return found
