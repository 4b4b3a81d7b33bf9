"""The bounds on integer columns that the root LP's duals prove for every better solution.

With the duals' bound z and a reduced cost d_j > 0, a solution has at least the value
z + d_j (x_j − l_j). So below the cutoff, x_j ≤ l_j + (cutoff − z) / d_j; and likewise for d_j < 0.
"""

from __future__ import annotations

import numpy as np

from decomp_framework import Model
from decomp_toolkit.arrays import Floats
from decomp_toolkit.numerics.certificates import dual_bound, signed_duals

_NOISE = 1e-9
"""The share of its terms by which a reduced cost is taken to be smaller than computed."""
_MARGIN = 1e-6
"""What the tolerances of a solution may take off its value, as a share of that; and off a step."""


class ReducedCosts:
    """
    >>> model = Model([1, 5], [1], [np.inf], [0, 0], [9, 9], [True] * 2, coefficients=[[1, 1]])
    >>> ReducedCosts(model, np.array([1.0])).limits(10.0)[1].tolist()
    [9.0, 2.0]
    """

    def __init__(self, model: Model, duals: Floats, point: Floats | None = None) -> None:
        self._model, self._bound = model, dual_bound(model, duals, point)
        a, duals = model.coefficients, signed_duals(model, duals)
        self.values: Floats = model.objective - duals @ a
        noise = _NOISE * (abs(model.objective) + abs(duals) @ abs(a))
        self._sizes = np.where(model.integer, np.maximum(abs(self.values) - noise, 0.0), 0.0)
        self._price_of_tolerance = _MARGIN * float(abs(duals).sum())

    def limits(self, cutoff: float) -> tuple[Floats, Floats]:
        lower, upper = self._model.column_lower, self._model.column_upper
        room = max(cutoff - self._bound, 0.0) + _MARGIN * abs(cutoff) + self._price_of_tolerance
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            steps = room / self._sizes + _MARGIN
            highest = np.where(self.values > 0, np.floor(lower + steps), np.inf)
            lowest = np.where(self.values < 0, np.ceil(upper - steps), -np.inf)
        is_known = np.isfinite(np.where(self.values > 0, lower, upper)) & np.isfinite(steps)
        return (
            np.where(is_known, np.maximum(lower, lowest), lower),
            np.where(is_known, np.minimum(upper, highest), upper),
        )
