"""The best decomposition and the best lower bound of a run, which every exact method improves."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from decomp_framework import Context, Decomposition, Problem, Result, Status, measure_from

_START_SHARE = 0.5  # of the time limit, at most
_OBJECTIVE = "border_number"


class BestKnown:
    """The smallest border lies from `bound` to `ceiling`, if there is a decomposition at all."""

    def __init__(self, problem: Problem, context: Context) -> None:
        self.best: Decomposition | None = None
        self.bound = 0
        self._problem, self._context = problem, context
        self._beyond_any = sum(problem.matrix.shape) + 1

    @property
    def ceiling(self) -> int:
        """The best border so far; without one, more than any border can be."""
        return self.best.border_size if self.best else self._beyond_any

    @property
    def closed(self) -> bool:
        """Whether the best decomposition is proved optimal, or it is proved that there is none."""
        return self.bound >= self.ceiling

    def take_first_answers(self) -> None:
        """Begin with the user's start and with `auto`, which `--refine none` leaves out."""
        problem, context = self._problem, self._context
        if context.start and not problem.violation(context.start):
            self.offer(context.start)
        if context.settings.refine == "none":
            return
        if problem.measure.name != _OBJECTIVE:
            problem = replace(problem, measure=measure_from(_OBJECTIVE))
        limit = _START_SHARE * context.remaining
        if start := context.solve(problem, "auto", time_limit=limit, top=1):
            if start.decomposition:
                self.offer(start.decomposition)
            self.prove(start.lower_bound or 0)

    def offer(self, found: Decomposition) -> None:
        """Keep a feasible decomposition if its border is the smallest so far."""
        if found.border_size < self.ceiling:
            self.best = found
            self._context.offer(found)

    def prove(self, bound: float) -> None:
        """Record that no border is smaller. Infinity says that there is no decomposition."""
        self.bound = max(self.bound, int(min(bound, self._beyond_any)))
        shown = self.bound if self.bound < self._beyond_any else None
        self._context.report("proving", lower_bound=shown)

    def result(self, message: str = "", **details: Any) -> Result:
        """What is known, with the status that it justifies."""
        if self.best:
            status = Status.OPTIMAL if self.bound == self.ceiling else Status.FEASIBLE
            return Result(status, self.best, self.bound, message, details)
        if self.closed:
            message = (
                f"No decomposition into {self._problem.blocks} blocks meets the load bounds. "
                "Try fewer blocks or a looser --load."
            )
            return Result(Status.INFEASIBLE, message=message, details=details)
        message = message or (
            "The run stopped before it had found a decomposition or proved that there is none. "
            "Give it more time, fewer blocks or a looser --load."
        )
        return Result(Status.NOT_FOUND, None, self.bound, message, details)
