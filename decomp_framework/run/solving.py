"""Runs one method on one problem, then refines and verifies its answer."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..data.decomposition import Decomposition
from ..data.errors import PluginError, Stopped
from ..extend.clock import Clock
from ..extend.component import blame, title
from ..extend.context import Context, Incumbent
from ..extend.interfaces import Decomposer
from ..extend.problem import Problem
from ..extend.registry import registry
from ..extend.result import Result, Status
from .reductions import Reduction, to_form_of


def solve(method: Decomposer, problem: Problem, context: Context) -> Result:
    """The method's verified result for a problem in one of its own forms."""
    if start := context.start:
        context.offer(start)
    try:
        with blame(method):
            result = method.solve(problem, context)
            fault = _fault(method, problem, result)
        if fault:
            raise PluginError(f"{title(method)} gave a wrong answer: {fault}.")
        result = replace(result, status=Status(result.status))
        if result.decomposition and result.status is Status.FEASIBLE and not method.refines_itself:
            result = replace(result, decomposition=context.refine(problem, result.decomposition))
    except Stopped:
        return best_so_far(context._incumbent, method)
    if start and result.status is not Status.OPTIMAL and not problem.violation(start):
        found = result.decomposition
        if not found or problem.measure(start) > problem.measure(found):
            result = replace(result, status=Status.FEASIBLE, decomposition=start, message="")
    return _with_proof(result)


def best_so_far(incumbent: Incumbent, method: Decomposer) -> Result:
    """The result of a method that was stopped before it could return one."""
    bound = incumbent.lower_bound if method.proves else None
    if incumbent.decomposition:
        return _with_proof(Result(Status.FEASIBLE, incumbent.decomposition, bound))
    message = "The run stopped before it had a decomposition. Give it more time."
    return Result(Status.NOT_FOUND, lower_bound=bound, message=message)


def _with_proof(result: Result) -> Result:
    if result.status is Status.OPTIMAL:
        return replace(result, lower_bound=result.border_size)
    if result.lower_bound is None:
        return result
    met = result.lower_bound == result.border_size
    status = Status.OPTIMAL if met else result.status
    return replace(result, status=status, lower_bound=int(result.lower_bound))


def _fault(method: Decomposer, problem: Problem, result: object) -> str | None:
    if not isinstance(result, Result):
        return f"it returned {type(result).__name__} instead of a Result"
    status, found = Status(result.status), result.decomposition
    if (found is not None) != (status in (Status.OPTIMAL, Status.FEASIBLE)):
        return f"it said {status} {'with' if found else 'without'} a decomposition"
    if not method.proves and (status in (Status.OPTIMAL, Status.INFEASIBLE) or result.lower_bound):
        return "it claimed a proof but does not declare `proves = True`"
    for decomposition in (found, *result.alternatives) if found else result.alternatives:
        if fault := problem.violation(decomposition):
            return fault
    if found and (result.lower_bound or 0) > found.border_size:
        return f"its lower bound {result.lower_bound} exceeds its border of {found.border_size}"
    return None


def usable_start(reduction: Reduction, start: Decomposition | None) -> Decomposition | None:
    """The start in the rewritten problem, unless it does not have that problem's form."""
    mapped = start and reduction.apply(start)
    return None if not mapped or reduction.problem.violation(mapped, loads=False) else mapped


def solve_nested(
    problem: Problem, name: str, overrides: Mapping[str, Any], parent: Context
) -> Result | None:
    """What `Context.solve` does."""
    method = registry().find(Decomposer, name)
    if method is None:
        return None
    if reason := problem.impossibility():
        return Result(Status.INFEASIBLE, message=reason, problem=problem)
    changes = {"method": name, "time_limit": None, **overrides}
    if changes["time_limit"] == math.inf:
        changes["time_limit"] = None
    settings = replace(parent.settings, **changes)
    reduction = to_form_of(method, problem)
    incumbent, start = parent._incumbent, None
    if problem is incumbent.problem:
        start = usable_start(reduction, parent.start)
    if reduction.problem is not incumbent.problem:
        incumbent = Incumbent(reduction.problem)
    with Clock(settings.time_limit, parent._clock) as clock:
        context = Context(settings, start=start, _clock=clock, _incumbent=incumbent)
        result = reduction.restore(solve(method, reduction.problem, context))
    return replace(result, problem=problem, settings=settings)
