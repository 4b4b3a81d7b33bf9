"""`--strategy interior`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from decomp_framework import Option, Strategy

if TYPE_CHECKING:
    from decomp_framework import Board, Context, Matrix

SCHEDULER = Option("scheduler", "", "The address of a Dask scheduler, for the blocks.")
_LARGE_MIP = 50_000
"""With fewer nonzeros, the simplex method has a MIP's root before this strategy has started."""


class Interior(Strategy):
    """An interior-point method that factors block by block, for an LP or a large MIP's root."""

    name = "interior"
    options = (SCHEDULER,)
    forecasts = True

    def unsuitable(self, matrix: Matrix) -> str | None:
        if matrix.model and matrix.model.integer.any() and matrix.nonzeros < _LARGE_MIP:
            return "the root of so small a MIP is quick for the simplex method"
        return super().unsuitable(matrix)

    def solve(self, matrix: Matrix, board: Board, context: Context) -> str | None:
        from .solving import solve_by_interior_point

        return solve_by_interior_point(matrix, board, context, context.option(SCHEDULER))
