"""What an engine's claim proves, given the limits of its run."""

from __future__ import annotations

import math
from contextlib import nullcontext
from dataclasses import replace

import numpy as np

from decomp_framework import Outcome, Solution

from .arrays import Floats
from .engine import Engine
from .run import Run


def settled(engine: Engine, run: Run) -> Solution:
    """Run the engine. Only `UNBOUNDED` is still a mere claim afterwards."""
    if run.must_stop() or not run.seconds:
        return Solution(Outcome.LIMIT, -math.inf)
    with run.in_library() if engine.holds_errors_back(run) else nullcontext():
        found = engine.run(run)
    if found.outcome is Outcome.OPTIMAL and found.duals is not None and found.values is not None:
        return found  # a solved LP, to which nothing below applies
    if found.objective is not None and not run.seeks(found.objective):
        found = replace(found, objective=None, values=None)
    if found.outcome is Outcome.OPTIMAL and found.values is None:
        if run.gap and found.bound < run.ceiling:
            # The gap was closed against the ceiling, or a point above it. That proves too little.
            run.gap = 0.0
            return settled(engine, run)
        outcome = Outcome.INFEASIBLE if run.ceiling < math.inf else Outcome.FAILED
        found = replace(found, outcome=outcome)
    if run.is_cut_short and found.outcome is not Outcome.OPTIMAL:
        # The node that was interrupted is not solved.
        found = replace(found, nodes=max(found.nodes - 1, 0))
        if found.outcome is not Outcome.LIMIT:
            found = replace(found, outcome=Outcome.LIMIT, bound=-math.inf)
    if found.outcome not in (Outcome.OPTIMAL, Outcome.LIMIT):
        return replace(
            found, bound=run.ceiling if found.outcome is Outcome.INFEASIBLE else -math.inf
        )
    if found.objective is not None and found.values is not None:
        run.note_point(found.objective, found.values)
    run.note_bound(found.bound)
    earlier = tuple(point for point in run.points if not _is_final(point, found))
    return replace(found, bound=min(run.bound, run.objective), earlier=earlier)


def _is_final(point: Floats, found: Solution) -> bool:
    return found.values is not None and np.array_equal(point, found.values)
