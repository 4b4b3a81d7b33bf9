"""Runs one method or purpose on one problem, and verifies its answer."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..data.decomposition import Decomposition
from ..data.errors import PluginError, Stopped
from ..extend.component import blame, title
from ..extend.context import Context
from ..extend.decomposer import Decomposer
from ..extend.problem import Problem
from ..extend.purpose import Purpose
from ..extend.result import Result, Status
from .incumbent import Incumbent


def solve(method: Decomposer, problem: Problem, context: Context, incumbent: Incumbent) -> Result:
    """The method's verified and refined result for a problem in one of its own forms."""
    if start := context.start:
        context.offer(start)
    try:
        with blame(method):
            result = _verified(method, problem, method.solve(problem, context))
        if result.decomposition and result.status is Status.FEASIBLE and not method.refines_itself:
            result = _with_labels(result, context.refine(problem, result.decomposition))
    except Stopped:
        return best_so_far(method, incumbent)
    if start and result.status is not Status.OPTIMAL and not problem.violation(start):
        found = result.decomposition
        if not found or problem.measure(start) > problem.measure(found):
            result = replace(_with_labels(result, start), status=Status.FEASIBLE, message="")
    return _with_proof(result)


def choose(
    purpose: Purpose, problem: Problem, context: Context, incumbent: Incumbent, *, search: bool
) -> Result:
    """The purpose's verified choice among the start and, with `search`, its own candidates."""
    start = context.start
    given = [start] if start and not problem.violation(start) else []
    for candidate in given:
        context.offer(candidate)
    try:
        with blame(purpose):
            candidates = list(purpose.candidates(problem, context)) if search else []
            known = (candidate.line_blocks for candidate in candidates)
            if given and not any(np.array_equal(given[0].line_blocks, other) for other in known):
                candidates += given
            if candidates:
                result = _verified(purpose, problem, purpose.choose(problem, candidates, context))
                return replace(result, alternatives=result.alternatives[: context.settings.top - 1])
    except Stopped:
        return best_so_far(purpose, incumbent)
    advice = "Give it more time" if context.stopped else "Loosen the load bounds or --border"
    message = f"No decomposition was found for {purpose.name}. {advice}."
    return Result(Status.NOT_FOUND, message=message)


def best_so_far(author: Decomposer | Purpose, incumbent: Incumbent) -> Result:
    """The result of a method or purpose that was stopped before it could return one."""
    bound = incumbent.lower_bound if _proves(author) else None
    if (offered := incumbent.result) and incumbent.problem:
        offered = _verified(author, incumbent.problem, offered)
        return _with_proof(replace(offered, lower_bound=offered.lower_bound or bound))
    if incumbent.decomposition:
        unjudged = f"The run stopped before this decomposition was judged for {author.name}."
        message = "" if incumbent.ranks else unjudged
        return _with_proof(Result(Status.FEASIBLE, incumbent.decomposition, bound, message))
    message = "The run stopped before it had a decomposition. Give it more time."
    return Result(Status.NOT_FOUND, lower_bound=bound, message=message)


def _proves(author: Decomposer | Purpose) -> bool:
    return isinstance(author, Decomposer) and author.proves


def _with_labels(result: Result, found: Decomposition | None) -> Result:
    """A bound on the objective holds only for the decomposition that it was proved with."""
    if found is result.decomposition:
        return result
    return replace(result, decomposition=found, objective_bound=None)


def _with_proof(result: Result) -> Result:
    if result.status is Status.OPTIMAL:
        return replace(result, lower_bound=result.border_size)
    if result.lower_bound is None:
        return result
    met = result.lower_bound == result.border_size
    status = Status.OPTIMAL if met else result.status
    return replace(result, status=status, lower_bound=int(result.lower_bound))


def _verified(author: Decomposer | Purpose, problem: Problem, result: Result) -> Result:
    if fault := _fault(problem, result, _proves(author)):
        raise PluginError(f"{title(author)} gave a wrong answer: {fault}.")
    return replace(result, status=Status(result.status))


def _fault(problem: Problem, result: object, proves: bool) -> str | None:
    if not isinstance(result, Result):
        return f"it returned {type(result).__name__} instead of a Result"
    status, found = Status(result.status), result.decomposition
    if (found is not None) != (status in (Status.OPTIMAL, Status.FEASIBLE)):
        return f"it said {status} {'with' if found else 'without'} a decomposition"
    if not proves and (status in (Status.OPTIMAL, Status.INFEASIBLE) or result.lower_bound):
        return "it claimed a proof but is no method that declares `proves = True`"
    for decomposition in (found, *result.alternatives) if found else result.alternatives:
        if fault := problem.violation(decomposition):
            return fault
    if found and (result.lower_bound or 0) > found.border_size:
        return f"its lower bound {result.lower_bound} exceeds its border of {found.border_size}"
    if (bound := result.objective_bound) and len(bound.row_multipliers) != problem.matrix.rows:
        return "its bound on the objective does not have one multiplier for each row"
    return None
