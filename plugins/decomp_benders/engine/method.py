"""Benders' method from start to end: a first point, the LP phase, and then the integer master."""

from __future__ import annotations

import math
from contextlib import suppress

import numpy as np

from decomp_framework import Backend, Capability, InputError, Model
from decomp_toolkit.arrays import Floats

from .convergence import Convergence
from .cuts import FEASIBILITY
from .forecast import Forecast
from .integer_master import IntegerMaster
from .planes import Unsolved
from .rounding import rounded_first_stage
from .rounds import Rounds
from .separation import Separator
from .tree import MasterTree
from .two_stage import TwoStage

_MOST_SAMPLED = 8
_SAMPLE_NONZEROS = 15_000
"""A first point comes from so large a sample of the blocks. A larger one costs more than rounds."""
_LEVELS_FROM = 500
"""With so many nonzeros in a group for each entry of its cut, rounds cost more than level steps."""
_LP_PHASE_GAP = 1e-3
_GAP_SHARE = 0.9
_ROUNDING_PENALTIES = 3
"""So often the penalty is raised for a rounded first stage whose subproblems still pay it."""
_MOST_TREE_INTEGERS = 100
"""With more, the back end's own cuts and presolve outweigh keeping one tree."""


def run_benders(rounds: Rounds, backend: Backend, search: str = "auto") -> None:
    """`search` says how an integer master is solved: "tree", "repeated" or "lazy"."""
    stages, scores = rounds.stages, rounds.scores
    if search == "lazy" and Capability.LAZY_ROWS not in backend.capabilities:
        raise InputError(f"{backend.label} has no lazy rows.")
    if (start := _first_point(rounds, backend)) is None:
        scores.add_bound(math.inf)
        return
    by_levels = Capability.INTERIOR_POINT in backend.capabilities and _has_costly_rounds(stages)
    if stages.model.integer.any():
        _solve_mip(rounds, start, backend, search, by_levels)
        return
    aim = _GAP_SHARE * scores.gap
    forecast = Forecast(stages, aim, scores.add_forecast)
    point = Convergence(rounds, by_levels=by_levels).run(start, aim, forecast.note)
    if scores.wants_duals and point and point.duals:
        rounds.post_duals(point.duals)


def _solve_mip(rounds: Rounds, x: Floats, backend: Backend, search: str, by_levels: bool) -> None:
    stages, scores, separator = rounds.stages, rounds.scores, Separator(rounds)
    phase, bound = Convergence(rounds, by_levels=by_levels), -math.inf

    def is_overtaken(gap: float = math.inf) -> bool:
        return by_levels and scores.relaxed_point is not None

    if not is_overtaken():
        with suppress(Unsolved):  # with its integer columns fixed, a model's numbers are milder
            if (point := phase.run(x, _LP_PHASE_GAP, is_overtaken)) is None:
                return
            bound = point.bound
    x = phase.best.x if phase.best else x
    if is_overtaken() and (relaxed := scores.relaxed_point) is not None:
        _try_rounding(rounds, separator, x := stages.first_stage_of(relaxed), backend)
        if not separator.is_exact:  # so the cuts would prove little more than the LP has
            return
        with suppress(Unsolved):
            phase.run(x, _LP_PHASE_GAP)
    elif (by_levels or not stages.master.integer.any()) and not scores.is_over():
        _try_rounding(rounds, separator, x, backend)
    rounds.wants_feasibility_cuts = True
    if scores.is_over():
        return
    if not stages.master.integer.any():
        Convergence(rounds, by_levels=by_levels).run(x, _GAP_SHARE * scores.gap)
        return
    if search == "auto":
        search = _search_for(stages.master, by_levels, backend)
    with suppress(Unsolved):
        if search == "repeated":
            IntegerMaster(rounds, separator, backend).solve_repeatedly(by_levels=by_levels)
        elif search == "lazy":
            IntegerMaster(rounds, separator, backend).solve_lazily()
    if search == "tree" or separator.is_exact:  # it also proves what the back end has left open
        MasterTree(rounds, separator).run(bound)


def _try_rounding(rounds: Rounds, separator: Separator, relaxed: Floats, backend: Backend) -> None:
    """Fix the master near its relaxed optimum, and solve the blocks."""
    if (x := rounded_first_stage(rounds.stages, relaxed, backend)) is None:
        return
    with suppress(Unsolved):
        found = rounds.evaluate(x)
        for _ in range(_ROUNDING_PENALTIES):
            if found.is_exact or any(cut.group == FEASIBILITY for cut in found.cuts):
                break
            rounds.raise_penalty()
            found = rounds.evaluate(x)
        rounds.master.add(found.cuts)
        rounds.post(found)
        if rounds.has_integer_recourse:
            rounds.master.add(separator.solve_integer_recourse(found))


def _search_for(first_stage: Model, has_costly_rounds: bool, backend: Backend) -> str:
    if has_costly_rounds and not first_stage.integer.all():  # each point must first settle
        return "repeated"
    if Capability.LAZY_ROWS in backend.capabilities:
        return "lazy"
    return "tree" if first_stage.integer.sum() <= _MOST_TREE_INTEGERS else "repeated"


def _has_costly_rounds(stages: TwoStage) -> bool:
    cut_entries = sum(len(group.touched) + 1 for group in stages.groups)
    return bool(stages.block_nonzeros.sum() >= _LEVELS_FROM * cut_entries)


def _first_point(rounds: Rounds, backend: Backend) -> Floats | None:
    """The best first stage for a few of the blocks; or else the master's. None if it has none."""
    stages, master = rounds.stages, rounds.master
    affordable = int(_SAMPLE_NONZEROS / max(stages.block_nonzeros.mean(), 1))
    if count := min(affordable, _MOST_SAMPLED, stages.blocks // 2):
        blocks = ((np.arange(count) + 0.5) * stages.blocks / count).astype(int)
        values = backend.load(stages.sample(blocks), relaxed=True).solve().values
        if values is not None:
            return np.clip(values[: len(master.lower)], master.lower, master.upper)
    point = master.solve()
    return point.x if point else None
