"""The board in the units of a `Relaxation`, whose costs may be scaled."""

from __future__ import annotations

import math

from decomp_framework import Board, Context
from decomp_toolkit.arrays import Floats

from ..engine.relaxation import Relaxation


class ScaledBoard:
    def __init__(self, board: Board, relaxation: Relaxation, context: Context) -> None:
        self.board, self.factor, self._context = board, relaxation.factor, context
        self._relaxation = relaxation
        self.solutions_found = 0
        """By this strategy, and better than all before."""

    @property
    def objective(self) -> float:
        return self.board.objective / self.factor

    @property
    def bound(self) -> float:
        return self.board.bound / self.factor

    @property
    def cutoff(self) -> float:
        """A bound that reaches this closes the gap."""
        return self._below(1 - 1e-3)  # so that rounding cannot leave the gap open

    @property
    def to_beat(self) -> float:
        """A solution below this is better, though maybe by less than the gap."""
        return self._below(0.1)

    def _below(self, share: float) -> float:
        """The objective less this share of the gap, down to just above the optimum's next step."""
        cutoff, step = self.board.cutoff / self.factor, self._relaxation.step
        if cutoff < self.objective:
            cutoff = self.objective - share * (self.objective - cutoff)
        if not (step and math.isfinite(cutoff)):
            return cutoff
        below = self._relaxation.rounded(cutoff) - step
        return min(cutoff, below + 1e-4 * step + 1e-7 * abs(below - self._relaxation.model.offset))

    def is_over(self) -> bool:
        return self._context.stopped or self.board.bound >= self.board.cutoff

    def post_solution(self, point: Floats) -> bool:
        before = self.board.objective
        is_feasible = self.board.post_solution(point)
        self.solutions_found += self.board.objective < before
        return is_feasible

    def post_bound(self, bound: float) -> None:
        self.board.post_bound(self.factor * self._relaxation.rounded(bound))
