"""A solve that leaves a linopy model as its own `solve` does."""

from __future__ import annotations

import math
from collections import defaultdict
from itertools import product
from typing import Any

import numpy as np

from decomp_framework import InputError, Matrix
from decomp_toolkit.arrays import Floats

from ..answer import Answer
from ..api import solve
from .libraries import is_instance

_CONDITIONS = {
    "optimal": "optimal",
    "feasible": "suboptimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "unknown": "unknown",
    "time limit": "time_limit",
    "interrupted": "user_interrupt",
}


def solve_linopy(model: Any, decomposition: Any = None, **keywords: Any) -> Answer:
    """`solve`, which also stores the status, objective, solution and known duals in the model.

    `model.status` is "ok" exactly if there is a solution, as linopy shows none otherwise.
    """
    if not is_instance(model, "linopy", "Model"):
        raise InputError(
            f"solve_linopy takes a linopy model, not a {type(model).__name__}. "
            "A PyPSA network gives one by network.optimize.create_model()."
        )
    answer = solve(model, decomposition, **keywords)
    model.reset_solution()
    model.solver = None
    model.status = "warning" if answer.values is None else "ok"
    model.termination_condition = _CONDITIONS[answer.stopped or answer.status]
    model.objective.set_value(math.nan if answer.objective is None else answer.objective)
    if answer.values is not None:
        _store_values(model, answer.values)
    if answer.matrix and answer.duals is not None:
        _store_duals(model, answer.matrix, answer.duals)
    return answer


def _store_values(model: Any, values: Floats) -> None:
    """The columns are the variables that are not masked, in the model's order."""
    first = 0
    for _, variable in model.variables.items():
        is_used = variable.labels.values >= 0
        spread, end = np.full(is_used.shape, np.nan), first + is_used.sum()
        spread[is_used] = values[first:end]
        variable.solution, first = _shaped_as(variable.labels, spread), end


def _store_duals(model: Any, matrix: Matrix, duals: Floats) -> None:
    """The rows keep the model's order too, but free and empty ones are missing."""
    rows = defaultdict(list)
    for (name, place), dual in zip(matrix.constraints, duals.tolist(), strict=True):
        rows[name].append((tuple(place.values()), dual))
    for name, constraint in model.constraints.items():
        labels = constraint.labels
        keys = product(*map(labels.get_index, labels.dims))
        ahead = enumerate(zip(keys, labels.values.flat, strict=True))
        spread = np.full(labels.shape, np.nan)
        for wanted, dual in rows[name]:
            position = next(at for at, (key, label) in ahead if label >= 0 and key == wanted)
            spread.flat[position] = dual
        constraint.dual = _shaped_as(labels, spread)


def _shaped_as(labels: Any, values: Floats) -> Any:
    return labels.copy(data=values).drop_attrs()
