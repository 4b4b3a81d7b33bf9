"""One block's factor, with its share of the border's system."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from decomp_toolkit.arrays import Floats, Ints

from .analysis import Analysis
from .numeric import Numbers, add_at, eliminate, solve_lower, solve_upper
from .symbolic import WIDEST_PANEL


class PartialFactor:
    """Of [[B, Cᵀ], [C, 0]], in which B is the block and C joins it to its halo.

    B = L D Lᵀ is factored, which leaves the Schur complement −C B⁻¹ Cᵀ. The border is a block
    without a halo, to which the others' Schur complements are added.
    """

    def __init__(self, analysis: Analysis, entries: Floats) -> None:
        """`entries` are those of the analysed pattern. Its diagonal is left to `factor`."""
        self._analysis, self._own = analysis, analysis.own
        self._layout, self._updates = analysis.layout, analysis.updates
        chosen, self._places = analysis.entries
        self._entries = entries[chosen]
        tallest = int(np.diff(self._layout.first_row).max(initial=0))
        self._numbers = Numbers(
            values=np.empty(self._layout.first_value[-1]),
            pivots=np.empty(self._own),
            scaled=np.empty(WIDEST_PANEL**2),
            product=np.empty(WIDEST_PANEL * tallest),
            row_place=np.empty(analysis.size, np.int32),
            relative=np.empty(tallest, np.int32),
        )
        self._work = np.empty(analysis.size)
        self.replaced = 0
        """How many pivots the last factorisation had to replace."""

    def factor(
        self,
        diagonal: Floats,
        least: float,
        substitute: float,
        shares: Sequence[tuple[Ints, Floats]],
    ) -> Floats:
        """The lower triangle of the Schur complement, after `shares` are added at their places.

        A pivot must have the sign of its diagonal entry, and the share `least` of its size. One
        that has not gets at least the size `substitute`.
        """
        analysis, (values, pivots, *_) = self._analysis, self._numbers
        values.fill(0.0)
        add_at(values, self._places, self._entries)
        diagonal.take(analysis.order[: self._own], out=pivots, mode="clip")
        add_at(values, analysis.diagonal_places, pivots)
        pivots *= least
        for places, terms in shares:
            add_at(values, places, terms)
        self.replaced = eliminate(self._layout, self._updates, self._numbers, substitute)
        return np.asarray(values[analysis.schur_places])

    def forward(self, side: Floats) -> Floats:
        """The halo's part of the right side, less C B⁻¹ times the block's."""
        solve_lower(self._layout, self._numbers, self._analysis.order, side, self._work)
        return self._work[self._own :].copy()

    def backward(self, halo: Floats, solution: Floats) -> None:
        """Fill in the solution for the last right side, given its part on the halo."""
        self._work[self._own :] = halo
        solve_upper(self._layout, self._numbers, self._analysis.order, self._work, solution)
