"""`--strategy benders`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from decomp_framework import Strategy

from .options import SCHEDULER, SEARCH

if TYPE_CHECKING:
    from decomp_framework import Board, Context, Matrix


class BendersStrategy(Strategy):
    """A master of linking columns, and subproblems that give it cuts."""

    name = "benders"
    options = (SEARCH, SCHEDULER)

    def solve(self, matrix: Matrix, board: Board, context: Context) -> str | None:
        from .solving.running import solve_by_benders

        return solve_by_benders(matrix, board, context)
