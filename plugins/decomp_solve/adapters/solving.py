"""What the libraries' solver objects all ask of `solve`."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from decomp_framework import Matrix, read_matrix
from decomp_toolkit.arrays import Floats

from ..answer import Answer
from ..api import solve


def solve_live(
    model: object,
    keywords: Mapping[str, Any],
    *,
    verbose: bool,
    start_of: Callable[[Any], float | None] | None = None,
    relaxed: bool = False,
) -> Answer:
    """`start_of` gives a variable's present value. `relaxed` drops integrality."""
    keywords = {"progress": verbose, **keywords}
    if start_of or relaxed:
        began = time.monotonic()
        model = matrix = read_matrix(model)
        if relaxed:
            model = _relaxation(matrix)
        if start_of:
            keywords.setdefault("start", _start(matrix, start_of))
        if isinstance(limit := keywords.get("time_limit"), int | float) and limit > 0:
            keywords["time_limit"] = max(limit - (time.monotonic() - began), 0)
    answer = solve(model, **keywords)
    if verbose:
        print(answer.message)
    return answer


def reduced_costs(matrix: Matrix, duals: Floats) -> list[float]:
    """c − Aᵀy."""
    assert matrix.model
    costs: list[float] = (matrix.model.objective - matrix.model.coefficients.T @ duals).tolist()
    return costs


def _start(matrix: Matrix, start_of: Callable[[Any], float | None]) -> Floats | None:
    """A variable without a value is NaN, for the solve to complete. All NaN is no start."""
    values = np.array([start_of(x) for x in matrix.variables], float)
    return None if np.isnan(values).all() else values


def _relaxation(matrix: Matrix) -> Matrix:
    assert matrix.model
    return Matrix(
        matrix.csr,
        name=matrix.name,
        row_names=matrix.row_names,
        column_names=matrix.column_names,
        model=replace(matrix.model, integer=np.zeros(matrix.columns, bool)),
        constraints=matrix.constraints,
        variables=matrix.variables,
    )
