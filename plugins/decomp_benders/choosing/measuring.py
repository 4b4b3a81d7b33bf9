"""A few real rounds on the chosen master, for the verdict."""

from __future__ import annotations

import math
import time
from contextlib import suppress
from typing import NamedTuple

from decomp_framework import Context, Model, Stopped
from decomp_toolkit.arrays import Floats
from decomp_toolkit.numerics.points import Checker
from decomp_toolkit.reductions.chain import Scaled

from ..engine.method import run_benders
from ..engine.planes import MaybeUnbounded, Unsolved
from ..engine.rounds import Rounds
from ..engine.workers import ThreadWorkers
from .stages import Stages

_SECONDS = {"fast": 1.0, "normal": 5.0, "thorough": 60.0}
_ROUNDS = {"fast": 30, "normal": 100, "thorough": 2000}
"""A small model ends by these, so that its verdict does not depend on the clock."""
_TIME_SHARE = 0.8
SOLVED_GAP = 1e-4


class Measurement(NamedTuple):
    """Values are in the model's own sense, and infinite where there is none."""

    rounds: int
    objective: float
    bound: float
    gap: float
    first_gap: float
    """The gap when there first was one."""
    progress: list[tuple[int, float]]
    """The round of each better bound."""
    is_infeasible: bool
    obstacle: str
    """Why the method gave up, if it did."""


class _Record:
    wants_duals, relaxed_point = False, None

    def __init__(self, model: Model, context: Context) -> None:
        effort, self._context, self._checker = context.settings.effort, context, Checker(model)
        self._end = time.monotonic() + min(_SECONDS[effort], _TIME_SHARE * context.remaining)
        self._most_rounds, self.gap = _ROUNDS[effort], SOLVED_GAP
        self.rounds: Rounds | None = None
        self.objective, self.bound, self.first_gap = math.inf, -math.inf, math.inf
        self.progress: list[tuple[int, float]] = []

    @property
    def count(self) -> int:
        return self.rounds.count if self.rounds else 0

    @property
    def cutoff(self) -> float:
        if self.objective == math.inf:
            return math.inf
        return self.objective - self.gap * max(abs(self.objective), 0.01)

    @property
    def open_gap(self) -> float:
        if not (math.isfinite(self.objective) and math.isfinite(self.bound)):
            return math.inf
        return (self.objective - self.bound) / max(abs(self.objective), abs(self.bound), 0.01)

    def is_over(self) -> bool:
        is_spent = self.count > self._most_rounds or time.monotonic() > self._end
        return is_spent or self.bound >= self.cutoff or self._context.stopped

    def add_solution(self, point: Floats) -> bool:
        if (solution := self._checker.accepted(point)) is not None:
            self.objective = min(self.objective, self._checker.value(solution))
            self.bound = min(self.bound, self.objective)
        return solution is not None

    def add_bound(self, bound: float) -> None:
        if (bound := min(bound, self.objective)) > self.bound:
            self.bound = bound
            self.progress += [(self.count, bound)] if math.isfinite(bound) else []
        if self.first_gap == math.inf:
            self.first_gap = self.open_gap

    def add_duals(self, duals: Floats) -> None:
        return

    def add_forecast(self, cpu_seconds: float) -> None:
        return


def measured(stages: Stages, context: Context) -> Measurement:
    """For a linear model."""
    model = stages.decomposition.matrix.model
    assert model
    minimisation, backend, obstacle = Scaled(model), context.backend(), ""
    model, sign = minimisation.model, minimisation.factor
    context.report("trying a few rounds")
    record, two_stage = _Record(model, context), stages.two_stage(model)
    try:
        with suppress(Stopped):
            workers = ThreadWorkers(two_stage.groups, context, record.is_over)
            record.rounds = Rounds(two_stage, workers, record, backend)
            run_benders(record.rounds, backend)
    except (Unsolved, MaybeUnbounded) as cause:
        obstacle = str(cause)
    return Measurement(
        min(record.count, _ROUNDS[context.settings.effort]),
        sign * record.objective,
        sign * record.bound,
        record.open_gap,
        record.first_gap,
        [(number, sign * bound) for number, bound in record.progress],
        record.bound == math.inf,
        obstacle,
    )
