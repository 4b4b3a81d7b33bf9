"""The component. It loads its code when it runs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from decomp_framework import Strategy

if TYPE_CHECKING:
    from decomp_framework import Board, Context, Matrix


class Plain(Strategy):
    """The back end on the whole model. It takes the others' solutions and cuts."""

    name = "plain"
    is_baseline = True

    def __init__(self, solver_options: Mapping[str, object] | None = None) -> None:
        self._solver_options = solver_options

    def unsuitable(self, matrix: Matrix) -> str | None:
        return None

    def solve(self, matrix: Matrix, board: Board, context: Context) -> str | None:
        from .lp import PlainLp
        from .mip import PlainMip

        assert matrix.model
        backend = context.backend()
        if self._solver_options:
            backend = backend.with_options(self._solver_options)
        is_lp = matrix.model.is_linear and not matrix.model.integer.any()
        return (PlainLp if is_lp else PlainMip)(matrix.model, backend, board, context).solve()
