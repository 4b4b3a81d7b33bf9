"""Where the method's solutions and bounds go: to the board of a solve, or into a verdict."""

from __future__ import annotations

from decomp_framework import Board, Context
from decomp_toolkit.arrays import Floats

from ..choosing.presolved import PresolvedMatrix


class BoardScores:
    def __init__(self, presolved: PresolvedMatrix, board: Board, context: Context) -> None:
        self._presolved, self._board, self._context, self.gap = presolved, board, context, board.gap

    @property
    def objective(self) -> float:
        return self._board.objective

    @property
    def cutoff(self) -> float:
        return self._board.cutoff

    def is_over(self) -> bool:
        return self._context.stopped or self._board.bound >= self._board.cutoff

    def add_solution(self, point: Floats) -> bool:
        reduction = self._presolved.reduction
        return self._board.post_solution(reduction.restored(point) if reduction else point)

    def add_bound(self, bound: float) -> None:
        self._board.post_bound(bound)
