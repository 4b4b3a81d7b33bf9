"""The strategy: find the master quickly, and run the method on it."""

from __future__ import annotations

from contextlib import ExitStack

from decomp_framework import Board, Context, Matrix, make_problem
from decomp_toolkit.dask_cluster import connect

from .engine.cluster import ClusterCrew
from .engine.crew import Crew, LocalCrew
from .engine.method import run_benders
from .engine.planes import Unsolved
from .engine.rounds import Rounds
from .options import SCHEDULER, SEARCH
from .ranking import is_promising
from .scores import BoardScores
from .search import Search
from .stages import Stages, Traits, stages_of
from .view import View

_DEAR_PRESOLVE = 1_000_000
"""From so many nonzeros on, scenarios that show without a presolve are taken as they are."""


def solve_by_benders(matrix: Matrix, board: Board, context: Context) -> str | None:
    if not (matrix.rows and matrix.columns):
        return "the model has no blocks"
    view, stages = _view_and_stages(matrix, board, context)
    if not stages:
        return "no small master was found for Benders' method"
    board.post_blocks(board.given_blocks or view.lifted(stages.decomposition))
    two_stage, scores, backend = (
        stages.two_stage(),
        BoardScores(view, board, context),
        context.backend(),
    )
    with ExitStack() as stack:
        crew: Crew
        if address := context.option(SCHEDULER):
            crew = ClusterCrew(two_stage.groups, backend, stack.enter_context(connect(address)))
        else:
            crew = LocalCrew(two_stage.groups, context, scores.is_over)
        try:
            rounds = Rounds(two_stage, crew, scores, backend)
            run_benders(rounds, backend, context.option(SEARCH))
        except Unsolved as cause:
            return str(cause)
    if rounds.has_integer_recourse and not scores.is_over():
        return "its cuts cannot close the gap that the subproblems' integer columns leave"
    return None


def _view_and_stages(matrix: Matrix, board: Board, context: Context) -> tuple[View, Stages | None]:
    if given := board.given_blocks:
        view = View(matrix)
        stages = stages_of(view.projected(given), Traits(view.matrix))
        return view, stages if len(stages.shares) else None
    is_large = matrix.nonzeros >= _DEAR_PRESOLVE
    if is_large and (found := Search(make_problem(matrix), context).plain_scenarios()):
        return View(matrix, presolve=False), found
    view = View(matrix)
    found = Search(make_problem(view.matrix), context).quickly()
    return view, found if found and is_promising(found) else None
