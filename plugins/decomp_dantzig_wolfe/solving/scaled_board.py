"""The board in the units of a `Relaxation`, whose costs may be scaled."""

from __future__ import annotations

from decomp_framework import Board

from ..engine.relaxation import Relaxation


class ScaledBoard:
    def __init__(self, board: Board, relaxation: Relaxation) -> None:
        self.board, self.factor = board, relaxation.factor

    @property
    def objective(self) -> float:
        return self.board.objective / self.factor

    @property
    def bound(self) -> float:
        return self.board.bound / self.factor

    @property
    def cutoff(self) -> float:
        return self.board.cutoff / self.factor

    @property
    def is_closed(self) -> bool:
        return self.bound >= self.cutoff

    def post_bound(self, bound: float) -> None:
        self.board.post_bound(self.factor * bound)
