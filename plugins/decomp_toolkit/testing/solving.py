"""What every strategy must do, as a pytest class to derive from."""

from __future__ import annotations

import itertools
import math
import pickle
import threading
from collections.abc import Callable
from contextlib import suppress

import cloudpickle
import numpy as np
import pytest
import scipy.sparse as sp
from numpy.typing import ArrayLike

from decomp_framework import (
    BORDER,
    Board,
    Cuts,
    Decomposition,
    Matrix,
    Run,
    Solution,
    Stopped,
    Strategy,
)

from ..numerics.certificates import dual_bound
from .small_models import INF, TOLERANCE, Floats, are_feasible, model_of, value_at
from .suites import Suite

_SECONDS = 0.5
"""For a strategy that cannot close the gap, and so goes on until it is stopped."""
_PATIENCE = 60.0
"""For the first post, and for the return after a stop. No machine needs so long."""


def _blocked_model(seed: int, *, linked_by: str) -> Decomposition:
    """Three blocks of three binary columns; two rows link them, or two more columns."""
    random = np.random.default_rng(seed)
    a = sp.block_diag(random.integers(1, 9, (3, 2, 3))).toarray()
    row_blocks, column_blocks = np.repeat(range(3), 2), np.repeat(range(3), 3)
    if linked_by == "rows":
        a, row_blocks = (
            np.vstack([a, random.integers(1, 4, (2, 9))]),
            np.r_[row_blocks, [BORDER] * 2],
        )
    else:
        a = np.hstack([a, -random.integers(1, 6, (6, 2))])
        column_blocks = np.r_[column_blocks, [BORDER] * 2]
    costs = -random.integers(1, 9, a.shape[1]) * np.sign(a.sum(axis=0))
    # Every fourth model asks more of its first row than can be had.
    lower = np.where(np.arange(len(a)) == 0, 0.1 if seed % 4 == 3 else -INF, -INF)
    upper = np.where(lower > 0, 0.9, a.clip(min=0).sum(axis=1) // 2)
    model = model_of(a, costs, (lower, upper), (0, 1), True, offset=2.5)
    return Decomposition(Matrix(a, model=model), row_blocks, column_blocks)


class _StrictBoard(Board):
    """It knows every solution, and notes each post that one of them contradicts."""

    def __init__(self, blocks: Decomposition, run: Run) -> None:
        assert blocks.matrix.model
        self._model, self._run, self.given_blocks = blocks.matrix.model, run, blocks
        points = np.array(list(itertools.product((0.0, 1.0), repeat=blocks.matrix.columns)))
        self.solutions: Floats = points[are_feasible(self._model, points)]
        self.optimum = float(value_at(self._model, self.solutions).min(initial=INF))
        self.gap, self.values, self.cuts = 1e-4, None, None
        self.objective, self.bound = math.inf, -math.inf
        self.faults: list[str] = []
        self.remark: str | None = None
        self.stops_at_first_post = False

    @property
    def cutoff(self) -> float:
        return self.objective - 0.5

    def blocks(self) -> Decomposition | None:
        return self.given_blocks

    def root_lp(self) -> Solution:
        found = self._run.context.backend().load(self._model, relaxed=True).solve()
        self.relaxation = None if found.duals is None else found
        return found

    def post_duals(self, duals: ArrayLike, relaxed: ArrayLike | None = None) -> None:
        self.post_bound(dual_bound(self._model, np.asarray(duals, float)))

    def post_limits(self, lower: ArrayLike, upper: ArrayLike) -> None:
        better = self.solutions[value_at(self._model, self.solutions) < self.cutoff]
        if ((better + TOLERANCE < lower) | (better - TOLERANCE > upper)).any():
            self.faults.append("limits that a better solution breaks")

    def post_solution(self, values: ArrayLike, duals: ArrayLike | None = None) -> bool:
        point = np.array(values, float)
        if point.shape != self._model.objective.shape:
            self.faults.append(f"a point of the shape {point.shape}")
            return False
        if not are_feasible(self._model, point[None])[0]:
            return False
        if (value := float(value_at(self._model, point.round()))) < self.objective:
            self.values, self.objective = point.round(), value
            self.pool = (self.values, *self.pool)
        self.post_bound(self.bound)
        if self.stops_at_first_post:
            self._run.stop("posted")
        return True

    def post_bound(self, bound: float) -> None:
        if bound > self.optimum + TOLERANCE:
            self.faults.append(f"the bound {bound}, above the optimum {self.optimum}")
        self.bound = max(self.bound, bound)
        if self.bound >= self.cutoff or (self.stops_at_first_post and self.bound > -INF):
            self._run.stop("solved")

    def post_ray(self, ray: ArrayLike) -> None:
        self.faults.append("a ray of a bounded model")

    def post_cuts(self, cuts: Cuts) -> None:
        if (self.solutions @ cuts.coefficients.T < cuts.sides - TOLERANCE).any():
            self.faults.append("a cut that a solution breaks")

    def post_blocks(self, blocks: Decomposition) -> None:
        if blocks.matrix.shape != self._model.shape:
            self.faults.append("blocks of another matrix")


def _returns_within(seconds: float, function: Callable[[], None]) -> bool:
    """It runs on a thread that can be left behind. Its error is raised here."""
    errors: list[BaseException] = []

    def work() -> None:
        try:
            function()
        except BaseException as error:
            errors.append(error)

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    thread.join(seconds)
    if errors:
        raise errors[0]
    return not thread.is_alive()


class StrategySuite(Suite[Strategy]):
    """It posts something and nothing false, leaves the model as it is, and returns when stopped."""

    _base = Strategy

    def _run(
        self,
        blocks: Decomposition,
        seconds: float,
        *,
        with_start: bool,
        until_first_post: bool = False,
    ) -> _StrictBoard:
        matrix, model = blocks.matrix, blocks.matrix.model
        strategy = pickle.loads(cloudpickle.dumps(self.component))  # as on its way to a process
        before = pickle.dumps(model)
        with Run(**self._keywords(time_limit=seconds)) as run:
            board = _StrictBoard(blocks, run)
            if with_start and len(board.solutions):
                board.post_solution(board.solutions[0])
            board.stops_at_first_post = until_first_post

            def solve() -> None:
                with suppress(Stopped):
                    board.remark = strategy.unsuitable(matrix)
                    board.remark = board.remark or strategy.solve(matrix, board, run.context)
                    assert isinstance(board.remark, str | None), "it must return a clause or None"

            assert _returns_within(seconds + _PATIENCE, solve), "it goes on after the stop"
        assert pickle.dumps(model) == before, "the model was changed"
        return board

    @pytest.mark.parametrize("seed", range(4))
    @pytest.mark.parametrize("linked_by", ["rows", "columns"])
    def test_posts_nothing_false(self, linked_by: str, seed: int) -> None:
        blocks = _blocked_model(seed, linked_by=linked_by)
        assert self._run(blocks, _SECONDS, with_start=seed % 2 == 0).faults == []

    def test_posts_a_solution_or_a_bound_or_says_why_not(self) -> None:
        boards = [
            self._run(
                _blocked_model(1, linked_by=side),
                _PATIENCE,
                with_start=False,
                until_first_post=True,
            )
            for side in ("rows", "columns")
        ]
        has_posted = any(board.values is not None or board.bound > -INF for board in boards)
        assert has_posted or all(board.remark for board in boards), "it posts nothing, in silence"

    def test_returns_if_the_time_is_up_before_it_starts(self) -> None:
        assert self._run(_blocked_model(0, linked_by="rows"), 0, with_start=True).faults == []
