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


class Neighbourhood(Strategy):
    """Improves the best solution by solving a few blocks again, or a slice across them."""

    name = "neighbourhood"

    def unsuitable(self, matrix: Matrix) -> str | None:
        if matrix.model and not matrix.model.integer.any():
            return "the model has no integer columns"
        return super().unsuitable(matrix)

    def solve(self, matrix: Matrix, board: Board, context: Context) -> str | None:
        from .neighbourhood.search import Search

        if not (blocks := board.blocks()):
            return "the model has no blocks"
        board.post_blocks(blocks)
        return Search(blocks, board, context).run()
