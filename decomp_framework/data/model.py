"""The parts of an LP or MIP that are not in its constraint matrix."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Model:
    """Objective, bounds and integrality. A missing bound is infinite."""

    objective: NDArray[np.float64]
    row_lower: NDArray[np.float64]
    row_upper: NDArray[np.float64]
    column_lower: NDArray[np.float64]
    column_upper: NDArray[np.float64]
    integer: NDArray[np.bool_]
    offset: float = 0.0
    maximize: bool = False
    extras: Mapping[str, Any] = field(default_factory=dict)
    """What a linear model cannot hold, kept by the reader for the writers."""


def with_lines(model: Model, rows: NDArray[Any], columns: NDArray[Any]) -> Model:
    """The data of the rows and columns at these indices. `extras` are not renumbered."""
    return replace(
        model,
        objective=model.objective[columns],
        row_lower=model.row_lower[rows],
        row_upper=model.row_upper[rows],
        column_lower=model.column_lower[columns],
        column_upper=model.column_upper[columns],
        integer=model.integer[columns],
    )
