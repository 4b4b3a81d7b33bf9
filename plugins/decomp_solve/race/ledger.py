"""The run's board. It checks each point on the user's own model, and computes what duals prove."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from decomp_framework import Cuts, Outcome
from decomp_toolkit.arrays import Floats
from decomp_toolkit.numerics.certificates import dual_bound, is_ray, signed_duals, tidied_ray
from decomp_toolkit.numerics.points import TOLERANCE, Checker, objective_step, rounded_bound

from ..gaps import Gap
from ..minimisation import Minimisation
from .claims import Claims
from .messages import Bound, Computed, Duals, Finding, Guide, Labels, Limits, Memo, News, Point, Ray

_POOL_SIZE = 5
_LEAST_DUAL_GAP = 1e-6
"""Duals count as proof within this gap, however small a one the user asks for."""


class Step(NamedTuple):
    """A better solution or bound, with the board's values after it."""

    seconds: float
    strategy: str
    kind: str
    """"solution" or "bound"."""
    objective: float
    bound: float


class Candidate(NamedTuple):
    """A rounded and clipped point."""

    values: Floats
    objective: float
    strategy: str
    violation: float
    doubt: float
    """By how much tolerances may have lowered its value."""
    is_vertex: bool


class Proof(NamedTuple):
    """Duals, and the bound that the board has computed from them."""

    bound: float = -math.inf
    strategy: str = ""
    duals: Floats | None = None


class Ledger:
    """Values are those of the minimisation. With `wants_duals`, only duals settle an LP."""

    def __init__(
        self,
        task: Minimisation,
        gap: Gap,
        *,
        wants_duals: bool = False,
        clock: Callable[[], float] = lambda: 0.0,
    ) -> None:
        self._task, self.gap, self._clock = task, gap, clock
        self.wants_duals = wants_duals and task.is_lp
        self._checker, self._step = Checker(task.original), objective_step(task.model)
        self.best: Candidate | None = None
        self.near_miss: Candidate | None = None
        """The best point that misses a row by a little. It refutes nothing."""
        self._pool: tuple[Floats, ...] = ()
        self.proof, self.claims = Proof(), Claims()
        self.ray: Floats | None = None
        self.labels: dict[str, Labels] = {}
        """By strategy, the blocks that it last worked with."""
        self.memos: dict[str, bytes] = {}
        self.shared: dict[str, Any] = {}
        """The topics that have been computed, and the guide."""
        self.steps: list[Step] = []
        self.on_step: Callable[[Step], None] = lambda step: None

    @property
    def objective(self) -> float:
        return self.best.objective if self.best else math.inf

    @property
    def bound(self) -> float:
        highest = max(self.proof.bound, self.claims.best()[0])
        return min(rounded_bound(highest, self._step, self._task.model.offset), self.objective)

    @property
    def bound_by(self) -> str:
        claimed, strategy = self.claims.best()
        return strategy if claimed > self.proof.bound else self.proof.strategy

    @property
    def is_solved(self) -> bool:
        is_decided = self.ray is not None or self.bound == math.inf
        return is_decided or self.gap.is_closed(self.objective, self.bound)

    @property
    def is_settled(self) -> bool:
        """Whether nothing is left for the strategies to do."""
        lacks_duals = self.best and self.ray is None and self.duals_for(self.best) is None
        return self.is_solved and not (self.wants_duals and lacks_duals)

    def duals_for(self, solution: Candidate) -> Floats | None:
        """Those of an LP, if they prove this solution optimal."""
        gap = self.gap._replace(relative=max(self.gap.relative, _LEAST_DUAL_GAP))
        is_proved = self._task.is_lp and gap.is_closed(solution.objective, self.proof.bound)
        return self.proof.duals if is_proved else None

    def state(self) -> News:
        """All that the strategies may know."""
        is_open = self.wants_duals and self.bound < math.inf
        return {
            "bound": self.proof.bound if is_open else self.bound,
            "pool": self._pool,
            "lent_cuts": self.claims.cuts,
            "lent_limits": self.claims.limits,
            **self.shared,
        }

    def take(self, strategy: str, finding: Finding) -> News:
        """Book it, and say what has changed."""
        state, bound = self.state(), self.bound
        match finding:
            case Point():
                self._add_point(strategy, finding)
            case Duals(duals, near):
                self._add_duals(strategy, duals, near)
            case Bound():
                self.claims.add_bound(strategy, finding)
            case Cuts():
                self.claims.add_cuts(strategy, finding)
            case Limits():
                self.claims.add_limits(strategy, finding)
            case Ray(direction):
                if self.best and is_ray(self._task.model, direction):
                    self.ray = tidied_ray(self._task.model, direction)
            case Guide(point):
                self.shared["guide"] = point
            case Memo(pickled):
                self.memos[strategy] = pickled
            case Labels():
                self.labels[strategy] = finding
            case Computed(topic, value):
                self._add_computed(topic, value)
        self._follow_bound(strategy, bound)
        return {
            name: value
            for name, value in self.state().items()
            if name not in state or _differs(value, state[name])
        }

    def add_solution(self, strategy: str, values: Floats) -> bool:
        """Whether it is feasible and the best so far."""
        before = self.best
        self.take(strategy, Point(values))
        return self.best is not before

    def _add_point(self, strategy: str, point: Point) -> None:
        if point.values.shape != self._task.model.objective.shape:
            return
        if point.duals is not None:
            self._add_duals(strategy, point.duals, point.values)
        if not np.isfinite(point.values).all():
            return
        found = self._candidate(strategy, point)
        # Only by missing rows can a point pass a bound that is proved.
        is_too_good = found.objective + found.doubt < self.proof.bound
        if found.violation > TOLERANCE or is_too_good:
            is_nearer = not self.near_miss or found.objective < self.near_miss.objective
            if is_nearer and self._checker.is_near(self._task.restored(found.values)):
                self.near_miss = found
        elif found.objective < self.objective:
            self.best, self._pool = found, (found.values, *self._pool)[:_POOL_SIZE]
            self.claims.test(found.values, found.objective, found.doubt)
            self._record(strategy, "solution")
        elif found.is_vertex and self.duals_for(found) is not None:
            self.best = found

    def _candidate(self, strategy: str, point: Point) -> Candidate:
        task, checker = self._task, self._checker
        own = checker.tidied(task.restored(point.values))
        objective = checker.value(own) / task.factor
        size = float(abs(task.original.objective) @ abs(own)) / abs(task.factor)
        doubt = TOLERANCE * (1 + max(size, abs(objective)))
        values = np.r_[own, point.values[len(own) :]]
        return Candidate(
            values, objective, strategy, checker.violation(own), doubt, point.is_vertex
        )

    def _add_duals(self, strategy: str, duals: Floats, near: Floats | None) -> None:
        model = self._task.model
        if near is None and self.best:
            near = self.best.values
        if model.is_linear and (bound := dual_bound(model, duals, near)) > self.proof.bound:
            self.proof = Proof(bound, strategy, signed_duals(model, duals))

    def _add_computed(self, topic: str, value: Any) -> None:
        known = self.shared.get(topic)
        if not known or (topic == "root" and known.outcome is not Outcome.OPTIMAL):
            self.shared[topic] = value

    def _follow_bound(self, strategy: str, before: float) -> None:
        if self.bound > before:
            self._record(strategy, "bound")
            if strategy in self.labels and strategy != self.proof.strategy:
                self.shared["shared_blocks"] = self.labels[strategy]  # they have proved their worth
        elif self.bound < min(before, self.objective) or before == math.inf > self.bound:
            self.steps = [
                step._replace(bound=min(step.bound, self.bound))
                for step in self.steps
                if step.kind == "solution" or step.bound <= self.bound
            ]

    def _record(self, strategy: str, kind: str) -> None:
        self.steps.append(Step(self._clock(), strategy, kind, self.objective, self.bound))
        self.on_step(self.steps[-1])


def _differs(new: object, old: object) -> bool:
    return new != old if isinstance(new, float) else new is not old
