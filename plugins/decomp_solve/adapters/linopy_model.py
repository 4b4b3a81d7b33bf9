"""A solve that leaves a linopy model as its own `solve` does."""

from __future__ import annotations

import math
import warnings
from collections import defaultdict
from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np

from decomp_framework import DecompWarning, InputError, Matrix
from decomp_toolkit.arrays import Floats

from ..answer import Answer
from ..api import solve
from ..live_models import is_instance
from .options import as_keywords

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
            "For a PyPSA network there is solve_pypsa, or network.optimize.create_model()."
        )
    answer = solve_and_store(model, decomposition, keywords)
    is_of_pypsa = any(name.endswith("nodal_balance") for name in model.constraints)
    if is_of_pypsa and answer.values is not None and answer.duals is None:
        # Without duals, or with NaNs, PyPSA would keep its earlier prices and scale them again.
        for _, constraint in model.constraints.items():
            constraint.dual = _shaped_as(constraint.labels, np.zeros(constraint.labels.shape))
        note = "There are no duals, so PyPSA's prices will be 0. solve_pypsa asks for them."
        warnings.warn(note, DecompWarning, stacklevel=2)
    return answer


def solve_and_store(model: Any, decomposition: Any, keywords: Mapping[str, Any]) -> Answer:
    """Nothing of an earlier solve stays in the model."""
    answer = solve(model, decomposition, **as_keywords(keywords))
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
    """The rows keep the model's order too, but free and empty ones are missing. Theirs is 0."""
    places, rows_of = matrix.constraints, defaultdict(list)
    for row, (name, _) in enumerate(places):
        rows_of[name].append(row)
    for name, constraint in model.constraints.items():
        labels, rows = constraint.labels, rows_of[name]
        positions = np.flatnonzero(labels.values >= 0)
        spread = np.full(labels.shape, np.nan)
        spread.flat[positions] = 0.0
        if len(rows) < len(positions):
            positions = _positions(labels, [places[row][1] for row in rows])
        spread.flat[positions] = duals[rows]
        constraint.dual = _shaped_as(labels, spread)


def _positions(labels: Any, coordinates: list[dict[str, Any]]) -> Any:
    """Where in the flattened labels these coordinates lie. They come in that order."""
    keys = product(*map(labels.get_index, labels.dims))
    ahead = enumerate(zip(keys, labels.values.flat, strict=True))
    wanted = (tuple(place.values()) for place in coordinates)
    return [next(at for at, (key, label) in ahead if label >= 0 and key == each) for each in wanted]


def _shaped_as(labels: Any, values: Floats) -> Any:
    return labels.copy(data=values).drop_attrs()
