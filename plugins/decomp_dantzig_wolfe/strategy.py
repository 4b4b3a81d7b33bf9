"""`--strategy dantzig-wolfe`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from decomp_framework import Strategy

if TYPE_CHECKING:
    from decomp_framework import Board, Context, Matrix


class DantzigWolfeStrategy(Strategy):
    """Column generation on blocks that rows link: a bound, dives for solutions, and cuts."""

    name = "dantzig-wolfe"

    def unsuitable(self, matrix: Matrix) -> str | None:
        if matrix.model and not matrix.model.integer.any():
            return "the model has no integer columns"
        return super().unsuitable(matrix)

    def solve(self, matrix: Matrix, board: Board, context: Context) -> str | None:
        from .solving.campaign import Campaign

        return Campaign(matrix, board, context).run()
