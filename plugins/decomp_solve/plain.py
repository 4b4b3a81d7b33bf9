"""The back end on the whole model."""

from __future__ import annotations

import math
import threading
from dataclasses import replace
from typing import Literal

import numpy as np

from decomp_framework import Board, Capability, Context, Cuts, Model, Outcome, Solution
from decomp_toolkit.arrays import Floats

_GAP_SHARE = 0.98
"""The back end aims a little below the gap, since rounding its solution changes the value."""
_RESTART_LEAD = 0.1
"""The share of the gap by which cuts must lead the back end's own bound to be worth its tree."""
_SIMPLEX_HEAD_START, _HEAD_START_PER_NONZERO = 0.3, 1e-6
"""Seconds. A small LP then ends at a vertex, and a large one leaves a thread to look for blocks."""
_INTERIOR_FROM = 100_000
"""With one thread, an LP with more nonzeros goes to the interior-point method."""


def solve_whole(model: Model, board: Board, context: Context) -> str | None:
    if model.integer.any() or not model.is_linear:
        return _Mip(model, board, context).solve()
    return _solve_lp(model, board, context)


def _post_ending(found: Solution, board: Board) -> bool:
    """Whether the back end's answer stands."""
    is_feasible = found.values is not None and board.post_solution(found.values, found.duals)
    if found.outcome is Outcome.UNBOUNDED:
        if is_feasible and found.ray is not None:
            board.post_ray(found.ray)
        return is_feasible
    board.post_bound(found.bound)
    return found.outcome is not Outcome.FAILED and (is_feasible or found.values is None)


def _failure(context: Context) -> str:
    return f"{context.backend().label} found no answer that passes the check on the model"


def _solve_lp(model: Model, board: Board, context: Context) -> str | None:
    """Neither method is always the faster, so with two threads both run."""
    backend, threads, is_done = context.backend(), context.settings.threads, threading.Event()
    head_start = _SIMPLEX_HEAD_START + _HEAD_START_PER_NONZERO * model.coefficients.nnz

    def run(method: Literal["dual", "interior"]) -> None:
        if is_done.wait(head_start if method == "interior" and threads > 1 else 0):
            return
        solver = backend.load(model, seed=context.settings.seed)
        solver.tune(threads=max(threads - 1, 1) if method == "interior" else 1, lp_method=method)
        found = solver.solve(context.remaining, stopped=lambda: is_done.is_set() or context.stopped)
        if _post_ending(found, board):
            is_done.set()

    methods: list[Literal["dual", "interior"]] = ["dual"]
    if Capability.INTERIOR_POINT in backend.capabilities:
        methods.insert(0 if model.coefficients.nnz > _INTERIOR_FROM else 1, "interior")
    context.map(run, methods)
    return None if is_done.is_set() else _failure(context)


class _Mip:
    def __init__(self, model: Model, board: Board, context: Context) -> None:
        self._model, self._board, self._context = model, board, context
        self._cuts: Cuts | None = None
        self._own_bound, self._own_objective = -math.inf, math.inf

    def solve(self) -> str | None:
        precise = False
        while not self._context.stopped:
            found = self._run(precise)
            if found.outcome is Outcome.LIMIT and self._has_better_cuts():
                self._cuts = self._board.cuts
            elif _post_ending(found, self._board) or self._repaired(found):
                return None
            elif precise:
                return _failure(self._context)
            else:
                precise = True
        return None

    def _run(self, precise: bool) -> Solution:
        board, context, backend = self._board, self._context, self._context.backend()
        solver = backend.load(self._model, precise=precise, seed=context.settings.seed)
        solver.tune(threads=context.settings.threads)
        if cuts := self._cuts:
            solver.add_rows(cuts.coefficients, cuts.sides, np.full(len(cuts.sides), math.inf))
        if Capability.INCOMING_POINTS in backend.capabilities:
            solver.take_points(self._better_point)
        self._own_objective = board.objective
        return solver.solve(
            context.remaining,
            gap=_GAP_SHARE * board.gap,
            start=board.values,
            stopped=lambda: context.stopped or self._has_better_cuts(),
            progress=self._note,
        )

    def _note(self, found: Solution) -> None:
        if found.values is not None and found.objective is not None:
            self._own_objective = min(self._own_objective, found.objective)
            self._board.post_solution(found.values)
        self._own_bound = max(self._own_bound, found.bound)
        self._board.post_bound(found.bound)

    def _better_point(self) -> Floats | None:
        objective = self._board.objective
        if objective >= self._own_objective - 1e-9 * abs(objective) or objective == math.inf:
            return None
        self._own_objective = objective
        return self._board.values

    def _has_better_cuts(self) -> bool:
        cuts, own = self._board.cuts, self._own_bound
        if cuts is None or cuts is self._cuts or cuts.bound <= own:
            return False
        gap = min(self._board.objective - own, abs(cuts.bound))
        return cuts.bound - own >= _RESTART_LEAD * gap

    def _repaired(self, found: Solution) -> bool:
        """A nearly whole value times a big M can break a row. The other columns may make up."""
        model = self._model
        if found.values is None or found.outcome is Outcome.UNBOUNDED:
            return False
        whole = found.values.round()
        fixed = replace(
            model,
            column_lower=np.where(model.integer, whole, model.column_lower),
            column_upper=np.where(model.integer, whole, model.column_upper),
        )
        solver = self._context.backend().load(fixed, precise=True)
        point = solver.solve(self._context.remaining).values
        if point is not None:
            self._board.post_solution(point)
        return found.bound >= self._board.cutoff
