"""A round: the subproblems answer one first stage, with cuts and perhaps a solution."""

from __future__ import annotations

import math
import time
from typing import NamedTuple, Protocol

import numpy as np

from decomp_framework import Backend
from decomp_toolkit.arrays import Floats

from .cuts import FEASIBILITY, Cut, MasterPoint
from .master import BendersMaster
from .planes import IntegerCost, Plane, Reply, Unsolved
from .two_stage import TwoStage
from .workers import Workers

_PENALTY_GROWTH, _MOST_PENALTY_GROWTH = 10.0, 1e9
_INTEGRALITY = 1e-6
_VIOLATED = 1e-9
"""A cut counts if it raises the master by more than this share of its value."""
_GROUPS_PER_THREAD = 4
"""So many groups are solved as MIPs between two looks at whether the point can still win."""
_BLOCK_SECONDS, _LONGER, _MOST_BLOCK_SECONDS = 3.0, 4.0, 3600.0
"""A block that is not solved in time is tried again, for so many times as long."""
_POSTING_SHARE = 0.15
"""Of the time, so much may go to fetching and checking solutions before the last."""


class Scores(Protocol):
    """Where solutions and bounds go."""

    gap: float

    @property
    def objective(self) -> float:
        """The value of the best solution."""

    @property
    def cutoff(self) -> float:
        """A bound from which on nothing better is sought."""

    def is_over(self) -> bool:
        """Whether to stop."""

    def add_solution(self, point: Floats) -> bool:
        """Whether it has passed the check."""

    def add_bound(self, bound: float) -> None:
        """It holds for the whole model."""


class Evaluation(NamedTuple):
    x: Floats
    value: float
    """With penalties where rows are broken, and the subproblems as LPs."""
    is_feasible: bool
    costs: Floats
    cuts: list[Cut]


class Rounds:
    def __init__(
        self, stages: TwoStage, workers: Workers, scores: Scores, backend: Backend
    ) -> None:
        self.stages, self._workers, self.scores, first = stages, workers, scores, stages.master
        self._all = range(len(stages.groups))
        self._lower_bounds = np.array(
            workers.ask("lower_bound", self._all, first.column_lower, first.column_upper)
        )
        self.is_infeasible = bool((self._lower_bounds == np.inf).any())
        costs = (
            abs(own.objective).max(initial=0) for own in (first, *(g.own for g in stages.groups))
        )
        self._first_penalty = self._penalty = float(max(costs)) or 1.0
        self.master = BendersMaster(first, self._lower_bounds, self._penalty, backend)
        self.wants_feasibility_cuts = False
        """Whether subproblems without a solution give feasibility cuts, beside their penalty's."""
        self.has_integer_recourse = any(group.own.integer.any() for group in stages.groups)
        linking = np.unique(np.concatenate([group.touched for group in stages.groups]))
        self.has_binary_links = bool(first.binary[linking].all())
        self.count = 0
        self._integer_cuts: dict[bytes, list[Cut]] = {}
        self._next_post = 0.0

    def raise_penalty(self) -> None:
        self._penalty, self.wants_feasibility_cuts = self._penalty * _PENALTY_GROWTH, True
        if self._penalty > _MOST_PENALTY_GROWTH * self._first_penalty:
            raise Unsolved("no first stage was found that all subproblems can follow")

    def is_integral(self, x: Floats) -> bool:
        return bool((abs(x - x.round())[self.stages.master.integer] <= _INTEGRALITY).all())

    def evaluate(self, x: Floats) -> Evaluation:
        first = self.stages.master
        if self.is_integral(x):
            x = np.where(first.integer, x.round(), x)
        replies, cuts = self._ask(self._all, x)
        costs = np.array([reply.cost.value if reply.cost else math.inf for reply in replies])
        value = first.offset + float(first.objective @ x + costs.sum())
        return Evaluation(x, value, all(reply.is_feasible for reply in replies), costs, cuts)

    def some_cuts(self, x: Floats, share: float) -> list[Cut]:
        """Those of this share of the groups, if they are many. The next round takes others."""
        step = round(1 / share) if share * len(self._all) >= _GROUPS_PER_THREAD else 1
        return self._ask(self._all[self.count % step :: step], x)[1]

    def _ask(self, numbers: range, x: Floats) -> tuple[list[Reply], list[Cut]]:
        self.count += 1
        replies: list[Reply] = self._workers.ask(
            "evaluate", numbers, x, self._penalty, self.wants_feasibility_cuts
        )
        cuts = []
        for number, reply in zip(numbers, replies, strict=True):
            touched = self.stages.groups[number].touched
            for owner, plane in ((number, reply.cost), (FEASIBILITY, reply.infeasibility)):
                if plane:
                    cuts.append(Cut.from_plane(owner, touched, plane, x))
        return replies, cuts

    def violated(self, cuts: list[Cut], point: MasterPoint) -> list[Cut]:
        """Those that cut the master's point off."""
        size = abs(self.stages.master.objective @ point.x) + abs(point.costs).sum()
        least = max(_VIOLATED * size, 1e-6 * self.master.unit)
        return [c for c in cuts if c.excess(point) > (1e-6 if c.group == FEASIBILITY else least)]

    def post(self, found: Evaluation, *, may_wait: bool = False) -> None:
        """Pass it on, if it is a better solution of the model itself."""
        is_solution = (
            found.is_feasible and self.is_integral(found.x) and not self.has_integer_recourse
        )
        began = time.monotonic()
        if is_solution and not (may_wait and began < self._next_post):
            self._post_values(found.x, found.value)
            self._next_post = began + (time.monotonic() - began) / _POSTING_SHARE

    def _post_values(self, x: Floats, value: float) -> None:
        if value < self.scores.objective:
            values = self._workers.ask("values", self._all, x, self._penalty)
            if all(each is not None for each in values):
                self.scores.add_solution(self.stages.point_of(x, values))

    def separate(self, point: MasterPoint) -> list[Cut]:
        """The cuts against a master's point whose integer columns are integral; none if it stands.

        Subproblems are solved as MIPs only once their LPs cannot exclude the point (Angulo, Ahmed
        and Dey, "Improving the integer L-shaped method", 2016).
        """
        found = self.evaluate(point.x)
        self.post(found)
        cuts = self.violated(found.cuts, point)
        while not (cuts or found.is_feasible):  # the penalty is too low to matter
            self.raise_penalty()
            found = self.evaluate(point.x)
            self.post(found)
            cuts = self.violated(found.cuts, point)
        if cuts or not self.has_integer_recourse:
            return cuts
        return self.violated(self.solve_integer_recourse(found), point)

    def solve_integer_recourse(self, found: Evaluation) -> list[Cut]:
        """Solve the subproblems as MIPs, until the point has lost. The cuts that follow."""
        if not found.is_feasible:
            return []
        if (key := (found.x + 0.0).tobytes()) not in self._integer_cuts:
            self._integer_cuts[key] = self._solve_integer_recourse(found)
        return self._integer_cuts[key]

    def _solve_integer_recourse(self, found: Evaluation) -> list[Cut]:
        lows, highs = found.costs.copy(), np.full(len(self._all), np.inf)
        own_cost, step = found.value - found.costs.sum(), _GROUPS_PER_THREAD * self._workers.width
        waiting, seconds = list(self._all), _BLOCK_SECONDS
        while waiting and own_cost + lows.sum() < self.scores.cutoff:
            numbers, waiting = waiting[:step], waiting[step:]
            answers: list[IntegerCost] = self._workers.ask(
                "evaluate_integer", numbers, found.x, self._penalty, seconds
            )
            lows[numbers] = np.maximum(lows[numbers], [each.at_least for each in answers])
            highs[numbers] = [each.at_most for each in answers]
            if not waiting and seconds < _MOST_BLOCK_SECONDS:
                self._post_values(found.x, own_cost + highs.sum())
                # Only where cuts can be exact is it worth closing the blocks' own gaps.
                allowed = (
                    self.scores.gap * abs(found.value) / len(lows)
                    if self.has_binary_links
                    else np.inf
                )
                is_open = (highs == np.inf) | (highs > lows + allowed)
                waiting, seconds = np.flatnonzero(is_open).tolist(), _LONGER * seconds
        if not self.has_binary_links:
            return []
        raised = np.flatnonzero(lows > found.costs).tolist()
        cuts = (self._integer_cut(number, found.x, float(lows[number])) for number in raised)
        return [cut for cut in cuts if cut]

    def _integer_cut(self, number: int, x: Floats, cost: float) -> Cut | None:
        """θ ≥ cost − (cost − lowest) × the binaries that differ (Laporte and Louveaux)."""
        touched, lowest = self.stages.groups[number].touched, self._lower_bounds[number]
        differing = 1 - 2 * x[touched]
        if cost == math.inf:
            return Cut.from_plane(FEASIBILITY, touched, Plane(1.0, -differing), x)
        if lowest == -math.inf:
            return None
        return Cut.from_plane(number, touched, Plane(cost, (lowest - cost) * differing), x)
