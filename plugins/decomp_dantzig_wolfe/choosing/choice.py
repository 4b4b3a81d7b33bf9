"""The purpose's two steps: which candidates a model gets, and how they are judged."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from decomp_framework import Context, Decomposition, Outcome, Problem, Result

from ..engine.reformulation import Reformulation
from ..engine.relaxation import Relaxation
from .budget import seconds_for
from .candidates import Candidate, by_pattern, challengers, named
from .results import judged, standing
from .trial import Trial
from .verdict import ILL_SCALED, Verdict, number

_PATTERN_CANDIDATES = 3
_STEERED_CANDIDATES = 8


class Choice(NamedTuple):
    result: Result
    trial: Trial | None
    obstacle: str = ""
    """Why there was no trial, as a clause."""


class _Obstacle(NamedTuple):
    clause: str
    worthwhile: bool | None


def candidates_for(problem: Problem, context: Context) -> list[Candidate]:
    """The pattern's blocks. The trial seeks others itself, once it has tried these."""
    top = _STEERED_CANDIDATES if _is_steered(context) else _PATTERN_CANDIDATES
    found = list(by_pattern(problem, context, top))
    if found or _is_steered(context):
        return found
    return list(challengers(problem, np.zeros(problem.matrix.rows), context))


def choice_among(
    problem: Problem,
    candidates: Sequence[Decomposition],
    context: Context,
    *,
    for_cuts: bool = False,
    persist: bool = False,
) -> Choice:
    """The flags are those of `Trial`."""
    model = problem.matrix.model
    assert model
    if not model.is_linear:
        return _untried(candidates, _Obstacle("the model is not linear", None))
    context.report("solving the LP")
    relaxation = Relaxation.solved(model, seconds_for(context, 2.0), context, exact=for_cuts)
    if obstacle := _obstacle(relaxation):
        return _untried(candidates, obstacle, relaxation)
    is_open = any(isinstance(each, Candidate) for each in candidates) and not _is_steered(context)
    trial = Trial(problem, relaxation, context, for_cuts=for_cuts, persist=persist)
    trial.run(
        _with_start(candidates, context),
        challengers(problem, relaxation.duals, context) if is_open else None,
        lambda: context.offer(standing(trial)),
    )
    return Choice(standing(trial), trial)


def _with_start(candidates: Sequence[Decomposition], context: Context) -> list[Candidate]:
    """The candidates, with the user's own first."""
    start, given, found = context.start, [], []
    for each in candidates:
        is_start = start and np.array_equal(each.row_blocks, start.row_blocks)
        if isinstance(each, Candidate) and not is_start:
            found.append(each)
        else:
            given.append(named(each, "your own", natural=True, favourite=True))
    return given + found


def _is_steered(context: Context) -> bool:
    """Whether the user has said how to search, so that only that search's answers compete."""
    settings = context.settings
    return bool(settings.method != "auto" or settings.by_name or settings.measure)


def _obstacle(relaxation: Relaxation) -> _Obstacle | None:
    """Why a model's candidates have no bounds to be ranked by."""
    outcome = relaxation.lp.outcome
    if outcome is Outcome.INFEASIBLE and not relaxation.is_well_scaled:
        return _Obstacle(f"the LP seems infeasible, but {ILL_SCALED}", None)
    if outcome is Outcome.INFEASIBLE:
        return _Obstacle("the model is infeasible, since its LP is", False)
    if outcome is Outcome.UNBOUNDED:
        return _Obstacle("the LP is unbounded, so the model is unbounded or infeasible", False)
    if outcome is Outcome.LIMIT:
        return _Obstacle("the LP was not solved in time; a longer --time-limit may do", None)
    if outcome is not Outcome.OPTIMAL:
        return _Obstacle("the LP was not solved accurately", None)
    if not relaxation.model.integer.any():
        value = number(relaxation.factor * relaxation.lp.bound)
        return _Obstacle(f"this is an LP, solved already, at {value}", False)
    return None


def _untried(
    candidates: Sequence[Decomposition], obstacle: _Obstacle, relaxation: Relaxation | None = None
) -> Choice:
    opening = "There is no bound" if obstacle.worthwhile is None else "Decomposing does not help"
    text = f"{opening}: {obstacle.clause}. The blocks follow the pattern alone."
    verdict = Verdict(obstacle.worthwhile, text)
    if not relaxation or relaxation.lp.outcome is not Outcome.OPTIMAL:
        return Choice(judged(candidates, verdict), None, obstacle.clause)
    parts, factor = Reformulation(relaxation.model, candidates[0].row_blocks), relaxation.factor
    bound = parts.certificate(parts.prices_from(relaxation.duals), relaxation.lp.bound, factor)
    result = judged(candidates, verdict, bound, lp_bound=bound.value, root_bound=bound.value)
    return Choice(result, None, obstacle.clause)
