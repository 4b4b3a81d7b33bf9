"""The strategy: find the master quickly, and run the method on it."""

from __future__ import annotations

from contextlib import ExitStack

from decomp_framework import Board, Context, Matrix, make_problem
from decomp_toolkit.dask_cluster import connect

from ..choosing.presolved import PresolvedMatrix
from ..choosing.ranking import is_promising
from ..choosing.search import MasterSearch
from ..choosing.stages import Stages, Traits, stages_of
from ..engine.cluster import ClusterWorkers
from ..engine.method import run_benders
from ..engine.planes import Unsolved
from ..engine.rounds import Rounds
from ..engine.workers import ThreadWorkers, Workers
from ..options import SCHEDULER, SEARCH
from .scores import BoardScores

_SLOW_PRESOLVE = 1_000_000
"""From so many nonzeros on, scenarios that show without a presolve are taken as they are."""


def solve_by_benders(matrix: Matrix, board: Board, context: Context) -> str | None:
    if not (matrix.rows and matrix.columns):
        return "the model has no blocks"
    presolved, stages = _presolved_and_stages(matrix, board, context)
    if not stages:
        return "no small master was found for Benders' method"
    board.post_blocks(board.given_blocks or presolved.restored(stages.decomposition))
    two_stage, scores, backend = (
        stages.two_stage(),
        BoardScores(presolved, board, context),
        context.backend(),
    )
    with ExitStack() as stack:
        workers: Workers
        if address := context.option(SCHEDULER):
            workers = ClusterWorkers(
                two_stage.groups, backend, stack.enter_context(connect(address))
            )
        else:
            workers = ThreadWorkers(two_stage.groups, context, scores.is_over)
        try:
            rounds = Rounds(two_stage, workers, scores, backend)
            run_benders(rounds, backend, context.option(SEARCH))
        except Unsolved as cause:
            return str(cause)
    if rounds.has_integer_recourse and not scores.is_over():
        return "its cuts cannot close the gap that the subproblems' integer columns leave"
    return None


def _presolved_and_stages(
    matrix: Matrix, board: Board, context: Context
) -> tuple[PresolvedMatrix, Stages | None]:
    if given := board.given_blocks:
        presolved = PresolvedMatrix(matrix)
        stages = stages_of(presolved.reduced(given), Traits(presolved.matrix))
        return presolved, stages if len(stages.shares) else None
    is_large = matrix.nonzeros >= _SLOW_PRESOLVE
    if is_large and (found := MasterSearch(make_problem(matrix), context).plain_scenarios()):
        return PresolvedMatrix(matrix, presolve=False), found
    presolved = PresolvedMatrix(matrix)
    found = MasterSearch(make_problem(presolved.matrix), context).quickly()
    return presolved, found if found and is_promising(found) else None
