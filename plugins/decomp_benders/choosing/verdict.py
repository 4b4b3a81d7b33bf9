"""The choice among the candidates, and what to expect of it, in plain words."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from decomp_framework import BORDER, Result, Status
from decomp_framework.toolkit.text import counted, printable
from decomp_toolkit.structure.describing import joined, phrases_for

from .measuring import SOLVED_GAP, Measurement
from .ranking import SMALL_MASTER, is_classic, is_natural, is_split, ranked
from .stages import Stages

_LISTED = 8
_PROMISING_MASTER = 0.15
_LEAST_DIFFERENCE = 0.1
_SMALL_GAP = 0.02
_NARROWING = 0.1
"""The rounds have paid if the gap is small, or this share of the first."""
_MANY_ROUNDS = 100
"""Fewer do not show that the method is slow."""
_OUTCOMES = {True: "looks worthwhile", None: "may help", False: "unlikely to help"}


def result_for(candidates: Sequence[Stages], top: int, trial: Measurement | None = None) -> Result:
    """The best candidate with its verdict, and the next ones as alternatives."""
    best, *rivals = ranked(candidates)
    rivals = [each for each in rivals if len(each.shares) > 1 or is_classic(each)]
    _, *others = listed = _distinct([best, *rivals], max(top, _LISTED))
    worthwhile, opinion = _measured_opinion(trial) if trial else _opinion(best)
    verdict = " ".join([opinion, *_cautions(best), *_linear_alternative(listed)])
    details: dict[str, Any] = {
        "verdict": verdict,
        "worthwhile": worthwhile,
        "lp_bound": None,
        "root_bound": None,
        "found_by": best.origin,
        "subproblems": len(best.shares),
        "master_rows": int(best.master_rows.sum()),
        "master_columns": best.master_columns,
        "linking_rows": int(best.linking_rows.sum()),
        "budgets": best.budgets,
        "linear_subproblems": best.is_linear,
        "candidates": [_summary(stages) for stages in listed],
    }
    if trial:
        details["candidates"][0] |= _figures(trial, worthwhile)
    return Result(
        Status.FEASIBLE,
        best.shown,
        message=printable(f"{_description(best)} {verdict}"),
        details=details,
        alternatives=tuple(other.shown for other in others[: top - 1]),
    )


def _distinct(candidates: Sequence[Stages], most: int) -> list[Stages]:
    """The first few whose masters differ clearly from all earlier ones."""
    kept: list[Stages] = []
    for stages in candidates:
        differ = (
            (stages.master ^ other.master).sum()
            > _LEAST_DIFFERENCE * (stages.master | other.master).sum()
            for other in kept
        )
        if len(kept) < most and all(differ):
            kept.append(stages)
    return kept


def _description(stages: Stages) -> str:
    matrix, heights = stages.decomposition.matrix, stages.heights
    if stages.shown is not stages.decomposition and len(heights) == stages.shown.blocks:
        heights = stages.shown.rows_per_block
    if not len(heights):
        return "All rows are in the master, which leaves no subproblem."
    noun = "linear subproblem" if matrix.model and stages.is_linear else "subproblem"
    rows = f"{heights.min():,} to " * bool(np.ptp(heights)) + counted(int(heights.max()), "row")
    columns = phrases_for(matrix, matrix.rows + np.flatnonzero(stages.master))
    own_rows = phrases_for(matrix, np.flatnonzero(stages.master_rows))
    if len(own_rows) > 1:
        own_rows = [counted(int(stages.master_rows.sum()), "row")]
    held = [*columns, *own_rows]
    master = f"the master holds {joined(held)}" if held else "the master has no columns of its own"
    text = f"{counted(len(heights), noun)} of {rows}; {master}."
    if not stages.budgets:
        return text
    linking = joined(phrases_for(matrix, np.flatnonzero(stages.linking_rows)))
    return f"{text} It also shares out {linking}, in {counted(stages.budgets, 'budget')}."


def is_worth_measuring(stages: Stages) -> bool:
    model = stages.decomposition.matrix.model
    return bool(model and model.is_linear and _opinion(stages)[0] is not False)


def _measured_opinion(trial: Measurement) -> tuple[bool | None, str]:
    rounds = counted(trial.rounds, "round")
    if trial.is_infeasible:
        return False, f"The model is infeasible, as {rounds} of Benders' method show."
    if trial.gap <= 1.01 * SOLVED_GAP:
        value = f"{trial.objective:,.8g}"
        return True, f"Benders looks worthwhile: it solved the model in {rounds}, at {value}."
    state = "no bound"
    if math.isfinite(trial.gap):
        state = f"a gap of {trial.gap:.2%}, from {trial.bound:,.8g} to {trial.objective:,.8g}"
    elif math.isfinite(trial.bound):
        state = f"the bound {trial.bound:,.8g} and no solution"
    measure = f"after {rounds} it had {state}"
    if trial.obstacle:
        return False, f"Benders is unlikely to help: {trial.obstacle}, and {measure}."
    if trial.gap <= _SMALL_GAP or trial.gap < _NARROWING * trial.first_gap < math.inf:
        return True, f"Benders looks worthwhile: {measure}."
    if trial.rounds >= _MANY_ROUNDS:
        return False, f"Benders is unlikely to help: {measure}."
    return (
        None,
        f"Whether Benders helps is undecided: {measure}. `decomp solve` goes on from there.",
    )


def _figures(trial: Measurement, worthwhile: bool | None) -> dict[str, Any]:
    return {
        "bound": trial.bound if math.isfinite(trial.bound) else None,
        "rounds": trial.rounds,
        "outcome": _OUTCOMES[worthwhile],
        "progress": [list(step) for step in trial.progress],
    }


def _opinion(stages: Stages) -> tuple[bool | None, str]:
    """Whether Benders' method looks worthwhile, or None if the shape cannot tell, and why."""
    model = stages.decomposition.matrix.model
    if len(stages.shares) > 1 and not (stages.master_columns or stages.budgets):
        return False, "Benders is not needed: nothing links the blocks, so solve each by itself."
    if obstacle := _obstacle(stages):
        return False, f"Benders is unlikely to help: {obstacle}."
    if flaw := _flaw(stages):
        return None, f"Benders may help, though {flaw}."
    if not model:
        return None, "The pattern suits Benders, but a bare matrix does not say what is integer."
    if not stages.traits.complicating.any():
        return None, (
            "The shape suits Benders. As the model is an LP, expect a gain only if it is too "
            "large for one solve, or if you solve the subproblems in parallel."
        )
    return True, "By its shape, Benders looks worthwhile: a small master leaves independent LPs."


def _obstacle(stages: Stages) -> str | None:
    if not len(stages.shares):
        return "it needs columns that stay out of the master"
    if not (stages.master_columns or stages.budgets):
        return "the model stays in one piece"
    if stages.master_share > SMALL_MASTER:
        return f"the master has {stages.master_share:.0%} of all columns"
    if is_classic(stages):
        return None
    if not is_split(stages):
        return f"one subproblem keeps {stages.largest_share:.0%} of the nonzeros"
    if is_natural(stages) and (stages.is_linear or stages.master_share <= _PROMISING_MASTER):
        return None
    if not stages.is_linear:
        return "the subproblems are neither LPs nor the scenarios of a small master"
    return f"it takes {stages.master_share:.0%} of all columns to cut the model apart"


def _flaw(stages: Stages) -> str | None:
    model = stages.decomposition.matrix.model
    if not stages.is_linear:
        return "the subproblems are not LPs"
    if not is_split(stages):
        return "most of the model stays in one LP"
    if not is_natural(stages) or stages.master_share > _PROMISING_MASTER:
        return "the master is large"
    if model and not stages.in_subproblems(model.objective != 0):
        return "the subproblems have no costs, and so give only feasibility cuts"
    return None


def _cautions(stages: Stages) -> list[str]:
    found, traits, cautions = stages.decomposition, stages.traits, []
    model = found.matrix.model
    if forced := int((stages.master & (found.column_blocks != BORDER)).sum()):
        cautions.append(
            f"Subproblems share no row or term, so the master takes {counted(forced, 'column')} "
            "that the decomposition has in blocks."
        )
    if stranded := int((stages.master_rows & (found.row_blocks != BORDER)).sum()):
        cautions.append(
            f"The master also takes {counted(stranded, 'row')} that the decomposition has in "
            "blocks, as no subproblem's column is there."
        )
    if kept := stages.in_subproblems(traits.discrete):
        semi = model and stages.in_subproblems(model.semicontinuous)
        noun = "integer or semi-continuous column" if semi else "integer column"
        cautions.append(
            f"The subproblems keep {counted(kept, noun)}, so their duals give no exact cuts. "
            "`decomp solve` uses the integer L-shaped method where it can. CPLEX requires these "
            "columns in the master."
        )
    if kept := stages.in_subproblems(traits.nonlinear):
        cautions.append(
            f"The subproblems are not linear in {counted(kept, 'column')}, and their cuts are "
            "valid only if they are convex."
        )
    if model and not model.is_linear:
        cautions.append("CPLEX's Benders refuses a model that is not linear.")
    return cautions


def _linear_alternative(listed: Sequence[Stages]) -> list[str]:
    linear = (
        at for at, each in enumerate(listed) if each.is_linear and _opinion(each)[0] is not False
    )
    if not (place := next(linear, 0)):
        return []
    size = counted(listed[place].master_columns, "master column")
    return [f"With --top {place + 1}, alternative {place} has linear subproblems and {size}."]


def _summary(stages: Stages) -> dict[str, Any]:
    found = stages.shown
    return {
        "origin": stages.origin,
        "blocks": found.blocks,
        "border_rows": len(found.border_rows),
        "border_columns": len(found.border_columns),
        "largest_share": stages.largest_share,
        "bound": None,
        "rounds": 0,
        "outcome": _OUTCOMES[_opinion(stages)[0]],
        "progress": [],
        "integers_in_blocks": stages.in_subproblems(stages.traits.discrete),
    }
