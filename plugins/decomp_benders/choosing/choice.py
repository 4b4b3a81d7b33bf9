"""The purpose's two steps: the search for masters, and the verdict on the best."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from decomp_framework import Context, Decomposition, Form, Problem, Result, make_problem

from .measuring import measured
from .presolved import PresolvedMatrix
from .ranking import ranked
from .search import MasterSearch
from .stages import Proposal, Stages, Traits, stages_of
from .verdict import is_worth_measuring, result_for

_ON_THE_WHOLE_MATRIX = (
    *("blocks", "load", "min_rows", "max_rows", "min_columns", "max_columns", "by_name", "border"),
)
"""These settings speak of the user's own rows and columns, so the search must keep them all."""


def candidates_for(problem: Problem, context: Context) -> list[Decomposition]:
    settings = context.settings
    is_free = not any(getattr(settings, name) for name in _ON_THE_WHOLE_MATRIX)
    presolved = PresolvedMatrix(problem.matrix, presolve=is_free and problem.form is Form.ARROWHEAD)
    if presolved.matrix is not problem.matrix:
        problem = make_problem(presolved.matrix, measure=problem.measure)

    def lifted(stages: Stages) -> Proposal:
        return Proposal.of(presolved.restored(stages.decomposition), stages.origin)

    def offer(stages: Stages) -> None:
        context.offer(result_for([replace(stages, shown=lifted(stages))], 1))

    start = context.start and presolved.reduced(context.start)
    return [lifted(stages) for stages in MasterSearch(problem, context).run(start, offer)]


def choice_among(problem: Problem, candidates: Sequence[Decomposition], context: Context) -> Result:
    presolved = PresolvedMatrix(problem.matrix, presolve=problem.pinned is None)
    traits, top = Traits(presolved.matrix), context.settings.top
    judged = [
        replace(stages_of(presolved.reduced(each), traits), shown=each) for each in candidates
    ]
    best = ranked(judged)[0]
    if not is_worth_measuring(best):
        return result_for(judged, top)
    context.offer(result_for(judged, top))
    return result_for(judged, top, measured(best, context))
