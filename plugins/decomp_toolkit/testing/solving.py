"""What every strategy must do, as a pytest class to derive from."""

from __future__ import annotations

import itertools
import math
import pickle
from collections.abc import Callable
from contextlib import suppress

import cloudpickle
import numpy as np
import pytest
import scipy.sparse as sp
from numpy.typing import ArrayLike

from decomp_framework import BORDER, Board, Cuts, Decomposition, Matrix, Run, Stopped, Strategy

from .small_models import INF, TOLERANCE, Floats, are_feasible, model_of, value_at
from .suites import Suite

_SECONDS = 0.5
"""For a strategy that cannot close the gap, and so goes on until it is stopped."""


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

    def __init__(self, blocks: Decomposition, stop: Callable[[str], None]) -> None:
        assert blocks.matrix.model
        self._model, self._stop, self.given_blocks = blocks.matrix.model, stop, blocks
        points = np.array(list(itertools.product((0.0, 1.0), repeat=blocks.matrix.columns)))
        self.solutions: Floats = points[are_feasible(self._model, points)]
        self.optimum = float(value_at(self._model, self.solutions).min(initial=INF))
        self.gap, self.values, self.cuts = 1e-4, None, None
        self.objective, self.bound = math.inf, -math.inf
        self.faults: list[str] = []

    @property
    def cutoff(self) -> float:
        return self.objective - 0.5

    def blocks(self) -> Decomposition | None:
        return self.given_blocks

    def post_solution(self, values: ArrayLike, duals: ArrayLike | None = None) -> bool:
        point = np.array(values, float)
        if point.shape != self._model.objective.shape:
            self.faults.append(f"a point of the shape {point.shape}")
            return False
        if not are_feasible(self._model, point[None])[0]:
            return False
        if (value := float(value_at(self._model, point.round()))) < self.objective:
            self.values, self.objective = point.round(), value
        self.post_bound(self.bound)
        return True

    def post_bound(self, bound: float) -> None:
        if bound > self.optimum + TOLERANCE:
            self.faults.append(f"the bound {bound}, above the optimum {self.optimum}")
        self.bound = max(self.bound, bound)
        if self.bound >= self.cutoff:
            self._stop("solved")

    def post_ray(self, ray: ArrayLike) -> None:
        self.faults.append("a ray of a bounded model")

    def post_cuts(self, cuts: Cuts) -> None:
        if (self.solutions @ cuts.coefficients.T < cuts.sides - TOLERANCE).any():
            self.faults.append("a cut that a solution breaks")

    def post_blocks(self, blocks: Decomposition) -> None:
        if blocks.matrix.shape != self._model.shape:
            self.faults.append("blocks of another matrix")


class StrategySuite(Suite[Strategy]):
    """Nothing false is posted, the model is left as it is, and it returns when it is stopped."""

    _base = Strategy

    def _run(self, blocks: Decomposition, seconds: float, *, with_start: bool) -> _StrictBoard:
        matrix, model = blocks.matrix, blocks.matrix.model
        strategy = pickle.loads(cloudpickle.dumps(self.component))  # as on its way to a process
        before = pickle.dumps(model)
        with Run(**self._keywords(time_limit=seconds)) as run:
            board = _StrictBoard(blocks, run.stop)
            if with_start and len(board.solutions):
                board.post_solution(board.solutions[0])

            def solve(context: object) -> bool:
                with suppress(Stopped):
                    if not strategy.unsuitable(matrix):
                        remark = strategy.solve(matrix, board, run.context)
                        assert isinstance(remark, str | None), "it must return a clause or None"
                return True

            assert run.supervise(solve, instead=lambda: False), "it goes on after the stop"
        assert pickle.dumps(model) == before, "the model was changed"
        return board

    @pytest.mark.parametrize("seed", range(4))
    @pytest.mark.parametrize("linked_by", ["rows", "columns"])
    def test_posts_nothing_false(self, linked_by: str, seed: int) -> None:
        blocks = _blocked_model(seed, linked_by=linked_by)
        assert self._run(blocks, _SECONDS, with_start=seed % 2 == 0).faults == []

    def test_returns_if_the_time_is_up_before_it_starts(self) -> None:
        assert self._run(_blocked_model(0, linked_by="rows"), 0, with_start=True).faults == []
