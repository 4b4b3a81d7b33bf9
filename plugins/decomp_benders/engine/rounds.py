"""A round: the subproblems answer one first stage, with cuts and perhaps a solution."""

from __future__ import annotations

import time
from typing import NamedTuple, Protocol

import numpy as np

from decomp_framework import Backend
from decomp_toolkit.arrays import Floats
from decomp_toolkit.numerics.scaling import cost_scale

from .cuts import FEASIBILITY, Cut, MasterDuals, MasterPoint
from .master import BendersMaster
from .penalties import Penalty
from .planes import Plane, Reply, Request
from .two_stage import TwoStage
from .workers import Workers

INTEGRALITY = 1e-6
_ROUNDING_NOISE = 1e-11
"""Only such a fraction is rounded away unasked, since a big M may stand behind a larger one."""
_VIOLATED = 1e-9
"""A cut counts if it raises the master by more than this share of its value."""
_SOLVER_TOLERANCE = 2e-7
"""And by more than this, as the solver sees it."""
_FEWEST_ASKED = 4
_POSTING_SHARE = 0.15
"""Of the CPU time, so much may go to fetching and checking solutions before the last."""


class Scores(Protocol):
    """Where solutions and bounds go."""

    gap: float
    wants_duals: bool

    @property
    def objective(self) -> float:
        """The value of the best solution."""

    @property
    def cutoff(self) -> float:
        """A bound from which on nothing better is sought."""

    @property
    def relaxed_point(self) -> Floats | None:
        """The optimum of the model's LP, if someone else has found it."""

    def is_over(self) -> bool:
        """Whether to stop."""

    def add_solution(self, point: Floats) -> bool:
        """Whether it has passed the check."""

    def add_bound(self, bound: float) -> None:
        """It holds for the whole model."""

    def add_duals(self, duals: Floats) -> None:
        """For all rows of the model."""

    def add_forecast(self, cpu_seconds: float) -> None:
        """So much more work should solve the model."""


class Evaluation(NamedTuple):
    x: Floats
    value: float
    """With penalties where rows are broken, and the subproblems as LPs."""
    is_feasible: bool
    is_exact: bool
    """Whether no penalty is paid, so that the value is the model's own."""
    costs: Floats
    cuts: list[Cut]


class Rounds:
    def __init__(
        self, stages: TwoStage, workers: Workers, scores: Scores, backend: Backend
    ) -> None:
        self.stages, self.workers, self.scores, first = stages, workers, scores, stages.master
        self._all = range(len(stages.groups))
        box = first.column_lower, first.column_upper
        self._lowest: list[Plane] = workers.ask("lower_bound", self._all, *box)
        self.lower_bounds = np.array([plane.constant for plane in self._lowest])
        self.penalty = Penalty(stages.model.objective)
        cost_range = min(cost_scale(stages.model), 1.0), self.penalty.largest_ordinary_cost
        self.master = BendersMaster(first, self.lower_bounds, cost_range, backend)
        self.wants_feasibility_cuts = False
        """Whether subproblems without a solution give feasibility cuts, beside their penalty's."""
        self.has_integer_recourse = any(group.own.integer.any() for group in stages.groups)
        self.count = 0
        self._next_post = 0.0

    def raise_penalty(self) -> None:
        self.penalty.grow()
        self.wants_feasibility_cuts = True

    def is_integral(self, x: Floats, tolerance: float = INTEGRALITY) -> bool:
        return bool((abs(x - x.round())[self.stages.master.integer] <= tolerance).all())

    def rounded(self, x: Floats) -> Floats:
        return np.where(self.stages.master.integer, x.round(), x)

    def evaluate(self, x: Floats) -> Evaluation:
        first = self.stages.master
        if self.is_integral(x, _ROUNDING_NOISE):
            x = self.rounded(x)
        replies, cuts = self._ask(self._all, x)
        costs = np.array([reply.cost for reply in replies])
        value = first.offset + float(first.objective @ x + costs.sum())
        is_feasible = all(reply.is_feasible for reply in replies)
        return Evaluation(x, value, is_feasible, all(r.is_exact for r in replies), costs, cuts)

    def some_cuts(self, x: Floats, share: float) -> list[Cut]:
        """Those of this share of the groups, if they are many. The next round takes others."""
        step = round(1 / share) if share * len(self._all) >= _FEWEST_ASKED else 1
        return self._ask(self._all[self.count % step :: step], x)[1]

    def _ask(self, numbers: range, x: Floats) -> tuple[list[Reply], list[Cut]]:
        self.count += 1
        request = Request(
            x, self.penalty.value, self.wants_feasibility_cuts, self.scores.wants_duals
        )
        replies: list[Reply] = self.workers.ask("evaluate", numbers, request)
        cuts = []
        for number, reply in zip(numbers, replies, strict=True):
            touched = self.stages.groups[number].touched
            if reply.optimality:
                cuts.append(Cut.optimality(number, touched, reply.optimality))
            if reply.feasibility:
                cuts.append(Cut.feasibility(number, touched, reply.feasibility, x))
        return replies, cuts

    def violated(self, cuts: list[Cut], point: MasterPoint) -> list[Cut]:
        """Those that cut the master's point off."""
        first = self.stages.master
        value = first.offset + first.objective @ point.x + point.costs.sum()
        least = max(_VIOLATED * abs(value), _SOLVER_TOLERANCE * self.master.unit)
        return [
            cut
            for cut in cuts
            if cut.excess(point) > (_SOLVER_TOLERANCE if cut.group == FEASIBILITY else least)
        ]

    def settle(self, point: MasterPoint) -> tuple[Evaluation, list[Cut]]:
        """A master's point with its integer columns rounded, and the LPs' cuts against it."""
        while True:
            found = self.evaluate(self.rounded(point.x))
            self.post(found)
            cuts = self.violated(found.cuts, point)
            if cuts or found.is_exact or any(cut.group == FEASIBILITY for cut in found.cuts):
                return found, cuts
            self.raise_penalty()  # it is too low to matter

    def post(self, found: Evaluation, *, may_wait: bool = False) -> None:
        """Pass it on, if it is a better solution of the model itself."""
        is_solution = found.is_feasible and self.is_integral(found.x, 0.0)
        began = time.process_time()
        if is_solution and not (
            self.has_integer_recourse or (may_wait and began < self._next_post)
        ):
            self.post_values(found.x, found.value)
            self._next_post = began + (time.process_time() - began) / _POSTING_SHARE

    def post_values(self, x: Floats, value: float) -> None:
        """Pass on the subproblems' last solutions for this first stage."""
        if value < self.scores.objective:
            values = self.workers.ask("values", self._all, Request(x, self.penalty.value))
            if all(each is not None for each in values):
                self.scores.add_solution(self.stages.point_of(x, values))

    def post_duals(self, duals: MasterDuals) -> None:
        """A group's duals are the multipliers behind its cuts, weighted by the master's duals."""
        groups = [np.zeros(group.own.shape[0]) for group in self.stages.groups]
        weighted = [
            *zip(
                self._all, (plane.multipliers for plane in self._lowest), duals.rests, strict=True
            ),
            *(
                (cut.source, cut.multipliers, w)
                for cut, w in zip(duals.cuts, duals.weights, strict=True)
            ),
        ]
        for number, multipliers, weight in weighted:
            if multipliers:
                groups[number][multipliers.rows] += weight * multipliers.values
        self.scores.add_duals(self.stages.duals_of(duals.rows, groups))
