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


class ImpliedBounds(NamedTuple):
    asked_lower: Floats
    asked_upper: Floats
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

    def limits(self, x: Floats) -> ImpliedBounds:
        used = self._links @ x
        ends = [(side - used) / self._entries for side in self._sides]
        asked_lower, asked_upper = (
            np.where(self._entries > 0, *ends),
            np.where(self._entries < 0, *ends),
        )
        lower, upper = (side.copy() for side in self._own)
        np.maximum.at(lower, self._place, asked_lower)
        np.minimum.at(upper, self._place, asked_upper)
        return ImpliedBounds(asked_lower, asked_upper, lower, upper)

    def crossing(self, limits: ImpliedBounds) -> Plane | None:
        """The plane under the total by which bounds cross, if any do."""
        excess = limits.lower - limits.upper
        crosses = excess > _CROSSING * (1 + np.minimum(abs(limits.lower), abs(limits.upper)))
        if not crosses.any():
            return None
        slope = self.slope(limits, 1.0 * crosses) + self.slope(limits, -1.0 * crosses)
        return Plane(float(excess[crosses].sum()), slope)

    def slope(self, limits: ImpliedBounds, reduced_costs: Floats) -> Floats:
        """How the cost changes with the first stage, through these bounds.

        A column's reduced cost is the dual of one row that sets the bound against which it presses.
        """
        place, prices = self._place, reduced_costs[self._place]
        sets_lower, sets_upper = (
            limits.asked_lower == limits.lower[place],
            limits.asked_upper == limits.upper[place],
        )
        tight = np.flatnonzero(np.where(prices > 0, sets_lower, sets_upper))
        setter = np.full(len(self.columns), -1)
        setter[place[tight]] = tight
        duals = np.where(setter[place] == np.arange(len(place)), prices / self._entries, 0.0)
        return np.asarray(-(self._by_link @ duals))
