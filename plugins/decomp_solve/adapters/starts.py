"""A solution as the start of a highspy, gurobipy or PySCIPOpt model's own solve."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from decomp_framework import InputError

from ..answer import Answer
from ..live_models import is_instance
from .values import values_of


def set_start(model: Any, answer: Answer) -> None:
    """Give a highspy, gurobipy or PySCIPOpt model the solution that `solve` found for it.

    Variables that were added since are left to the solver. A SCIP model that has been solved goes
    back to its original problem, by `freeTransform`.
    """
    if is_instance(model, "highspy", "Highs"):
        _start_highs(model, answer)
    elif is_instance(model, "gurobipy", "Model"):
        _start_gurobi(model, answer)
    elif is_instance(model, "pyscipopt", "Model"):
        _start_scip(model, answer)
    else:
        raise InputError(
            f"set_start takes a highspy, gurobipy or PySCIPOpt model, not a {type(model).__name__}."
        )


def _known(variables: Iterable[Any], answer: Answer) -> tuple[list[Any], list[float]]:
    """Those of the variables that have a value, and their values."""
    values = values_of(answer)
    pairs = [(x, value) for x in variables if (value := values.get(x)) is not None]
    if not pairs:
        raise InputError("This answer is for another model: they have no variable in common.")
    return [x for x, _ in pairs], [value for _, value in pairs]


def _start_highs(model: Any, answer: Answer) -> None:
    import highspy

    variables, values = _known(model.getVariables(), answer)
    if len(variables) == model.getNumCol():
        solution = highspy.HighsSolution()
        solution.col_value = values
        status = model.setSolution(solution)
    else:
        columns = np.array([x.index for x in variables], np.int32)
        status = model.setSolution(len(columns), columns, np.array(values))
    if status == highspy.HighsStatus.kError:
        raise InputError("HiGHS refuses the start. Has the model changed since it was solved?")


def _start_gurobi(model: Any, answer: Answer) -> None:
    model.update()
    model.setAttr("Start" if model.IsMIP else "PStart", *_known(model.getVars(), answer))
    model.update()


def _start_scip(model: Any, answer: Answer) -> None:
    every = model.getVars(transformed=False)
    variables, values = _known(every, answer)
    model.freeTransform()
    # The slack variable that SCIP adds to an indicator constraint has no value either.
    solution = model.createOrigSol() if len(variables) == len(every) else model.createPartialSol()
    for x, value in zip(variables, values, strict=True):
        model.setSolVal(solution, x, value)
    model.addSol(solution)
