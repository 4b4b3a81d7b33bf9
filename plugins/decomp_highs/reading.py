"""What HiGHS's statuses mean. No other file looks at them."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from highspy import HighsModelStatus as Said
from highspy import SolutionStatus

from decomp_framework import Outcome, Solution
from decomp_toolkit.engines.solutions import without_columns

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


def read_solution(highs: Any, *, is_mip: bool, ceiling: float, at_limit: bool) -> Solution:
    """The last run of a minimisation that sought only points below `ceiling`."""
    if highs.getModelStatus() == Said.kModelEmpty:
        lp = highs.getLp()
        return without_columns(np.array(lp.row_lower_), np.array(lp.row_upper_), lp.offset_)
    outcome, info = _OUTCOMES.get(highs.getModelStatus(), Outcome.FAILED), highs.getInfo()
    iterations, nodes = max(info.simplex_iteration_count, 0), max(info.mip_node_count, 0)
    if at_limit and outcome in (Outcome.INFEASIBLE, Outcome.UNBOUNDED, Outcome.FAILED):
        return Solution(Outcome.LIMIT, -math.inf, iterations=iterations, nodes=nodes)
    feasible = info.primal_solution_status == int(SolutionStatus.kSolutionStatusFeasible)
    objective = info.objective_function_value if feasible else math.inf
    if outcome is Outcome.OPTIMAL and not feasible:
        outcome = Outcome.FAILED
    elif outcome is Outcome.OPTIMAL and objective >= ceiling:
        # A heuristic's point above the ceiling is called optimal once all below it is ruled out.
        outcome = Outcome.INFEASIBLE
    if outcome not in (Outcome.OPTIMAL, Outcome.LIMIT):
        bound = ceiling if outcome is Outcome.INFEASIBLE else -math.inf
        return Solution(outcome, bound, iterations=iterations, nodes=nodes)
    solution, duals, earlier = highs.getSolution(), None, []
    if is_mip:
        # Before its first LP, HiGHS may show a bound that it has not proved.
        proved = outcome is Outcome.OPTIMAL or (iterations and math.isfinite(info.mip_dual_bound))
        bound = min(info.mip_dual_bound, objective, ceiling) if proved else -math.inf
        earlier = [np.array(saved.col_value) for saved in highs.getSavedMipSolutions()[:-1]]
    elif outcome is Outcome.OPTIMAL:
        bound, duals = objective, np.array(solution.row_dual)
    else:
        bound = -math.inf
    return Solution(
        outcome,
        bound,
        objective if feasible else None,
        np.array(solution.col_value) if feasible else None,
        duals,
        earlier=tuple(earlier),
        iterations=iterations,
        nodes=nodes,
    )


def closed_gap_above(highs: Any, ceiling: float) -> bool:
    """Whether a MIP ended within its gap of a point that is not sought, so that others may be."""
    info = highs.getInfo()
    is_closed = highs.getModelStatus() == Said.kOptimal
    return bool(is_closed and info.mip_dual_bound < ceiling <= info.objective_function_value)


def watch(highs: Any, ceiling: float, progress: Callable[[Solution], None]) -> None:
    """Tell `progress` of each better point and bound in the next run of a MIP."""
    best = -math.inf

    def on_point(call: Any) -> None:
        objective, values = call.data_out.objective_function_value, call.data_out.mip_solution
        progress(Solution(Outcome.LIMIT, best, objective, np.array(values)))

    def on_node(call: Any) -> None:
        nonlocal best
        bound = call.data_out.mip_dual_bound
        if math.isfinite(bound) and min(bound, ceiling) > best:
            best = min(bound, ceiling)
            progress(Solution(Outcome.LIMIT, best))

    highs.cbMipImprovingSolution.subscribe(on_point)
    highs.cbMipInterrupt.subscribe(on_node)
