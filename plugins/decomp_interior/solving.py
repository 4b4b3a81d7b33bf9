"""The strategy: presolve, choose the blocks, iterate, and post what the board can verify."""

from __future__ import annotations

import math
import time
from contextlib import ExitStack
from dataclasses import replace
from functools import partial

import numpy as np

from decomp_framework import Board, Context, Decomposition, Matrix
from decomp_toolkit.arrays import Floats
from decomp_toolkit.dask_cluster import connect, homes_of
from decomp_toolkit.numerics.certificates import dual_bound
from decomp_toolkit.numerics.points import TOLERANCE, Checker
from decomp_toolkit.numerics.scaling import cost_scale
from decomp_toolkit.reductions.presolving import Presolved

from .choosing import Chooser
from .factoring.splitting import Splitting
from .method.cluster import ClusterWorkers
from .method.iteration import USUAL_ITERATIONS, Method, expected_seconds
from .method.standard_form import StandardForm
from .method.system import Measures, System
from .method.workers import on_threads
from .threads import Threads

_ROOT_GAP = 1e-6
_LEAST_GAP = 1e-9
_NEAR = 2.0
"""A point is posted once its residuals are within this many tolerances; the board decides."""
_INTERIM = 20
"""Every so many iterations, what is already feasible is posted, in case the time runs out."""
_FORECAST_EVERY = 10
_LAST_FORECAST = 150
"""A run that takes more iterations is in trouble, and should not keep the others waiting."""


def solve_by_interior_point(
    matrix: Matrix, board: Board, context: Context, scheduler: str = ""
) -> str | None:
    job = _Job(matrix, board)
    if job.is_plainly_infeasible:
        return "the bounds of a row or column cross"
    threads = Threads(context.settings.threads, lambda: context.threads)
    with ExitStack() as stack:
        load, workers = on_threads(threads), threads.most
        if scheduler:
            client = stack.enter_context(connect(scheduler))
            load, workers = partial(ClusterWorkers, client), len(homes_of(client))
        splitting = job.choose(Chooser(job.form, threads, workers), context)
        if not splitting:
            return "the factor of its Newton system would be too large"
        cost = splitting.cost(1)
        board.post_forecast(expected_seconds(cost))
        job.post_blocks(splitting)
        del job.form.matrix  # the blocks have its entries now
        return job.run(Method(System(job.form, splitting, job.weights(), load), cost), context)


class _Job:
    """The board's model as the method sees it, and the way back."""

    def __init__(self, matrix: Matrix, board: Board) -> None:
        assert matrix.model
        self._matrix, self._model, self._board = matrix, matrix.model, board
        self._is_root = bool(self._model.integer.any())
        self._gap = _ROOT_GAP if self._is_root else max(board.gap, _LEAST_GAP)
        self._presolved = Presolved(
            replace(self._model, integer=np.zeros_like(self._model.integer))
        )
        model = self._presolved.model
        lower = np.concatenate([model.row_lower, model.column_lower])
        upper = np.concatenate([model.row_upper, model.column_upper])
        self.is_plainly_infeasible = bool(
            ((lower > upper + TOLERANCE) | (lower == np.inf) | (upper == -np.inf)).any()
        )
        if not self.is_plainly_infeasible:
            self.form = StandardForm(model)

    def choose(self, chooser: Chooser, context: Context) -> Splitting | None:
        if given := self._board.given_blocks:
            labels = self._presolved.reduced_labels(given.row_blocks, given.column_blocks)
            return chooser.given(np.concatenate(labels))
        found = chooser.remembered(self._board.memo) or chooser.own(self._presolved.model, context)
        if found:
            self._board.post_memo(chooser.memo(found))
        return found

    def post_blocks(self, splitting: Splitting) -> None:
        if given := self._board.given_blocks:
            self._board.post_blocks(given)
        elif len(splitting.blocks) > 1:
            lines = self.form.line_labels(splitting.labels)
            labels = self._presolved.restored_labels(*lines)
            self._board.post_blocks(Decomposition(self._matrix, *labels))

    def weights(self) -> Floats:
        """The inverse of each node's tolerance."""
        weights = self.form.units / TOLERANCE
        weights[: self.form.kinds.columns] /= min(cost_scale(self._model), 1.0)
        return weights

    def run(self, method: Method, context: Context) -> str | None:
        board, began = self._board, time.process_time()
        for count, measures in enumerate(method.iterates(), 1):
            if context.stopped:
                return None
            if self._is_root and board.relaxation:
                return "another strategy has solved the root LP"
            if self._is_worth_posting(measures, count) and self._post(method.system.values()):
                break
            if count % _FORECAST_EVERY == 0 and count <= _LAST_FORECAST:
                left = max(USUAL_ITERATIONS - count, 2 * _FORECAST_EVERY)
                board.post_forecast(left * (time.process_time() - began) / count)
        else:
            if not self._post(method.system.values(), is_last=True):
                if math.isfinite(board.objective - board.bound):
                    return "rounding keeps it from closing the gap"
                return "it does not converge, as on an infeasible or unbounded LP"
        return "it has solved the root LP" if self._is_root else None

    def _is_worth_posting(self, measures: Measures, count: int) -> bool:
        form, sides = self.form, (measures.primal, measures.dual)
        primal, dual = (side.objective * form.objective_unit + form.offset for side in sides)
        share = abs(primal - dual) / (self._gap * max(abs(primal), abs(dual), 0.5))
        excess = [side.excess for side in sides]
        # Rounding in a large sum may keep the excess up, although the board allows for it.
        is_close = share <= 0.1 or (share <= 1 and max(excess) <= _NEAR)
        return is_close or (count % _INTERIM == 0 and min(excess) <= 1)

    def _post(self, values: Floats, *, is_last: bool = False) -> bool:
        """Whether the job is done."""
        if not np.isfinite(values).all():
            return False
        board, (point, duals) = self._board, self.form.restored(values)
        duals = self._presolved.restored_duals(duals, point)
        point = self._presolved.restored(point)
        checker = Checker(self._presolved.original)
        feasible = checker.accepted(point)
        if self._is_root:
            value, bound = checker.value(point), dual_bound(self._model, duals, point)
            is_optimal = value - bound <= _NEAR * _ROOT_GAP * max(abs(value), 1)
            board.post_duals(duals, feasible if is_optimal else None)
            return is_optimal and feasible is not None
        # The board would repair a near miss by a solver, which takes longer than an iteration.
        if feasible is not None or (is_last and checker.is_near(point)):
            board.post_solution(point, duals)
        else:
            board.post_duals(duals)
        return board.values is not None and board.bound >= board.cutoff
