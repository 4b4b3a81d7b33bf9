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
        from .search import Search

        return Search(problem, context).run()

    def choose(
        self, problem: Problem, candidates: Sequence[Decomposition], context: Context
    ) -> Result:
        from .stages import Traits, stages_of
        from .verdict import result_for

        traits = Traits(problem.matrix)
        return result_for([stages_of(found, traits) for found in candidates], context.settings.top)
