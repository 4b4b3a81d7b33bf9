"""Keeps the prices from swinging between rounds. The best prices so far are the centre.

The master proposes prices in a box around the centre (Marsten, Hogan and Blankenship, 1975). The
blocks are priced at centre + step × (proposal − centre) (Wentges, 1997).
"""

from __future__ import annotations

import numpy as np

from decomp_toolkit.arrays import Floats

from .reformulation import Reformulation

_STEP = 0.4
"""How far to go towards the master's prices. A short step is steadier, but may find no column."""
_FIRST_RADIUS = 0.2
"""Of the box, in units of each price's scale. A small box is steadier, but has to grow."""
_LEAST_RADIUS = 1e-3
_SUSPECT_RADIUS = 1e3
"""A box that still binds at this radius suggests that the master is infeasible."""
_WIDEST = 1e9
_SHRINK = 0.8


class Stabilisation:
    def __init__(self, parts: Reformulation, prices: Floats) -> None:
        self._scale = _price_scale(parts, prices)
        self.reset()

    def reset(self) -> None:
        self._radius = _FIRST_RADIUS

    @property
    def box(self) -> Floats:
        """How far each price may be from the centre."""
        return self._radius * self._scale

    @property
    def steps(self) -> tuple[float, ...]:
        """To be tried in turn, until one gives a column that the master can use."""
        return _STEP, 1.0

    @property
    def suggests_infeasible(self) -> bool:
        return self._radius > _SUSPECT_RADIUS

    @property
    def is_exhausted(self) -> bool:
        return self._radius > _WIDEST

    def widen(self) -> None:
        self._radius *= 2

    def narrow(self) -> None:
        self._radius = max(self._radius * _SHRINK, _LEAST_RADIUS)


def _price_scale(parts: Reformulation, prices: Floats) -> Floats:
    """How far each price may have to move: about its size, or that of a like row's."""
    rows = abs(parts.coupling)
    typical = rows.sum(axis=1) / np.maximum(np.diff(rows.indptr), 1)
    typical[typical == 0] = 1.0
    effects, costs = abs(prices) * typical, abs(parts.model.objective)
    usual = next(
        (side[side > 1e-9].mean() for side in (effects, costs) if (side > 1e-9).any()), 1.0
    )
    scale: Floats = (effects + usual) / typical
    return scale
