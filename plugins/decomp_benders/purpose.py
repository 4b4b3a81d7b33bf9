"""The purpose itself. It loads the search when it runs."""

from __future__ import annotations

from collections.abc import Sequence

from decomp_framework import Context, Decomposition, Form, Problem, Purpose, Result


class Benders(Purpose):
    """A small master of linking columns, and subproblems that are linear once it is fixed."""

    name = "benders"
    suffixes = (".ann",)
    forms = (Form.ARROWHEAD, Form.BORDERED_COLUMNS)

    def candidates(self, problem: Problem, context: Context) -> Sequence[Decomposition]:
        from .choosing.choice import candidates_for

        return candidates_for(problem, context)

    def choose(
        self, problem: Problem, candidates: Sequence[Decomposition], context: Context
    ) -> Result:
        from .choosing.choice import choice_among

        return choice_among(problem, candidates, context)
