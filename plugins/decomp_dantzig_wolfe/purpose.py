"""`--for dantzig-wolfe`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from decomp_framework import Form, Purpose

if TYPE_CHECKING:
    from decomp_framework import Context, Decomposition, Matrix, Problem, Result


class DantzigWolfe(Purpose):
    """For branch-and-price: the blocks with the best bound for their cost, and a verdict."""

    name = "dantzig-wolfe"
    suffixes = (".dec", ".block")
    forms = (Form.ARROWHEAD, Form.BORDERED)

    def unsuitable(self, matrix: Matrix) -> str | None:
        return None if matrix.model else f"{matrix.name} is a bare matrix, with no objective"

    def candidates(self, problem: Problem, context: Context) -> Sequence[Decomposition]:
        from .choosing.choice import candidates_for

        return candidates_for(problem, context)

    def choose(
        self, problem: Problem, candidates: Sequence[Decomposition], context: Context
    ) -> Result:
        from .choosing.choice import choice_among

        return choice_among(problem, candidates, context).result
