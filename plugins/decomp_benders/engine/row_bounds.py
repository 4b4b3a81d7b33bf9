"""Rows with one column of a subproblem, which a fixed first stage turns into that column's bounds.

Such rows, as in output ≤ capacity, are most of many models. As bounds they cost the solver nothing.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from decomp_toolkit.arrays import Floats, Ints

from .two_stage import Group

_CROSSING = 2e-7
"""Bounds are taken to meet if that breaks no row by more, beside rounding."""
_ROUNDING = 4e-15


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
        self.rows = rows
        self.columns, self._place = np.unique(own.coefficients.indices[firsts], return_inverse=True)
        self._entries, self._links = own.coefficients.data[firsts], group.links[rows]
        sides, is_positive = (own.row_lower[rows], own.row_upper[rows]), self._entries > 0
        self._sides = np.where(is_positive, *sides), np.where(~is_positive, *sides)
        self._own = own.column_lower[self.columns], own.column_upper[self.columns]
        largest = np.ones(len(self.columns))
        np.maximum.at(largest, self._place, abs(self._entries))
        self._tolerances = _CROSSING / largest

    def implied_by(self, x: Floats) -> ImpliedBounds:
        if not len(self.rows):
            return ImpliedBounds(*self._sides, *self._own)
        used = self._links @ x
        asked_lower, asked_upper = ((side - used) / self._entries for side in self._sides)
        lower, upper = (side.copy() for side in self._own)
        np.maximum.at(lower, self._place, asked_lower)
        np.minimum.at(upper, self._place, asked_upper)
        return ImpliedBounds(asked_lower, asked_upper, lower, upper)

    def crossing(self, bounds: ImpliedBounds) -> Floats | None:
        """If any bounds cross, the multipliers of these rows that prove it."""
        excess = bounds.lower - bounds.upper
        if not (excess > self._tolerances).any():
            return None
        crosses = excess > self._tolerances + _ROUNDING * abs(bounds.lower)
        if not crosses.any():
            return None
        ones = crosses.astype(np.float64)
        return self.multipliers(bounds, ones) + self.multipliers(bounds, -ones)

    def multipliers(self, bounds: ImpliedBounds, reduced_costs: Floats) -> Floats:
        """A column's reduced cost passes to one row that sets the bound it presses on."""
        place, prices = self._place, reduced_costs[self._place]
        sets_lower = (bounds.asked_lower == bounds.lower[place]) & (bounds.asked_lower > -np.inf)
        sets_upper = (bounds.asked_upper == bounds.upper[place]) & (bounds.asked_upper < np.inf)
        tight = np.flatnonzero(np.where(prices > 0, sets_lower, sets_upper))
        setter = np.full(len(self.columns), -1)
        setter[place[tight]] = tight
        return np.where(setter[place] == np.arange(len(place)), prices / self._entries, 0.0)
