"""`milp` and `linprog`, with the arguments and results of `scipy.optimize`."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from decomp_framework import DecompWarning, InputError, Matrix, Model
from decomp_framework.toolkit.errors import unknown_name

from ..answer import Answer
from . import scipy_arguments as arguments
from .options import as_keywords
from .solving import reduced_costs, solve_live

_STATUSES = {"optimal": 0, "infeasible": 2, "unbounded": 3}
_AT_A_LIMIT = 1
_OTHER = 4
_GIVES_A_VERTEX = {
    "highs": False,
    "highs-ipm": False,
    "interior-point": False,
    "highs-ds": True,
    "simplex": True,
    "revised simplex": True,
}
# These belong to one method of one solver, and decomp runs several.
_IGNORED = (
    *("presolve", "node_limit", "mip_max_nodes", "maxiter", "tol"),
    "simplex_dual_edge_weight_strategy",
)


def milp(
    c: Any,
    *,
    integrality: Any = None,
    bounds: Any = None,
    constraints: Any = None,
    options: Mapping[str, Any] | None = None,
) -> Any:
    """As `scipy.optimize.milp`. `options` may also hold the keywords of `solve`.

    The result has the whole `answer` too. Nodes are not counted.

    >>> milp([-3, -2], integrality=1, constraints=([[2, 2]], 0, 5)).x.tolist()
    [2.0, 0.0]
    """
    costs = arguments.costs_of(c)
    rows = arguments.milp_rows(constraints, len(costs))
    model = arguments.model_of(costs, rows, arguments.milp_bounds(bounds, len(costs)), integrality)
    return _result(_solve(model, {}, options))


def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: str = "highs",
    callback: None = None,
    options: Mapping[str, Any] | None = None,
    x0: Any = None,
    integrality: Any = None,
) -> Any:
    """As `scipy.optimize.linprog`. `options` may also hold the keywords of `solve`.

    A simplex `method` insists on a vertex, and `x0` is a start. The result has the whole `answer`
    too. Iterations are not counted.
    """
    if str(method).lower() not in _GIVES_A_VERTEX:
        raise unknown_name("method", method, _GIVES_A_VERTEX)
    if callback is not None:
        raise InputError("linprog takes no callback of SciPy's. Give decomp's in the options.")
    costs = arguments.costs_of(c)
    inequalities = arguments.linprog_rows("ub", A_ub, b_ub, len(costs))
    equations = arguments.linprog_rows("eq", A_eq, b_eq, len(costs))
    limits = arguments.linprog_bounds(bounds, len(costs))
    model = arguments.model_of(costs, [inequalities, equations], limits, integrality)
    wants_vertex = _GIVES_A_VERTEX[method.lower()] and not np.any(integrality)
    answer = _solve(model, {"start": x0, "vertex": wants_vertex or None}, options)
    result = _result(answer)
    result.update(_sensitivities(answer, model, len(inequalities.upper)))
    result.update(slack=result.ineqlin.residual, con=result.eqlin.residual)
    result.update(nit=None, crossover_nit=None)
    return result


def _solve(model: Model, keywords: Mapping[str, Any], options: Mapping[str, Any] | None) -> Answer:
    options = dict(options or {})
    verbose = bool(options.pop("disp", False))
    for name in _IGNORED:
        value = options.pop(name, None)
        if value is not None and value is not True:
            warnings.warn(f"The option {name} is ignored.", DecompWarning, stacklevel=3)
    matrix = Matrix(model.coefficients, name="model", model=model)
    return solve_live(matrix, as_keywords(keywords, options), verbose=verbose)


def _result(answer: Answer) -> Any:
    status = _STATUSES.get(answer.status, _AT_A_LIMIT if answer.stopped else _OTHER)
    has_point = answer.values is not None and answer.status != "unbounded"
    return OptimizeResult(
        status=status,
        success=status == 0,
        message=answer.message,
        x=answer.values if has_point else None,
        fun=answer.objective if has_point else None,
        mip_node_count=None,
        mip_dual_bound=answer.bound,
        mip_gap=answer.gap,
        answer=answer,
    )


def _sensitivities(answer: Answer, model: Model, inequalities: int) -> dict[str, Any]:
    """For each kind of limit, its distance from the solution and the objective's slope in it."""
    kinds = "ineqlin", "eqlin", "lower", "upper"
    residuals: list[Any] = [None] * len(kinds)
    marginals: list[Any] = [None] * len(kinds)
    if (x := answer.values) is not None and answer.status != "unbounded":
        of_rows = np.split(model.row_upper - model.coefficients @ x, [inequalities])
        residuals = [*of_rows, x - model.column_lower, model.column_upper - x]
    if answer.matrix and answer.duals is not None:
        costs = np.array(reduced_costs(answer.matrix, answer.duals))
        of_bounds = np.maximum(costs, 0), np.minimum(costs, 0)
        marginals = [*np.split(answer.duals, [inequalities]), *of_bounds]
    return {
        kind: OptimizeResult(residual=residual, marginals=slopes)
        for kind, residual, slopes in zip(kinds, residuals, marginals, strict=True)
    }
