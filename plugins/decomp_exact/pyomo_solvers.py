"""The solvers that Pyomo drives. What their statuses mean is decided here and nowhere else."""

from __future__ import annotations

import logging
import math
import subprocess
import time
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray
from pyomo.common.tempfiles import TempfileManager
from pyomo.core.expr import identify_variables

from decomp_framework import DecompError, InputError, Outcome, Solution

_Ending = pyo.TerminationCondition
_OUTCOMES = {
    _Ending.optimal: Outcome.OPTIMAL,
    _Ending.infeasible: Outcome.INFEASIBLE,
    _Ending.infeasibleOrUnbounded: Outcome.INFEASIBLE,  # no variable is unbounded
}
_NOTHING = Solution(Outcome.LIMIT, -math.inf)
# Pyomo's own `timelimit` does not reach these solvers, or only kills them.
_TIME_LIMIT_OPTION = {
    "gurobi": "TimeLimit",
    "cplex": "timelimit",
    "xpress": "maxtime",
    "glpk": "tmlim",
}
_TIME_SHARE = 0.9  # the solver reports only when it ends, so it must end before the run does
_NEAR_THE_LIMIT = 0.8  # of it; a solver gives up a step for which too little time is left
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
    seconds = math.inf
    if math.isfinite(deadline):
        seconds = max(int(_TIME_SHARE * (deadline - time.time()) - 0.5), 1)
        if option := _TIME_LIMIT_OPTION.get(name.partition("_")[0]):
            solver.options[option] = seconds
        else:
            keywords["timelimit"] = seconds
    if name.endswith("_persistent") and hasattr(solver, "set_instance"):
        solver.set_instance(model)
    TempfileManager.tempdir = str(folder)
    trusted_until = time.monotonic() + _NEAR_THE_LIMIT * seconds
    try:
        results = solver.solve(model, **keywords)
    except Exception as error:
        if isinstance(error, subprocess.TimeoutExpired) or time.monotonic() >= trusted_until:
            return _NOTHING
        raise DecompError(f"The solver {name!r} failed: {error}") from None
    finally:
        TempfileManager.tempdir = None
    return _solution(model, variables, results, at_limit=time.monotonic() >= trusted_until)


def _solution(model: Any, variables: list[Any], results: Any, *, at_limit: bool) -> Solution:
    """At its limit, CBC may say "infeasible" of a feasible MIP, and GLPK of a feasible LP."""
    claim = _OUTCOMES.get(results.solver.termination_condition, Outcome.LIMIT)
    if claim is Outcome.INFEASIBLE:
        return _NOTHING if at_limit else Solution(claim, math.inf)
    values = _point(model, variables, results)
    objective = None if values is None else float(pyo.value(model.border_size))
    if claim is Outcome.OPTIMAL:
        if at_limit or objective is None:
            return Solution(Outcome.LIMIT, -math.inf, objective, values)
        return Solution(claim, objective, objective, values)
    bound = results.problem.lower_bound
    # Some interfaces report the incumbent as both bounds, or a huge number for no bound at all.
    ceiling = _largest_border(model) if objective is None else objective
    proved = variables[0].is_integer() and isinstance(bound, int | float) and bound < ceiling
    return Solution(claim, float(bound) if proved else -math.inf, objective, values)


def _largest_border(model: Any) -> int:
    return sum(variable.ub for variable in identify_variables(model.border_size.expr))


def _point(model: Any, variables: list[Any], results: Any) -> NDArray[np.float64] | None:
    """The solver's values, unless some are missing or fractional where they may not be."""
    if not (len(results.solution) and results.solution(0).variable):
        return None
    for variable in variables:
        variable.value = None  # or the start would stand in for missing values
    results.solver.status = pyo.SolverStatus.ok  # Pyomo would not load after some limits
    model.solutions.load_from(results)
    values = np.array([variable.value for variable in variables], dtype=float)
    # At a limit, some solvers hand back the last LP's solution.
    fractional = variables[0].is_integer() and np.abs(values - values.round()).max() > _WHOLE
    return None if fractional or np.isnan(values).any() else values
