"""The back end on an LP. Neither of its methods is always the faster, so both run."""

from __future__ import annotations

import math
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Literal

from decomp_framework import Backend, Board, Capability, Context, Model, Outcome, Solution, Solver
from decomp_toolkit.engines.timing import solve_for
from decomp_toolkit.numerics.certificates import proves_infeasible
from decomp_toolkit.reductions.elastic import elastic

from .endings import failure, post_unbounded

_Method = Literal["dual", "interior"]

_SIMPLEX_HEAD_START = 0.3
_HEAD_START_PER_NONZERO = 4e-6
"""CPU seconds. A small LP then ends at a vertex, and a large one leaves a thread to the blocks."""
_LONGEST_PER_NONZERO = 1.5e-5
"""The same while only one thread is granted, which two methods would have to share."""
_INTERIOR_FROM = 100_000
"""With one thread, an LP with more nonzeros goes to the interior-point method."""
_LEAST_PROOF_SECONDS = 2.0
"""For the ray that proves a model infeasible. It also gets as long as the solve has taken."""
_TICK = 0.05


class PlainLp:
    def __init__(self, model: Model, backend: Backend, board: Board, context: Context) -> None:
        self._model, self._backend, self._board, self._context = model, backend, board, context
        self._is_done, self._has_failed = threading.Event(), False
        self._began = time.process_time()

    def solve(self) -> str | None:
        methods: list[_Method] = ["dual"]
        if Capability.INTERIOR_POINT in self._backend.capabilities:
            methods.insert(0 if self._model.coefficients.nnz > _INTERIOR_FROM else 1, "interior")
        with ThreadPoolExecutor(min(self._context.settings.threads, len(methods))) as pool:
            list(pool.map(self._run, methods))
        return None if self._must_stop() else failure(self._backend)

    def _must_stop(self) -> bool:
        return self._is_done.is_set() or self._context.stopped

    def _run(self, method: _Method) -> None:
        if method == "interior" and self._context.settings.threads > 1:
            self._wait_for_simplex()
        if self._must_stop():
            return
        solver = self._loaded(method, precise=False)
        found = solver.solve(self._context.remaining, stopped=self._must_stop)
        if self._stands(found, is_vertex=method == "dual") or self._mended(solver, found, method):
            self._is_done.set()
        else:
            self._has_failed = True

    def _wait_for_simplex(self) -> None:
        nonzeros = self._model.coefficients.nnz
        while not self._has_failed:
            rate = _HEAD_START_PER_NONZERO if self._context.threads > 1 else _LONGEST_PER_NONZERO
            if time.process_time() > self._began + _SIMPLEX_HEAD_START + rate * nonzeros:
                return
            if self._is_done.wait(_TICK) or self._context.stopped:
                return

    def _loaded(self, method: _Method, *, precise: bool) -> Solver:
        settings = self._context.settings
        solver = self._backend.load(self._model, precise=precise, seed=settings.seed)
        threads = max(settings.threads - 1, 1) if method == "interior" else 1
        solver.tune(threads=threads, lp_method=method)
        return solver

    def _stands(self, found: Solution, *, is_vertex: bool) -> bool:
        """Post it. The bound is the one that the board computes from the duals."""
        board = self._board
        if found.outcome is Outcome.UNBOUNDED:
            return post_unbounded(found, board)
        if found.outcome is Outcome.INFEASIBLE and self._is_proved_infeasible():
            board.post_bound(math.inf)
        elif found.values is not None and found.duals is not None:
            post = board.post_vertex if is_vertex else board.post_solution
            post(found.values, found.duals)
        elif found.values is not None:
            board.post_solution(found.values)
        return board.bound >= board.cutoff

    def _is_proved_infeasible(self) -> bool:
        seconds = _LEAST_PROOF_SECONDS + time.process_time() - self._began
        solver = self._backend.load(elastic(self._model), precise=True)
        duals = solve_for(solver, seconds, self._context).duals
        return duals is not None and proves_infeasible(self._model, duals)

    def _mended(self, first: Solver, found: Solution, method: _Method) -> bool:
        """Go on from an answer that has not passed, with narrower tolerances."""
        if self._must_stop() or (method == "interior" and found.duals is None):
            return False
        solver, seconds = self._loaded("dual", precise=True), self._context.remaining
        if method == "interior" and found.values is not None and found.duals is not None:
            again = solver.crossover(found.values, found.duals, seconds, stopped=self._must_stop)
        else:
            solver.set_basis(first.basis())
            again = solver.solve(seconds, stopped=self._must_stop)
        if found.outcome is again.outcome is Outcome.INFEASIBLE:
            self._board.post_bound(math.inf)  # no ray in time, but the user's solver says so twice
            return True
        return self._stands(again, is_vertex=True)
