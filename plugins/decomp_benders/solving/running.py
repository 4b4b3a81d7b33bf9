"""The strategy: find the master quickly, and run the method on it."""

from __future__ import annotations

from contextlib import ExitStack, suppress
from dataclasses import replace

import numpy as np

from decomp_framework import Board, Context, Decomposition, Matrix, Model, Stopped, make_problem
from decomp_toolkit.arrays import Floats
from decomp_toolkit.dask_cluster import connect
from decomp_toolkit.numerics.certificates import is_ray
from decomp_toolkit.reductions.chain import Reduction
from decomp_toolkit.structure.stages import stated_stages

from ..choosing.presolved import PresolvedMatrix
from ..choosing.ranking import has_scenarios, is_promising
from ..choosing.search import MasterSearch
from ..choosing.stages import Stages, Traits, stages_of
from ..engine.cluster import ClusterWorkers
from ..engine.method import run_benders
from ..engine.planes import MaybeUnbounded, Unsolved
from ..engine.rounds import Rounds
from ..engine.two_stage import TwoStage
from ..engine.workers import ThreadWorkers, Workers
from ..options import SCHEDULER, SEARCH
from .scores import BoardScores, FeasibilityScores

_SLOW_PRESOLVE = 1_000_000
"""From so many nonzeros on, scenarios that show without a presolve are taken as they are."""
_SMALL_SCENARIO = 10_000
_SECONDS_PER_NONZERO = 7e-6
"""What an LP of scenarios with at most so many nonzeros usually takes, until its rounds tell."""


def solve_by_benders(matrix: Matrix, board: Board, context: Context) -> str | None:
    if not (matrix.model and matrix.rows and matrix.columns):
        return "the model has no blocks"
    presolved, stages = _presolved_and_stages(matrix, board, context)
    if not stages:
        return "no small master was found for Benders' method"
    is_lp, count = not stages.traits.complicating.any(), len(stages.shares)
    if is_lp and has_scenarios(stages) and matrix.nonzeros <= _SMALL_SCENARIO * count:
        board.post_forecast(_SECONDS_PER_NONZERO * matrix.nonzeros)
    blocks = board.given_blocks or presolved.restored(stages.decomposition)
    board.post_blocks(blocks)
    board.post_memo((blocks.row_blocks, blocks.column_blocks, presolved.reduction is not None))
    reduction = presolved.reduction or Reduction(matrix.model)
    try:
        return _run(stages.two_stage(), BoardScores(reduction, board, context), context)
    except MaybeUnbounded as cause:
        if (ray := _improving_ray(matrix.model, context)) is None:
            return str(cause)
    if board.values is None:
        costless = replace(reduction.model, objective=np.zeros(reduction.model.shape[1]))
        with suppress(MaybeUnbounded, Stopped):
            _run(stages.two_stage(costless), FeasibilityScores(reduction, board, context), context)
    if board.values is None:
        return "the model has no optimum, and no solution was found"
    board.post_ray(ray)
    return None


def _run(two_stage: TwoStage, scores: BoardScores, context: Context) -> str | None:
    backend = context.backend()
    with ExitStack() as stack:
        workers: Workers
        if address := context.option(SCHEDULER):
            client = stack.enter_context(connect(address))
            workers = ClusterWorkers(two_stage.groups, backend, client)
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


def _improving_ray(model: Model, context: Context) -> Floats | None:
    """From the LP of the directions, within the unit box, in which any solution can move."""
    directions = replace(
        model,
        row_lower=np.where(np.isfinite(model.row_lower), 0.0, -np.inf),
        row_upper=np.where(np.isfinite(model.row_upper), 0.0, np.inf),
        column_lower=np.where(np.isfinite(model.column_lower), 0.0, -1.0),
        column_upper=np.where(np.isfinite(model.column_upper), 0.0, 1.0),
    )
    ray = context.backend().load(directions, relaxed=True).solve().values
    return ray if ray is not None and is_ray(model, ray) else None


def _presolved_and_stages(
    matrix: Matrix, board: Board, context: Context
) -> tuple[PresolvedMatrix, Stages | None]:
    is_large = matrix.nonzeros >= _SLOW_PRESOLVE
    if known := board.given_blocks or stated_stages(matrix):
        return _with_blocks(known, presolve=known is board.given_blocks or not is_large)
    if board.memo:
        rows, columns, was_presolved = board.memo
        return _with_blocks(Decomposition(matrix, rows, columns), presolve=was_presolved)
    if is_large and (found := MasterSearch(make_problem(matrix), context).plain_scenarios()):
        return PresolvedMatrix(matrix, presolve=False), found
    presolved = PresolvedMatrix(matrix)
    found = MasterSearch(make_problem(presolved.matrix), context).quickly()
    return presolved, found if found and is_promising(found) else None


def _with_blocks(known: Decomposition, *, presolve: bool) -> tuple[PresolvedMatrix, Stages | None]:
    presolved = PresolvedMatrix(known.matrix, presolve=presolve)
    stages = stages_of(presolved.reduced(known), Traits(presolved.matrix))
    return presolved, stages if len(stages.shares) else None
