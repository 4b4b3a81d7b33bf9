"""The solver that CVXPY calls, with an LP or MIP in its conic form."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy.sparse as sp
from cvxpy import settings as keys
from cvxpy.constraints import NonNeg, Zero
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver

from decomp_framework import Matrix, Model

from ..answer import Answer
from .options import as_keywords
from .solving import solve_live

_STATUSES = {
    "optimal": keys.OPTIMAL,
    "feasible": keys.USER_LIMIT,
    "infeasible": keys.INFEASIBLE,
    "unbounded": keys.UNBOUNDED,
    "unknown": keys.SOLVER_ERROR,  # CVXPY raises, as it has no status for a limit without a point
}


class CvxpySolver(ConicSolver):  # type: ignore[misc]
    """`answer` is that of its last solve, for the minimisation that CVXPY has made."""

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True
    SUPPORTED_CONSTRAINTS = MI_SUPPORTED_CONSTRAINTS = (Zero, NonNeg)

    def __init__(self, keywords: Mapping[str, Any]) -> None:
        super().__init__()
        self._keywords = keywords
        self.answer: Answer | None = None

    def name(self) -> str:
        return "DECOMP"

    def import_solver(self) -> None:
        return

    def cite(self, data: Any) -> str:
        return ""

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data, inverse_data = super().apply(problem)
        data[keys.OFFSET] = inverse_data[keys.OFFSET]  # a relative gap depends on it
        return data, inverse_data

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: Mapping[str, Any],
        solver_cache: Any = None,
    ) -> dict[str, Any]:
        model, equations = _model_of(data), data[self.DIMS].zero
        keywords = as_keywords(self._keywords, solver_opts)
        matrix = Matrix(model.coefficients, name="problem", model=model)
        self.answer = answer = solve_live(matrix, keywords, verbose=verbose)
        # CVXPY would keep an earlier solve's duals where it gets none.
        duals = np.full(model.shape[0], np.nan) if answer.duals is None else 0.0 - answer.duals
        return {
            "status": _STATUSES[answer.status],
            "value": answer.objective,
            "primal": answer.values,
            "eq_dual": duals[:equations],
            "ineq_dual": duals[equations:],
            "answer": answer,
        }

    def invert(self, solution: dict[str, Any], inverse_data: Any) -> Any:
        inverted, answer = super().invert(solution, inverse_data), solution["answer"]
        if inverted.status in keys.SOLUTION_PRESENT:
            inverted.opt_val = answer.objective  # only some releases add the offset to it
        inverted.attr = {keys.SOLVE_TIME: answer.seconds, keys.EXTRA_STATS: answer}
        return inverted


def _model_of(data: dict[str, Any]) -> Model:
    """CVXPY's form is Ax + s = b, with s = 0 in the first rows and s ≥ 0 in the others."""
    program, costs, sides = data[keys.PARAM_PROB], data[keys.C], data[keys.B]
    is_equation = np.arange(len(sides)) < data[ConicSolver.DIMS].zero
    lower, upper = np.full(len(costs), -np.inf), np.full(len(costs), np.inf)
    if program.lower_bounds is not None:
        lower[:] = program.lower_bounds
    if program.upper_bounds is not None:
        upper[:] = program.upper_bounds
    binary = [int(index[0]) for index in program.x.boolean_idx]
    integer = np.zeros(len(costs), bool)
    integer[binary + [int(index[0]) for index in program.x.integer_idx]] = True
    lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
    return Model(
        costs,
        np.where(is_equation, sides, -np.inf),
        sides,
        lower,
        upper,
        integer,
        float(data[keys.OFFSET]),
        coefficients=sp.csr_array(data[keys.A]),
    )
