"""`--strategy dantzig-wolfe`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from decomp_framework import Strategy, register, registry

from .block_solvers.interface import BlockSolver

if TYPE_CHECKING:
    from decomp_framework import Board, Context, Matrix

_BY_SCRIPT = "register()"
"""The registry's name for where such a component came from."""


class DantzigWolfeStrategy(Strategy):
    """Column generation on blocks that rows link: a bound, cuts, dives and branch-and-price."""

    name = "dantzig-wolfe"

    def __getstate__(self) -> dict[str, list[BlockSolver]]:
        """Block solvers that a script has registered go along to the strategy's process."""
        known = registry()
        own = [each for each in known.all(BlockSolver) if known.origin(each) == _BY_SCRIPT]
        return {"block_solvers": own}

    def __setstate__(self, state: dict[str, list[BlockSolver]]) -> None:
        for each in state["block_solvers"]:
            register(each)

    def unsuitable(self, matrix: Matrix) -> str | None:
        if matrix.model and not matrix.model.integer.any():
            return "the model has no integer columns"
        return super().unsuitable(matrix)

    def solve(self, matrix: Matrix, board: Board, context: Context) -> str | None:
        from .solving.campaign import Campaign

        return Campaign(matrix, board, context).run()
