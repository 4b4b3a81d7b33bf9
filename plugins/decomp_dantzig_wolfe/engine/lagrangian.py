"""The Lagrangian bound of `reformulation`, summed so that rounding cannot raise it."""

from __future__ import annotations

import math

import numpy as np
import scipy.sparse as sp

from decomp_toolkit.arrays import ROUNDING, Floats, box_minimum, extents

from .reformulation import Reformulation
from .restriction import Restriction

_DRIFT = 1e-13
"""A price whose effect is below this share of the largest is noise. Any prices give a bound."""
_CANCELLED = 1e-9
"""A reduced cost below this share of its terms may be zero. Only an infinite bound needs that."""
_ROW_TOLERANCE = 1e-6


class Lagrangian:
    def __init__(self, parts: Reformulation) -> None:
        self._parts, master, copies = parts, parts.master, parts.stacked
        self._by_column = master.coefficients.T.tocsr()
        self._column_sizes, self._copy_sizes = abs(self._by_column), abs(parts.coupling.T).tocsr()
        self._row_sizes = abs(sp.hstack([master.coefficients, parts.coupling])).sum(axis=1)
        self._column_extents = extents(master.column_lower, master.column_upper)
        self._copy_extents = extents(copies.column_lower, copies.column_upper)
        is_bounded = np.isfinite(copies.column_lower) & np.isfinite(copies.column_upper)
        self._copy_noise = np.where(is_bounded, ROUNDING, _CANCELLED)

    def cleaned(self, prices: Floats) -> Floats:
        """Without noise, and without a price that points at a row's missing side."""
        effects = abs(prices) * self._row_sizes
        is_noise = effects < _DRIFT * effects.max(initial=0)
        return self._parts.signed(np.where(is_noise, 0.0, prices))

    def block_costs(self, prices: Floats, weight: float) -> tuple[Floats, Floats]:
        """The copies' reduced costs, and by how much each subproblem's minimum may be too high.

        Costs that have cancelled are set to zero, or a block would seem unbounded.
        """
        parts = self._parts
        costs = parts.costs_at(prices, weight)
        sizes = weight * abs(parts.copy_costs) + self._copy_sizes @ abs(prices)
        dropped = np.where(abs(costs) <= self._copy_noise * sizes, costs, 0.0)
        errors = (abs(dropped) + ROUNDING * sizes) * self._copy_extents
        return costs - dropped, np.bincount(parts.owner, errors, len(parts.counts)).astype(float)

    def _slopes(self, prices: Floats, weight: float) -> tuple[Floats, Floats]:
        costs = weight * self._parts.master.objective
        return costs - self._by_column @ prices, abs(costs) + self._column_sizes @ abs(prices)

    def own_costs(self, prices: Floats) -> tuple[Floats, Floats]:
        """The reduced costs of the columns z, and the size below which each counts as zero."""
        slopes, sizes = self._slopes(prices, 1.0)
        return slopes, _CANCELLED * sizes

    def bound(
        self, prices: Floats, block_bounds: Floats, restriction: Restriction, weight: float
    ) -> float:
        """The bound, given one on each subproblem that has pieces left."""
        if not np.isfinite(block_bounds).all():
            return -math.inf
        master = self._parts.master
        slopes, sizes = self._slopes(prices, weight)
        own_bounds = restriction.own_lower, restriction.own_upper
        total = weight * master.offset + box_minimum(prices, master.row_lower, master.row_upper)
        total += box_minimum(slopes, *own_bounds, _CANCELLED * sizes)
        total += float(restriction.left @ block_bounds)
        if restriction.taken:
            total += float(self._parts.costs_at(prices, weight) @ restriction.taken_sum)
        return float(
            total - ROUNDING * (sizes @ self._column_extents + restriction.left @ abs(block_bounds))
        )

    def doubt(self, prices: Floats, block_bounds: Floats, restriction: Restriction) -> float:
        """The bound that these prices could show for a point that just misses the master's rows."""
        master = self._parts.master
        sides = extents(master.row_lower, master.row_upper)
        size = abs(prices) @ sides + restriction.left @ abs(block_bounds)
        return float(_ROW_TOLERANCE * (size + 1))
