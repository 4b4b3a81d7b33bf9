"""What Gurobi's statuses mean. No other file looks at them."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from gurobipy import GRB

from decomp_framework import Outcome, Solution
from decomp_toolkit.engines import Floats

_OUTCOMES = {
    GRB.OPTIMAL: Outcome.OPTIMAL,
    GRB.INFEASIBLE: Outcome.INFEASIBLE,
    GRB.CUTOFF: Outcome.INFEASIBLE,
    # Neither says that there is a feasible point.
    GRB.UNBOUNDED: Outcome.UNBOUNDED,
    GRB.INF_OR_UNBD: Outcome.UNBOUNDED,
    GRB.TIME_LIMIT: Outcome.LIMIT,
    GRB.NODE_LIMIT: Outcome.LIMIT,
    GRB.INTERRUPTED: Outcome.LIMIT,
    # The user's own gurobi.env may set these.
    GRB.ITERATION_LIMIT: Outcome.LIMIT,
    GRB.SOLUTION_LIMIT: Outcome.LIMIT,
    GRB.USER_OBJ_LIMIT: Outcome.LIMIT,
    GRB.WORK_LIMIT: Outcome.LIMIT,
    GRB.MEM_LIMIT: Outcome.LIMIT,
}


def as_bound(claimed: float) -> float:
    """Gurobi also shows an infinite bound of the wrong sign when it has none."""
    return claimed if abs(claimed) < GRB.INFINITY else -math.inf


def read_solution(
    gurobi: Any, variables: list[Any], duals: Callable[[], Floats] | None
) -> Solution:
    """The last solve. `duals` is given for an LP."""
    outcome = _OUTCOMES.get(gurobi.Status, Outcome.FAILED)
    iterations = int(gurobi.IterCount + gurobi.BarIterCount)
    nodes = 0 if duals else int(gurobi.NodeCount)
    is_optimal = outcome is Outcome.OPTIMAL
    # Short of its end, a continuous solve has only an iterate, which may break the rows.
    is_search = not duals and (gurobi.IsMIP or nodes > 0)
    if not (is_optimal or (is_search and outcome is Outcome.LIMIT)):
        return Solution(outcome, -math.inf, iterations=iterations, nodes=nodes)
    objective = values = None
    if gurobi.SolCount:
        objective, values = gurobi.ObjVal, np.array(gurobi.getAttr("X", variables))
    bound = -math.inf if duals else as_bound(getattr(gurobi, "ObjBound", -math.inf))
    if objective is not None and not is_search and bound == -math.inf:
        bound = objective
    prices = duals() if duals else None
    return Solution(outcome, bound, objective, values, prices, iterations=iterations, nodes=nodes)
