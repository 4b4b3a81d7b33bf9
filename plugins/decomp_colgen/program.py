"""IP_P, the pricing problem as an integer program in Pyomo. It runs in a worker process."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from decomp_framework import Load

from .patterns import Floats, Masks

# HiGHS proves its bound only up to its tolerances.
_SLACK = 1e-6


def _model(entries: Any, rows: int, load: Load, gains: Floats, penalties: Floats) -> Any:
    import pyomo.environ as pyo

    lines = range(len(gains))
    model = pyo.ConcreteModel()
    inside = model.inside = pyo.Var(lines, domain=pyo.Binary)
    neighbour = model.neighbour = pyo.Var(lines, domain=pyo.Binary)
    rules = model.rules = pyo.ConstraintList()
    rules.add((load.min_rows, sum(inside[line] for line in lines[:rows]), load.max_rows))
    rules.add((load.min_columns, sum(inside[line] for line in lines[rows:]), load.max_columns))
    for row, column in zip(entries[0].tolist(), (entries[1] + rows).tolist(), strict=True):
        rules.add(inside[row] <= inside[column] + neighbour[column])
        rules.add(inside[column] <= inside[row] + neighbour[row])
    loss = 0
    for line, gain, penalty in zip(lines, gains.tolist(), penalties.tolist(), strict=True):
        rules.add(inside[line] + neighbour[line] <= 1)
        loss -= gain * inside[line]
        if math.isinf(penalty):
            neighbour[line].setub(0)
        else:
            loss += penalty * neighbour[line]
    model.loss = pyo.Objective(expr=loss)
    return model


def solve(data: tuple[Any, ...], threshold: float, seconds: float) -> tuple[list[Masks], float]:
    """The best pattern if it beats the threshold, and a bound on the score."""
    from pyomo.contrib.solver.common.results import TerminationCondition
    from pyomo.contrib.solver.solvers.highs import Highs

    model = _model(*data)
    options = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "mip_feasibility_tolerance": 1e-8}
    outcome = Highs().solve(
        model,
        time_limit=seconds if math.isfinite(seconds) else None,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        solver_options=options | {"objective_bound": -threshold, "parallel": "off"},
    )
    ending = outcome.termination_condition
    if ending in (TerminationCondition.provenInfeasible, TerminationCondition.objectiveLimit):
        return [], threshold + _SLACK
    patterns = []
    if outcome.incumbent_objective is not None:
        values = outcome.solution_loader.get_vars()
        patterns = [np.array([values[line] > 0.5 for line in model.inside.values()])]
    sound = TerminationCondition.convergenceCriteriaSatisfied, TerminationCondition.maxTimeLimit
    if ending not in sound or outcome.objective_bound is None:
        return patterns, math.inf
    # HiGHS's bound says nothing of the subproblems that the threshold cut off.
    return patterns, max(-outcome.objective_bound, threshold) + _SLACK
