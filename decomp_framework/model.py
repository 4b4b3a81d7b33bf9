"""The parts of an LP or MIP that are not in its constraint matrix."""

from collections.abc import Mapping
from dataclasses import dataclass, field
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
