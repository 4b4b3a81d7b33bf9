"""The bounds that follow from a restriction, so that pricing gives proper columns."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from decomp_toolkit.arrays import ROUNDING, entry_rows

from ..engine.reformulation import Column, Reformulation
from ..engine.restriction import Restriction

_ROUNDS = 3
_TOLERANCE = 1e-6


class Propagator:
    """Narrows the integer columns by the border rows. A copy counts once for each piece left."""

    def __init__(self, parts: Reformulation) -> None:
        self._parts, border = parts, slice(len(parts.master_rows))
        self._coupling = parts.coupling[border]
        self._a = sp.hstack([parts.master.coefficients[border], self._coupling], format="csr")
        self._rows = entry_rows(self._a)
        self._sides = parts.master.row_lower[border], parts.master.row_upper[border]
        self._integer = np.r_[parts.master.integer, parts.stacked.integer]
        self._tied = np.flatnonzero(np.isin(parts.first_copies, parts.tied))
        self._tied_to = np.searchsorted(parts.own_columns, parts.origin[self._tied])

    def taking(self, restriction: Restriction, column: Column, times: int = 1) -> Restriction:
        """With the point taken, and the linking columns fixed at its values."""
        parts, restriction = self._parts, restriction.taking(column, times)
        ties = parts.owner[self._tied] == column.subproblem
        if not ties.any():
            return restriction
        values = column.values[self._tied[ties] - parts.subproblems[column.subproblem].copies.start]
        lower, upper = restriction.own_lower.copy(), restriction.own_upper.copy()
        lower[self._tied_to[ties]] = upper[self._tied_to[ties]] = values
        return replace(restriction, own_lower=lower, own_upper=upper)

    def narrowed(self, restriction: Restriction) -> Restriction | None:
        """None if the border rows can no longer be kept."""
        parts, a, rows, own = self._parts, self._a, self._rows, len(restriction.own_lower)
        lower = np.r_[restriction.own_lower, restriction.lower]
        upper = np.r_[restriction.own_upper, restriction.upper]
        counts = np.r_[np.ones(own), restriction.left[parts.owner]][a.indices]
        used = self._coupling @ restriction.taken_sum
        for _ in range(_ROUNDS):
            before = lower.copy(), upper.copy()
            for sign, side in zip((-1.0, 1.0), self._sides, strict=True):
                entries = sign * a.data
                ends = np.where(entries > 0, lower[a.indices], upper[a.indices])
                ends = np.where(counts > 0, ends, 0.0)
                terms = counts * entries * ends
                least = np.bincount(rows, terms - ROUNDING * abs(terms), len(side))
                room = sign * (side - used) - least + _TOLERANCE
                if (room < 0).any():
                    return None
                at = np.flatnonzero(
                    np.isfinite(room)[rows] & self._integer[a.indices] & (counts > 0)
                )
                reach = np.floor(room[rows[at]] / abs(entries[at]))
                rises, columns = entries[at] > 0, a.indices[at]
                np.minimum.at(upper, columns[rises], (ends[at] + reach)[rises])
                np.maximum.at(lower, columns[~rises], (ends[at] - reach)[~rises])
            if np.array_equal(before[0], lower) and np.array_equal(before[1], upper):
                break
        tied = own + self._tied
        lower[tied] = np.maximum(lower[tied], lower[self._tied_to])
        upper[tied] = np.minimum(upper[tied], upper[self._tied_to])
        is_in_use = np.append(np.ones(own), restriction.left[parts.owner]) > 0
        if (lower > upper + _TOLERANCE)[is_in_use].any():
            return None
        return replace(
            restriction,
            own_lower=lower[:own],
            own_upper=upper[:own],
            lower=lower[own:],
            upper=upper[own:],
        )
