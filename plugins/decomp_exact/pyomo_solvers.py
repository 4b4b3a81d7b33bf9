"""The solvers that Pyomo drives. What their statuses mean is decided here and nowhere else."""

from __future__ import annotations

import logging
import math
import time
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray
from pyomo.common.tempfiles import TempfileManager

from decomp_framework import DecompError, InputError, Outcome, Solution

_Ending = pyo.TerminationCondition
_OUTCOMES = {
    _Ending.optimal: Outcome.OPTIMAL,
    _Ending.infeasible: Outcome.INFEASIBLE,
    _Ending.infeasibleOrUnbounded: Outcome.INFEASIBLE,  # no variable is unbounded
}
# Pyomo's own `timelimit` does not reach these solvers, or only kills them.
_TIME_LIMIT_OPTION = {
    "gurobi": "TimeLimit",
    "cplex": "timelimit",
    "xpress": "maxtime",
    "glpk": "tmlim",
}
_TIME_SHARE = 0.9  # the solver reports only when it ends, so it must end before the run does
_WHOLE = 1e-3


def check_solver(name: str) -> None:
    """Refuse a solver that Pyomo cannot run here."""
    logging.getLogger("pyomo").setLevel(logging.CRITICAL)
    try:
        available = pyo.SolverFactory(name).available(exception_flag=False)
    except Exception:  # each of Pyomo's interfaces has its own way to fail
        available = False
    if not available:
        cause = "is not installed" if name in pyo.SolverFactory else "is not one that Pyomo knows"
        raise InputError(
            f"The solver {name!r} {cause}. `pyomo help --solvers` lists them; leave the option "
            "out to use HiGHS, which is built in."
        )


def solve_in_pyomo(
    model: Any, variables: list[Any], name: str, deadline: float, folder: Path
) -> Solution:
    """Minimise `model.border_size`, from the variables' values if they have any.

    The deadline is in seconds since the epoch. The solver's files go to `folder`.
    """
    solver = pyo.SolverFactory(name)
    keywords: dict[str, Any] = {"load_solutions": False}
    if variables[0].value is not None and getattr(solver, "warm_start_capable", bool)():
        keywords["warmstart"] = True
    if math.isfinite(deadline):
        seconds = max(int(_TIME_SHARE * (deadline - time.time()) - 0.5), 1)
        if option := _TIME_LIMIT_OPTION.get(name.partition("_")[0]):
            solver.options[option] = seconds
        else:
            keywords["timelimit"] = seconds
    if name.endswith("_persistent") and hasattr(solver, "set_instance"):
        solver.set_instance(model)
    TempfileManager.tempdir = str(folder)
    try:
        results = solver.solve(model, **keywords)
    except Exception as error:
        raise DecompError(f"The solver {name!r} failed: {error}") from None
    finally:
        TempfileManager.tempdir = None
    return _solution(model, variables, results)


def _solution(model: Any, variables: list[Any], results: Any) -> Solution:
    outcome = _OUTCOMES.get(results.solver.termination_condition, Outcome.LIMIT)
    if outcome is Outcome.INFEASIBLE:
        return Solution(outcome, math.inf)
    values = _point(model, variables, results)
    objective = None if values is None else float(pyo.value(model.border_size))
    if outcome is Outcome.OPTIMAL:
        return Solution(outcome, objective or 0.0, objective, values)
    bound = results.problem.lower_bound
    is_mip = variables[0].is_integer()
    # Some interfaces report the incumbent as both bounds.
    ceiling = math.inf if objective is None else objective
    proved = is_mip and isinstance(bound, int | float) and bound < ceiling
    return Solution(outcome, float(bound) if proved else -math.inf, objective, values)


def _point(model: Any, variables: list[Any], results: Any) -> NDArray[np.float64] | None:
    """The solver's values, unless some are missing or fractional where they may not be."""
    if not len(results.solution):
        return None
    results.solver.status = pyo.SolverStatus.ok  # Pyomo would not load after some limits
    model.solutions.load_from(results)
    values = np.array([variable.value for variable in variables], dtype=float)
    # At a limit, some solvers hand back the last LP's solution.
    fractional = variables[0].is_integer() and np.abs(values - values.round()).max() > _WHOLE
    return None if fractional or np.isnan(values).any() else values
