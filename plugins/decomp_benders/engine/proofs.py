"""Cuts from multipliers, so that a solver's mistake makes them weaker but never false.

Any multipliers y of a group's rows leave the reduced costs d = q − Wᵀy, and give for every x

    Q(x) ≥ Σ_i y_i · (side of row i) + Σ_j min (d_j · bound of column j) − (Tᵀy) x

(Neumaier and Shcherbina, 2004). With q = 0 that is a feasibility cut, by Farkas's lemma.
"""

from __future__ import annotations

import math

import numpy as np
import scipy.sparse as sp

from decomp_framework import Model
from decomp_toolkit.arrays import Floats

from .planes import Multipliers, Plane
from .two_stage import Group

ROUNDING = 1e-15
"""The share of its terms by which a bound is lowered. With more, a feasibility cut on a stock near
1e7 would let points pass that break its row."""
DUAL_TOLERANCE = 5e-7
"""In the unit of the costs. No computed reduced cost is exactly zero, so one that points at an
infinite bound may be so large. It is half of what the board allows."""
_CANCELLED = 5e-11
"""And beside that, this share of its terms."""
_ZERO = 1e-14
"""A sum below this share of its terms is their rounding."""


def least_cost(
    reduced: Floats, sizes: Floats, box: tuple[Floats, Floats], near: Floats, tolerance: float
) -> float:
    """The least `reduced @ x` within the box; −∞ if a reduced cost points at an infinite bound.

    One that does so within the tolerance is priced as if its column could move from `near` by its
    own size. `sizes` has the sum of the absolute terms behind each reduced cost.
    """
    places = np.where(reduced > 0, *box)
    amounts = abs(reduced)
    np.copyto(places, near, where=amounts <= _ZERO * sizes)
    if len(unbounded := np.isinf(places).nonzero()[0]):
        if (amounts[unbounded] > tolerance + _CANCELLED * sizes[unbounded]).any():
            return -math.inf
        places[unbounded] = near[unbounded] - np.sign(reduced[unbounded]) * abs(near[unbounded])
    return float(reduced @ places - ROUNDING * (sizes @ abs(places)))


class RowSides:
    """The part of a model's rows in a bound."""

    def __init__(self, model: Model) -> None:
        has_lower, has_upper = np.isfinite(model.row_lower), np.isfinite(model.row_upper)
        self._lower = np.where(has_lower, model.row_lower, 0.0)
        self._upper = np.where(has_upper, model.row_upper, 0.0)
        self._least, self._most = np.where(has_upper, -np.inf, 0), np.where(has_lower, np.inf, 0)

    def signed(self, multipliers: Floats) -> Floats:
        """Without those that point at a missing side."""
        return np.minimum(np.maximum(multipliers, self._least), self._most)

    def total(self, signed: Floats) -> float:
        terms = signed * np.where(signed > 0, self._lower, self._upper)
        return float(terms.sum() - ROUNDING * abs(terms).sum())


class CutProver:
    """Turns multipliers of one group's rows into planes."""

    def __init__(self, group: Group) -> None:
        self._box = group.own.column_lower, group.own.column_upper
        self._width, self.sides = group.own.shape[1], RowSides(group.own)
        by_column = sp.hstack([group.own.coefficients, group.links], format="csr").T.tocsr()
        sizes = abs(by_column.data), by_column.indices, by_column.indptr
        self.by_column, self._sizes = by_column, sp.csr_array(sizes, by_column.shape)

    def plane(
        self, signed: Floats, costs: Floats, near: Floats, x: Floats, tolerance: float
    ) -> Plane | None:
        """None if they prove nothing. `near` and `x` are the point at which they were found."""
        width, sums, sizes = self._width, self.by_column @ signed, self._sizes @ abs(signed)
        own_sizes = sizes[:width] + abs(costs)
        least = least_cost(costs - sums[:width], own_sizes, self._box, near, tolerance)
        if least == -math.inf:
            return None
        slope, link_sizes = -sums[width:], sizes[width:]
        slope[abs(slope) <= _ZERO * link_sizes] = 0.0
        constant = self.sides.total(signed) + least - ROUNDING * float(link_sizes @ abs(x))
        return Plane(constant, slope)


def packed(multipliers: Floats) -> Multipliers:
    rows = multipliers.nonzero()[0]
    return Multipliers(rows.astype(np.int32), multipliers[rows])
