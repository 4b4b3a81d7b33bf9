"""The components. Each loads its code when it runs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from decomp_framework import Strategy

if TYPE_CHECKING:
    from decomp_framework import Board, Context, Matrix


class Plain(Strategy):
    """The back end on the whole model. It takes the others' solutions and cuts."""

    name = "plain"
    is_baseline = True

    def unsuitable(self, matrix: Matrix) -> str | None:
        return None

    def solve(self, matrix: Matrix, board: Board, context: Context) -> str | None:
        from .plain import solve_whole

        assert matrix.model
        return solve_whole(matrix.model, board, context)
