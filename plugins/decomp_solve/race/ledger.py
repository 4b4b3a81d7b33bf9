"""The run's board. It believes no solution that it has not checked on the user's own model."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from decomp_framework import Cuts
from decomp_toolkit.arrays import Floats
from decomp_toolkit.numerics.certificates import is_ray
from decomp_toolkit.numerics.points import TOLERANCE, Checker, objective_step, rounded_bound

from ..gaps import is_closed
from ..minimisation import Minimisation


class Step(NamedTuple):
    """A better solution or bound, with the board's values after it."""

    seconds: float
    strategy: str
    kind: str
    """"solution" or "bound"."""
    objective: float
    bound: float


class Ledger:
    """Values are those of the minimisation."""

    def __init__(
        self,
        task: Minimisation,
        gap: float,
        clock: Callable[[], float],
        on_step: Callable[[Step], None],
    ) -> None:
        self._task, self.gap, self._clock, self._on_step = task, gap, clock, on_step
        self._checker, self._step = Checker(task.original), objective_step(task.model)
        self.values: Floats | None = None
        self.objective, self.solution_by = math.inf, ""
        self._most_bound = math.inf
        self._bounds: dict[str, float] = {}
        self._refuted: set[str] = set()
        self.duals: Floats | None = None
        self.cuts: Cuts | None = None
        self.cuts_by = ""
        self.is_unbounded = False
        self.steps: list[Step] = []
        self.notes: list[str] = []

    @property
    def bound_by(self) -> str:
        return max(self._bounds, key=self._bounds.__getitem__, default="")

    @property
    def bound(self) -> float:
        return min(self._bounds.get(self.bound_by, -math.inf), self.objective)

    @property
    def is_settled(self) -> bool:
        is_infeasible = self.bound == math.inf
        return self.is_unbounded or is_infeasible or is_closed(self.objective, self.bound, self.gap)

    def add_solution(self, strategy: str, values: Floats, duals: Floats | None = None) -> bool:
        """Whether it is feasible and the best so far."""
        own = self._checker.accepted(self._task.restored(values))
        if own is None:
            return False
        self.duals = self.duals if duals is None else duals
        objective = self._checker.value(own) / self._task.factor
        if objective >= self.objective:
            return False
        self.values, self.objective, self.solution_by = values, objective, strategy
        size = float(abs(self._task.original.objective) @ abs(own)) / abs(self._task.factor)
        self._most_bound = objective + TOLERANCE * (1 + max(size, abs(objective)))
        for claimant, bound in list(self._bounds.items()):
            if bound > self._most_bound:
                self._refute(claimant, "a bound")
        if self.cuts and not _keeps(values, self.cuts):
            self._refute(self.cuts_by, "cuts")
        self._record(strategy, "solution")
        return True

    def add_bound(self, strategy: str, bound: float) -> bool:
        """Whether it is the best so far."""
        if strategy in self._refuted or not bound > self._bounds.get(strategy, -math.inf):
            return False
        if bound > self._most_bound:
            self._refute(strategy, "a bound")
            return False
        before = self.bound
        self._bounds[strategy] = rounded_bound(bound, self._step, self._task.model.offset)
        if self.bound <= before:
            return False
        self._record(strategy, "bound")
        return True

    def add_ray(self, ray: Floats) -> None:
        self.is_unbounded |= self.values is not None and is_ray(self._task.model, ray)

    def add_cuts(self, strategy: str, cuts: Cuts) -> bool:
        if strategy in self._refuted or (self.cuts and cuts.bound <= self.cuts.bound):
            return False
        if self.values is not None and not _keeps(self.values, cuts):
            self._refute(strategy, "cuts")
            return False
        self.cuts, self.cuts_by = cuts, strategy
        return True

    def _refute(self, strategy: str, what: str) -> None:
        """None of its bounds counts any more, nor any that may rest on its cuts."""
        if strategy not in self._refuted:
            self.notes.append(
                f"A solution contradicts {what} from {strategy}, so its bounds are dropped. "
                "The model is numerically delicate."
            )
        suspects = {strategy}
        if self.cuts and strategy == self.cuts_by:
            suspects |= set(self._bounds)
            self.cuts = None
        self._refuted |= suspects
        self._bounds = {name: b for name, b in self._bounds.items() if name not in suspects}
        self.steps = [
            step._replace(bound=min(step.bound, self.bound))
            for step in self.steps
            if not (step.kind == "bound" and step.strategy in suspects)
        ]

    def _record(self, strategy: str, kind: str) -> None:
        self.steps.append(Step(self._clock(), strategy, kind, self.objective, self.bound))
        self._on_step(self.steps[-1])


def _keeps(point: Floats, cuts: Cuts) -> bool:
    sizes = np.maximum(abs(cuts.coefficients) @ abs(point), 1)
    return bool((cuts.coefficients @ point >= cuts.sides - 10 * TOLERANCE * sizes).all())
