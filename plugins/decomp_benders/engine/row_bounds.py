"""Rows with one column of a subproblem, which a fixed first stage turns into that column's bounds.

Such rows, as in output ≤ capacity, are most of many models. As bounds they cost the solver nothing.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from decomp_toolkit.arrays import Floats, Ints

from .planes import Plane
from .two_stage import Group

_CROSSING = 1e-9
"""Bounds that cross by less than this share are taken to meet."""


class Limits(NamedTuple):
    floors: Floats
    caps: Floats
    """What each row asks of its column."""
    lower: Floats
    upper: Floats
    """The bounds of each of those columns."""


class RowBounds:
    def __init__(self, group: Group, rows: Ints) -> None:
        own, firsts = group.own, group.own.coefficients.indptr[rows]
        self.columns, self._place = np.unique(own.coefficients.indices[firsts], return_inverse=True)
        self._entries, self._links = own.coefficients.data[firsts], group.links[rows]
        self._by_link = self._links.T.tocsr()
        self._sides = own.row_lower[rows], own.row_upper[rows]
        self._own = own.column_lower[self.columns], own.column_upper[self.columns]

    def limits(self, x: Floats) -> Limits:
        used = self._links @ x
        ends = [(side - used) / self._entries for side in self._sides]
        floors, caps = np.where(self._entries > 0, *ends), np.where(self._entries < 0, *ends)
        lower, upper = (side.copy() for side in self._own)
        np.maximum.at(lower, self._place, floors)
        np.minimum.at(upper, self._place, caps)
        return Limits(floors, caps, lower, upper)

    def crossing(self, limits: Limits) -> Plane | None:
        """The plane under the total by which bounds cross, if any do."""
        excess = limits.lower - limits.upper
        crosses = excess > _CROSSING * (1 + np.minimum(abs(limits.lower), abs(limits.upper)))
        if not crosses.any():
            return None
        slope = self.slope(limits, 1.0 * crosses) + self.slope(limits, -1.0 * crosses)
        return Plane(float(excess[crosses].sum()), slope)

    def slope(self, limits: Limits, reduced_costs: Floats) -> Floats:
        """How the cost changes with the first stage, through these bounds.

        A column's reduced cost is the dual of one row that sets the bound against which it presses.
        """
        place, prices = self._place, reduced_costs[self._place]
        is_floor, is_cap = limits.floors == limits.lower[place], limits.caps == limits.upper[place]
        tight = np.flatnonzero(np.where(prices > 0, is_floor, is_cap))
        setter = np.full(len(self.columns), -1)
        setter[place[tight]] = tight
        duals = np.where(setter[place] == np.arange(len(place)), prices / self._entries, 0.0)
        return np.asarray(-(self._by_link @ duals))
