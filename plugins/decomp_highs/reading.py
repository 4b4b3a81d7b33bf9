"""What HiGHS's statuses mean. No other file looks at them."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from highspy import HighsModelStatus as Said
from highspy import HighsStatus, SolutionStatus

from decomp_framework import Outcome, Solution
from decomp_toolkit.engines import Run

_OK = HighsStatus.kOk
_FEASIBLE = int(SolutionStatus.kSolutionStatusFeasible)
_OUTCOMES = {
    Said.kOptimal: Outcome.OPTIMAL,
    Said.kInfeasible: Outcome.INFEASIBLE,
    # Both are settled afterwards, by a point and a ray.
    Said.kUnbounded: Outcome.UNBOUNDED,
    Said.kUnboundedOrInfeasible: Outcome.UNBOUNDED,
    Said.kTimeLimit: Outcome.LIMIT,
    Said.kIterationLimit: Outcome.LIMIT,
    Said.kSolutionLimit: Outcome.LIMIT,  # also the limit on nodes
    Said.kInterrupt: Outcome.LIMIT,
}


def read_solution(highs: Any, run: Run, is_mip: bool) -> Solution:
    """The claim of the last run."""
    outcome = _OUTCOMES.get(highs.getModelStatus(), Outcome.FAILED)
    iterations = max(_info(highs, "simplex_iteration_count"), 0)
    nodes = max(_info(highs, "mip_node_count"), 0) if is_mip else 0
    has_point = _info(highs, "primal_solution_status") == _FEASIBLE
    if outcome is Outcome.OPTIMAL and not has_point:
        outcome = Outcome.FAILED
    objective = values = duals = None
    bound = -math.inf
    if has_point and outcome in (Outcome.OPTIMAL, Outcome.LIMIT):
        solution = highs.getSolution()
        objective, values = highs.getObjectiveValue(), np.array(solution.col_value)
        if is_mip and not run.progress:
            for saved in highs.getSavedMipSolutions()[:-1]:
                run.note_point(saved.objective, np.array(saved.col_value))
        elif not is_mip and outcome is Outcome.OPTIMAL:
            bound, duals = objective, np.array(solution.row_dual)
    # Before its first LP, HiGHS may show a bound that it has not proved.
    if is_mip and (outcome is Outcome.OPTIMAL or iterations):
        claimed = _info(highs, "mip_dual_bound")
        bound = claimed if math.isfinite(claimed) else -math.inf
    return Solution(outcome, bound, objective, values, duals, iterations=iterations, nodes=nodes)


def _info(highs: Any, name: str) -> Any:
    """One value comes far sooner than a copy of all, but after some limits it is garbage."""
    status, value = highs.getInfoValue(name)
    return value if status == _OK else getattr(highs.getInfo(), name)
