"""The component. It loads its code when it runs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from decomp_framework import Strategy

if TYPE_CHECKING:
    from decomp_framework import Board, Context, Matrix


class Neighbourhood(Strategy):
    """Improves the best solution by solving a few blocks again, or a slice across them."""

    name = "neighbourhood"

    def unsuitable(self, matrix: Matrix) -> str | None:
        if matrix.model and not matrix.model.integer.any():
            return "the model has no integer columns"
        return super().unsuitable(matrix)

    def solve(self, matrix: Matrix, board: Board, context: Context) -> str | None:
        from .search import NeighbourhoodSearch

        if not (blocks := board.blocks()):
            return "the model has no blocks"
        board.post_blocks(blocks)
        return NeighbourhoodSearch(blocks, board, context).run()
