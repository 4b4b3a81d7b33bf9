"""The board, as the method on the presolved model sees it."""

from __future__ import annotations

from decomp_framework import Board, Context
from decomp_toolkit.arrays import Floats
from decomp_toolkit.reductions.chain import Reduction

_GAP_SHARE = 0.9
"""Duals aim at this share of the gap, since the board may get a little less from them."""


class BoardScores:
    def __init__(self, reduction: Reduction, board: Board, context: Context) -> None:
        self._reduction, self._board, self._context = reduction, board, context
        self.gap, self.wants_duals = board.gap, board.wants_duals
        self.add_bound, self.add_forecast = board.post_bound, board.post_forecast

    @property
    def objective(self) -> float:
        return self._board.objective

    @property
    def cutoff(self) -> float:
        objective, cutoff = self._board.objective, self._board.cutoff
        if self.wants_duals and cutoff < objective:
            return objective - _GAP_SHARE * (objective - cutoff)
        return cutoff

    @property
    def relaxed_point(self) -> Floats | None:
        found = self._board.relaxation
        return None if not found or found.values is None else found.values[self._reduction.columns]

    def is_over(self) -> bool:
        is_closed = self._board.bound >= self._board.cutoff
        return self._context.stopped or (is_closed and not self.wants_duals)

    def add_solution(self, point: Floats) -> bool:
        return self._board.post_solution(self._reduction.restored(point))

    def add_duals(self, duals: Floats) -> None:
        self._board.post_duals(self._reduction.restored_duals(duals))


class FeasibilityScores(BoardScores):
    """For a run without costs, which ends at the first solution."""

    def __init__(self, reduction: Reduction, board: Board, context: Context) -> None:
        super().__init__(reduction, board, context)
        self.wants_duals, self.add_bound = False, self._add_infeasibility

    def _add_infeasibility(self, bound: float) -> None:
        if bound == float("inf"):
            self._board.post_bound(bound)

    def is_over(self) -> bool:
        return super().is_over() or self._board.values is not None
