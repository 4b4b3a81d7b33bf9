"""IP_P, the pricing problem as an integer program in Pyomo. It runs in a worker process."""

from __future__ import annotations

import math
from typing import Any

from decomp_framework import Backend, Load

from .patterns import Floats, Masks

# A solver proves its bound only up to its tolerances.
_SLACK = 1e-6


def _model(entries: Any, rows: int, load: Load, gains: Floats, penalties: Floats) -> Any:
    import pyomo.environ as pyo

    lines = range(len(gains))
    model = pyo.ConcreteModel()
    inside = model.inside = pyo.Var(lines, domain=pyo.Binary)
    neighbour = model.neighbour = pyo.Var(lines, domain=pyo.Binary)
    rules = model.rules = pyo.ConstraintList()
    rules.add((load.min_rows, sum(inside[line] for line in lines[:rows]), load.max_rows))
    rules.add((load.min_columns, sum(inside[line] for line in lines[rows:]), load.max_columns))
    for row, column in zip(entries[0].tolist(), (entries[1] + rows).tolist(), strict=True):
        rules.add(inside[row] <= inside[column] + neighbour[column])
        rules.add(inside[column] <= inside[row] + neighbour[row])
    loss = 0
    for line, gain, penalty in zip(lines, gains.tolist(), penalties.tolist(), strict=True):
        rules.add(inside[line] + neighbour[line] <= 1)
        loss -= gain * inside[line]
        if math.isinf(penalty):
            neighbour[line].setub(0)
        else:
            loss += penalty * neighbour[line]
    model.loss = pyo.Objective(expr=loss)
    return model


def solve(
    backend: Backend, data: tuple[Any, ...], threshold: float, seconds: float
) -> tuple[list[Masks], float]:
    """The best pattern if it beats the threshold, and a bound on the score."""
    from decomp_toolkit.engines.pyomo_arrays import to_arrays

    model = _model(*data)
    arrays, variables = to_arrays(model)
    solution = backend.load(arrays, precise=True).solve(seconds, cutoff=-threshold)
    patterns = []
    if solution.values is not None:
        inside = [variable.parent_component() is model.inside for variable in variables]
        patterns = [solution.values[inside] > 0.5]
    return patterns, max(-solution.bound, threshold) + _SLACK
