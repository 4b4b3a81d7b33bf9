"""The purpose behind `tighten`. It runs as one so that the kernel keeps the time for it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from decomp_framework import Context, Decomposition, Model, Outcome, Problem, Result

from ..engine.relaxation import Relaxation
from ..purpose import DantzigWolfe
from ..trial.budget import seconds_for, work_for
from ..trial.choosing import choice_among
from ..trial.entrant import Entrant
from ..trial.trial import Trial
from ..trial.verdict import beats_root, bounds_in_words, lead
from .rows import Rows, rows_for

_LIFTING_SHARE = 0.2


class Finding(NamedTuple):
    """The cuts, and the LP bounds before and after in the model's sense; or why there are none."""

    reason: str
    rows: Rows | None = None
    lp_bound: float | None = None
    bound: float | None = None
    is_root_complete: bool = True


class Tightener(DantzigWolfe):
    def __init__(self, *, always: bool) -> None:
        self._always = always
        self.finding: Finding | None = None

    def choose(
        self, problem: Problem, candidates: Sequence[Decomposition], context: Context
    ) -> Result:
        result, trial = choice_among(problem, candidates, context, for_cuts=not self._always)
        context.offer(result)
        if trial:
            self.finding = self._finding(trial, trial.race.ranked()[0], context)
        return result

    def _finding(self, trial: Trial, leader: Entrant, context: Context) -> Finding:
        if reason := self._objection(trial, leader):
            return Finding(reason)
        context.report("making the cuts")
        rows = rows_for(leader, work_for(context, _LIFTING_SHARE), context)
        if not rows.names:
            return Finding("no cut with safe coefficients was found")
        relaxation, root = trial.relaxation, trial.root.so_far
        before, after = relaxation.lp.bound, _lp_bound(relaxation.model, rows, context)
        to_beat = before if self._always else max(before, root.bound)
        if after is not None and after <= to_beat:
            return Finding("with safe coefficients, they would not raise the bound enough")
        bounds = [before, after]
        if not _has_whole_bounds(relaxation):
            bounds = [_lp_bound(relaxation.stated, added, context) for added in (None, rows)]
        first, last = (None if bound is None else relaxation.factor * bound for bound in bounds)
        return Finding("", rows, first, last, root.is_complete)

    def _objection(self, trial: Trial, leader: Entrant) -> str | None:
        name, root = trial.solver_name, trial.root.so_far
        if leader.ending == "infeasible" or root.bound == math.inf:
            return "the model is infeasible"
        if root.is_solved and not self._always:
            return f"{name} solves this model without branching"
        bounds = bounds_in_words(trial, leader).removesuffix(".")
        if leader.gain <= 1e-9 * (1 + abs(leader.bound)):
            return f"the blocks do not raise the LP's bound. {bounds}"
        if self._always or beats_root(trial, leader):
            return None
        how = "better" if lead(trial, leader) < 0 else "about as well"
        return f"{name}'s own cuts do {how}, so more rows would only slow it down. {bounds}"


def _has_whole_bounds(relaxation: Relaxation) -> bool:
    stated, whole = relaxation.stated, relaxation.model
    same = (stated.column_lower == whole.column_lower) & (stated.column_upper == whole.column_upper)
    return bool(same.all())


def _lp_bound(model: Model, rows: Rows | None, context: Context) -> float | None:
    solver = context.backend().load(model, relaxed=True)
    if rows:
        solver.add_rows(rows.coefficients, rows.sides, np.full(len(rows.sides), math.inf))
    found = solver.solve(seconds_for(context, 2.0), stopped=lambda: context.stopped)
    return found.bound if found.outcome is Outcome.OPTIMAL else None
