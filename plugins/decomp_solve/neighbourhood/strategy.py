"""The component. It loads its code when it runs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from decomp_framework import Strategy

if TYPE_CHECKING:
    from decomp_framework import Board, Context, Matrix


class Neighbourhood(Strategy):
    """Builds a solution from the root LP or along time, and solves parts of the best one again."""

    name = "neighbourhood"

    def unsuitable(self, matrix: Matrix) -> str | None:
        if matrix.model and not matrix.model.integer.any():
            return "the model has no integer columns"
        return super().unsuitable(matrix)

    def solve(self, matrix: Matrix, board: Board, context: Context) -> str | None:
        from .search import NeighbourhoodSearch

        return NeighbourhoodSearch(matrix, board, context).run()
