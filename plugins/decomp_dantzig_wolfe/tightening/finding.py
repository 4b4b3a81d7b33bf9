"""Whether a trial's cuts are worth adding, and what they do to the LP's bound."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from decomp_framework import Context, Model, Outcome

from ..choosing.budget import seconds_for, work_for
from ..choosing.entrant import Entrant
from ..choosing.trial import Trial
from ..choosing.verdict import beats_root, bounds_in_words, doubts, lead
from ..engine.relaxation import Relaxation
from .rows import Rows, rows_for

CUT_SHORT = "the run was cut short"

_LIFTING_SHARE = 0.2


class Finding(NamedTuple):
    """The cuts, and the LP bounds before and after in the model's sense; or why there are none."""

    reason: str
    rows: Rows | None = None
    lp_bound: float | None = None
    bound: float | None = None
    is_root_complete: bool = True


def finding_of(trial: Trial, *, always: bool) -> Finding:
    """The leader's cuts, if they beat the root; with `always`, if they beat the LP."""
    leader, context = trial.tournament.ranked()[0], trial.context
    if reason := _objection(trial, leader, always):
        return Finding(reason)
    context.report("making the cuts")
    rows = rows_for(leader, work_for(context, _LIFTING_SHARE), context)
    if not rows.names:
        return Finding(CUT_SHORT if context.stopped else "no cut with safe coefficients was found")
    relaxation, root = trial.relaxation, trial.root.so_far
    before, after = relaxation.lp.bound, _lp_bound(relaxation.model, rows, context)
    is_refuted = after is not None and trial.evidence.refutes(after)
    if is_refuted or any(map(rows.cut_off, trial.evidence.points)):
        return Finding("a solution contradicts them. The model is numerically delicate")
    if after == math.inf:
        return Finding("with them the LP is infeasible, which may be due to rounding")
    to_beat = before if always else max(before, root.bound)
    if after is not None and after <= to_beat:
        return Finding("with safe coefficients, they would not raise the bound enough")
    bounds = [before, after]
    if not _has_integral_bounds(relaxation):
        bounds = [_lp_bound(relaxation.stated, added, context) for added in (None, rows)]
    first, last = (None if bound is None else relaxation.factor * bound for bound in bounds)
    return Finding("", rows, first, last, root.is_complete)


def _objection(trial: Trial, leader: Entrant, always: bool) -> str | None:
    name, root = trial.solver_name, trial.root.so_far
    if doubt := doubts(trial):
        return doubt
    if leader.ending == "infeasible" or root.bound == math.inf:
        return "the model is infeasible"
    if root.is_solved and not always:
        return f"{name} solves this model without branching"
    has_gain = leader.gain > 1e-9 * (1 + abs(leader.bound))
    if has_gain and (always or beats_root(trial, leader)):
        return None
    if trial.context.stopped:
        return CUT_SHORT
    bounds = bounds_in_words(trial, leader).removesuffix(".")
    if not has_gain:
        return f"the blocks do not raise the LP's bound. {bounds}"
    how = "better" if lead(trial, leader.bound) < 0 else "about as well"
    return f"{name}'s own cuts do {how}, so more rows would only slow it down. {bounds}"


def _has_integral_bounds(relaxation: Relaxation) -> bool:
    stated, rounded = relaxation.stated, relaxation.model
    has_same_lower = np.array_equal(stated.column_lower, rounded.column_lower)
    return has_same_lower and np.array_equal(stated.column_upper, rounded.column_upper)


def _lp_bound(model: Model, rows: Rows | None, context: Context) -> float | None:
    solver = context.backend().load(model, relaxed=True)
    if rows:
        solver.add_rows(rows.coefficients, rows.sides, np.full(len(rows.sides), math.inf))
    found = solver.solve(seconds_for(context, 2.0), stopped=lambda: context.stopped)
    return found.bound if found.outcome in (Outcome.OPTIMAL, Outcome.INFEASIBLE) else None
