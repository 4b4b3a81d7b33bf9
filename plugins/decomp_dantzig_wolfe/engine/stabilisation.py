"""Keeps the prices from swinging between rounds. The best prices so far are the centre.

The master proposes prices in a box around the centre (Marsten, Hogan and Blankenship, 1975). The
blocks are priced at centre + step × (proposal − centre) (Wentges, 1997). The step grows while the
bound still rises that way, and else shrinks (Pessoa, Sadykov, Uchoa and Vanderbeck, 2018).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from decomp_toolkit.arrays import Floats

from .reformulation import Reformulation

_FIRST_STEP = 0.4
"""How far to go towards the master's prices. A short step is steadier, but may find no column."""
_STEP_CHANGE = 0.1
_LEAST_STEP = 0.1
_MOST_STEP = 0.8
_LEAST_RADIUS = 1e-3
_SUSPECT_RADIUS = 1e3
"""A box that still binds at this radius suggests that the master is infeasible."""
_WIDEST = 1e9


class _Box(NamedTuple):
    first_radius: float
    """In units of each price's scale."""
    shrink: float


_WIDE_BOX = _Box(0.2, 0.8)
_TIGHT_BOX = _Box(0.02, 0.5)
"""It takes more rounds, but the master far fewer pivots."""
_SCENARIO_BOX = _Box(4.0, 0.8)
"""The LP's duals say little of the prices that tie integer scenarios to their first stage."""


class Stabilisation:
    def __init__(self, parts: Reformulation, prices: Floats) -> None:
        self._scale = _price_scale(parts, prices)
        self._usual_box = _SCENARIO_BOX if parts.has_scenarios else _WIDE_BOX
        self.reset(is_tight=False)

    def reset(self, *, is_tight: bool) -> None:
        self._box = _TIGHT_BOX if is_tight else self._usual_box
        self._radius, self._step = self._box.first_radius, _FIRST_STEP

    @property
    def box(self) -> Floats:
        """How far each price may be from the centre."""
        return self._radius * self._scale

    @property
    def steps(self) -> tuple[float, ...]:
        """To be tried in turn, until one gives a column that the master can use."""
        return self._step, 1.0

    @property
    def suggests_infeasible(self) -> bool:
        return self._radius > _SUSPECT_RADIUS

    @property
    def is_exhausted(self) -> bool:
        return self._radius > _WIDEST

    def adjust_step(self, *, is_rising: bool) -> None:
        step = self._step + _STEP_CHANGE if is_rising else self._step * (1 - _STEP_CHANGE)
        self._step = min(max(step, _LEAST_STEP), _MOST_STEP)

    def widen(self) -> None:
        self._radius *= 2

    def narrow(self) -> None:
        self._radius = max(self._radius * self._box.shrink, _LEAST_RADIUS)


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
