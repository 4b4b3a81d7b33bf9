"""The purpose's two steps: which candidates a model gets, and how they are judged."""

from __future__ import annotations

from collections.abc import Sequence

from decomp_framework import Context, Decomposition, Outcome, Problem, Result

from ..engine.reformulation import Reformulation
from ..engine.relaxation import Relaxation
from .budget import seconds_for
from .candidates import Candidate, by_pattern, proposals
from .results import judged, standing
from .trial import Trial
from .verdict import Verdict, number

_PATTERN_CANDIDATES = 8
BY_PATTERN = "The blocks follow the pattern alone."


def candidates_for(problem: Problem, context: Context) -> list[Candidate]:
    relaxation = _relaxed(problem, context)
    if _is_steered(context) or _without_trial(relaxation):
        found = list(by_pattern(problem, context, _PATTERN_CANDIDATES))
    else:
        assert relaxation
        found = []
        for each in proposals(problem, relaxation, context):
            context.offer(each)
            found.append(each)
            if context.stopped:
                break
    for each in found:
        each.relaxation = relaxation
    return found


def choice_among(
    problem: Problem,
    candidates: Sequence[Decomposition],
    context: Context,
    *,
    for_cuts: bool = False,
) -> tuple[Result, Trial | None]:
    """The result, and the trial behind it if the model could have one."""
    own = [each for each in candidates if isinstance(each, Candidate)]
    relaxation = own[0].relaxation if own else _relaxed(problem, context)
    if verdict := _without_trial(relaxation):
        return _untried(candidates, verdict, relaxation), None
    assert relaxation
    trial = Trial(problem, relaxation, context, for_cuts=for_cuts)
    merge = bool(own) and not _is_steered(context)
    trial.run(candidates, lambda: context.offer(standing(trial)), merge=merge)
    return standing(trial), trial


def _is_steered(context: Context) -> bool:
    """Whether the user has said how to search, so that only that search's answers compete."""
    settings = context.settings
    return bool(settings.method != "auto" or settings.by_name or settings.measure)


def _relaxed(problem: Problem, context: Context) -> Relaxation | None:
    model = problem.matrix.model
    assert model
    if not model.is_linear:
        return None
    context.report("solving the LP")
    return Relaxation(model, seconds_for(context, 2.0), context)


def _without_trial(relaxation: Relaxation | None) -> Verdict | None:
    """The verdict on a model whose candidates have no bounds to be ranked by."""
    if not relaxation:
        return Verdict(None, f"The model is not linear, so there is no bound. {BY_PATTERN}")
    outcome = relaxation.lp.outcome
    if outcome is Outcome.INFEASIBLE:
        return Verdict(False, f"The model is infeasible, since its LP is. {BY_PATTERN}")
    if outcome is Outcome.UNBOUNDED:
        text = "The LP is unbounded, so the model is unbounded or infeasible."
        return Verdict(False, f"{text} {BY_PATTERN}")
    if outcome is not Outcome.OPTIMAL:
        why = "in time; a longer --time-limit may do" if outcome is Outcome.LIMIT else "accurately"
        return Verdict(None, f"There is no bound, as the LP was not solved {why}. {BY_PATTERN}")
    if not relaxation.model.integer.any():
        value = number(relaxation.factor * relaxation.lp.bound)
        text = f"Decomposing does not look worthwhile: this is an LP, solved already, at {value}."
        return Verdict(False, f"{text} {BY_PATTERN}")
    return None


def _untried(
    candidates: Sequence[Decomposition], verdict: Verdict, relaxation: Relaxation | None
) -> Result:
    if not relaxation or relaxation.lp.outcome is not Outcome.OPTIMAL:
        return judged(candidates, verdict)
    parts, factor = Reformulation(relaxation.model, candidates[0].row_blocks), relaxation.factor
    bound = parts.certificate(parts.prices_from(relaxation.duals), relaxation.lp.bound, factor)
    return judged(candidates, verdict, bound, lp_bound=bound.value, root_bound=bound.value)
