"""An `Answer` as Pyomo's results."""

from __future__ import annotations

from typing import Any

from pyomo.core import maximize, minimize
from pyomo.opt import Solution, SolutionStatus, SolverResults, SolverStatus, TerminationCondition

from ..answer import Answer
from .pyomo_loading import slacks
from .solving import reduced_costs

_CONDITIONS = {
    "optimal": TerminationCondition.optimal,
    "feasible": TerminationCondition.feasible,
    "infeasible": TerminationCondition.infeasible,
    "unbounded": TerminationCondition.unbounded,
    "unknown": TerminationCondition.noSolution,
    "time limit": TerminationCondition.maxTimeLimit,
    "interrupted": TerminationCondition.userInterrupt,
}


def results_of(answer: Answer, solver_name: str) -> Any:
    """The ending and the bounds, without a solution. A bound that is not known is infinite."""
    results = SolverResults()
    solver, problem = results.solver, results.problem
    condition = _CONDITIONS[answer.stopped or answer.status]
    solver.name = solver_name
    solver.termination_condition = condition
    solver.status = (
        SolverStatus.aborted if answer.stopped else TerminationCondition.to_solver_status(condition)
    )
    solver.termination_message = answer.message
    solver.wallclock_time = answer.seconds
    if not (matrix := answer.matrix) or not (model := matrix.model):
        return results
    problem.name = matrix.name
    problem.sense = maximize if model.maximize else minimize
    problem.number_of_objectives = 1
    problem.number_of_constraints, problem.number_of_variables = matrix.shape
    problem.number_of_nonzeros = matrix.nonzeros
    problem.number_of_binary_variables = int(model.binary.sum())
    problem.number_of_integer_variables = int(model.integer.sum())
    problem.number_of_continuous_variables = int((~model.integer).sum())
    lower, upper = answer.bound, answer.objective
    if model.maximize:
        lower, upper = upper, lower
    if lower is not None:
        problem.lower_bound = lower
    if upper is not None:
        problem.upper_bound = upper
    return results


def solution_of(answer: Answer) -> Any:
    """By the components' names, which is how `model.solutions.load_from` finds them."""
    solution, matrix = Solution(), answer.matrix
    assert matrix
    solution._cuid = False  # `load_from` needs this flag, and nothing public sets it
    solution.status = SolutionStatus(answer.status)
    if answer.stopped:
        solution.status = SolutionStatus.stoppedByLimit
    if answer.objective is not None and answer.bound is not None:
        solution.gap = abs(answer.objective - answer.bound)
    for name, value in answer.by_name().items():
        solution.variable[name] = {"Value": value}
    for row, slack in slacks(answer):
        solution.constraint[matrix.row_names[row]] = {"Slack": slack}
    if answer.duals is not None:
        for name, dual in zip(matrix.row_names, answer.duals.tolist(), strict=True):
            solution.constraint.setdefault(name, {})["Dual"] = dual
        costs = reduced_costs(matrix, answer.duals)
        for name, cost in zip(matrix.column_names, costs, strict=True):
            solution.variable[name]["Rc"] = cost
    return solution
