"""A strategy's view of the board. It follows the run's by `hear`, and sends what may improve it."""

from __future__ import annotations

import math
import pickle
import threading
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from decomp_framework import Board, Context, Cuts, Decomposition, Matrix, Outcome, Solution, Stopped
from decomp_toolkit.arrays import Floats
from decomp_toolkit.numerics.certificates import dual_bound
from decomp_toolkit.numerics.points import Checker, objective_step, rounded_bound

from ..gaps import Gap
from . import messages
from .common_work import find_blocks, solve_root_lp
from .messages import Computed, Labels, Limits, News, Post, Topic
from .repairing import Repairer

_TICK = 0.05
_ROOT_GAP = 1e-5
"""A relaxed point counts as the root LP's optimum if its duals prove it to within this."""


class StrategyBoard(Board):
    def __init__(
        self, matrix: Matrix, gap: Gap, context: Context, send: Callable[[Post], None]
    ) -> None:
        assert matrix.model
        self._matrix, self._model, self._gap = matrix, matrix.model, gap
        self._context, self._send = context, send
        self._step, self._changed = objective_step(self._model), threading.Condition()
        self._news: News = {}
        self._own_bound, self._has_borrowed = -math.inf, False
        self.gap, self.values, self.objective, self.bound = gap.relative, None, math.inf, -math.inf
        self.given_blocks = None

    @cached_property
    def _checker(self) -> Checker:
        return Checker(self._model)

    @cached_property
    def _repairer(self) -> Repairer:
        return Repairer(self._model, self._checker, self._context)

    def hear(self, news: News) -> None:
        with self._changed:
            self._news.update(news)
            self.bound = max(self._news["bound"], self._own_bound)
            self.pool, self.guide = self._news["pool"], self._news.get("guide")
            if news.get("pool"):
                self._keep(self.pool[0])
            if (root := news.get("root")) and root.outcome is Outcome.OPTIMAL:
                self.relaxation = root
            self._changed.notify_all()

    def _keep(self, point: Floats) -> bool:
        if (value := self._checker.value(point)) >= self.objective:
            return False
        self.values, self.objective = point, value
        return True

    @property
    def cutoff(self) -> float:
        return self._gap.cutoff(self.objective, self._step, self._model.offset)

    @property
    def cuts(self) -> Cuts | None:  # type: ignore[override]
        cuts: Cuts | None = self._borrowed("lent_cuts")
        return cuts

    @property
    def limits(self) -> tuple[Floats, Floats] | None:  # type: ignore[override]
        limits: Limits | None = self._borrowed("lent_limits")
        return limits and (limits.lower, limits.upper)

    def _borrowed(self, name: str) -> Any:
        loan = self._news.get(name)
        self._has_borrowed |= loan is not None
        return loan

    def blocks(self) -> Decomposition | None:
        if self.given_blocks:
            return self.given_blocks
        labels = self._once("shared_blocks", lambda: find_blocks(self._matrix, self._context))
        return Decomposition(self._matrix, *labels) if labels else None

    def root_lp(self) -> Solution:
        def solve() -> Solution:
            found = solve_root_lp(self._model, self._context, lambda: "root" in self._news)
            if found.duals is not None:
                self.post_duals(found.duals, found.values)
            return self.relaxation or found

        root: Solution = self._once("root", solve)
        return root

    def _once(self, topic: Topic, compute: Callable[[], Any]) -> Any:
        """The topic's value. The run tells one of those who want it to compute it."""
        job = f"compute {topic}"
        if topic not in self._news:
            self._send(messages.Wanted(topic))
        with self._changed:
            while topic not in self._news and not self._news.pop(job, False):
                if self._context.stopped:
                    raise Stopped("The run was stopped while a strategy waited for another.")
                self._changed.wait(_TICK)
        if topic not in self._news:
            value = compute()
            self._news.setdefault(topic, value)
            self._send(Computed(topic, value))
        return self._news[topic]

    def post_solution(self, values: ArrayLike, duals: ArrayLike | None = None) -> bool:
        return self._post_point(values, duals, is_vertex=False)

    def post_vertex(self, values: ArrayLike, duals: ArrayLike) -> bool:
        return self._post_point(values, duals, is_vertex=True)

    def _post_point(self, values: ArrayLike, duals: ArrayLike | None, *, is_vertex: bool) -> bool:
        given = np.asarray(values, float)
        prices = None if duals is None else np.asarray(duals, float)
        point = self._repairer.solution_from(given, self.objective, self.gap)
        if prices is not None:
            self._raise_bound(self._proved_by(prices, point))
        if point is None:
            if self._checker.is_near(given):
                self._send(messages.Point(given, prices, is_vertex))
            elif prices is not None:
                self._send(messages.Duals(prices, None))
            return False
        with self._changed:
            is_better = self._keep(point)
        if is_better or prices is not None:
            self._send(messages.Point(point, prices, is_vertex))
        return True

    def post_duals(self, duals: ArrayLike, relaxed: ArrayLike | None = None) -> None:
        prices = np.asarray(duals, float)
        point = None if relaxed is None else np.asarray(relaxed, float)
        self._raise_bound(bound := self._proved_by(prices, point))
        self._send(messages.Duals(prices, point))
        if point is not None and not self.relaxation:
            value = self._checker.value(point)
            if Gap(_ROOT_GAP).is_closed(value, bound):
                self.relaxation = Solution(Outcome.OPTIMAL, bound, value, point, prices)
                self._send(Computed("root", self.relaxation))

    def _proved_by(self, duals: Floats, point: Floats | None) -> float:
        near = self.values if point is None else point
        return dual_bound(self._model, duals, near) if self._model.is_linear else -math.inf

    def _raise_bound(self, bound: float) -> bool:
        bound = rounded_bound(float(bound), self._step, self._model.offset)
        if is_higher := bound > self.bound:
            self.bound = self._own_bound = bound
        return is_higher

    def post_bound(self, bound: float) -> None:
        if self._raise_bound(bound):
            self._send(messages.Bound(self._own_bound, self._has_borrowed))

    def post_ray(self, ray: ArrayLike) -> None:
        self._send(messages.Ray(np.asarray(ray, float)))

    def post_cuts(self, cuts: Cuts) -> None:
        self._send(cuts)

    def post_limits(self, lower: ArrayLike, upper: ArrayLike) -> None:
        self._send(Limits(np.array(lower, float), np.array(upper, float), self.cutoff))

    def post_guide(self, point: ArrayLike) -> None:
        self._send(messages.Guide(np.array(point, float)))

    def post_memo(self, memo: object) -> None:
        self._send(messages.Memo(pickle.dumps(memo, pickle.HIGHEST_PROTOCOL)))

    def post_forecast(self, cpu_seconds: float) -> None:
        self._send(messages.Forecast(float(cpu_seconds)))

    def post_blocks(self, blocks: Decomposition) -> None:
        self._send(Labels.of(blocks))
