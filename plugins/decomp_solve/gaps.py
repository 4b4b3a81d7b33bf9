"""When a solution and a lower bound are close enough."""

from __future__ import annotations

import math
from typing import NamedTuple

_LEAST_GAP = 1e-8
"""Rounding a solution changes its value by about so much, so no smaller gap can be kept."""
_NEAR_ZERO = 1e-6
"""Near zero, a relative gap says nothing, and so small a distance counts as none."""
_INSIDE = 0.9999
"""A cutoff lies so far inside the gap that rounding cannot put it outside."""


def relative_gap(objective: float, bound: float) -> float:
    """Their distance over the larger of their sizes; infinite if either is."""
    if not (math.isfinite(objective) and math.isfinite(bound)):
        return math.inf
    size = max(abs(objective), abs(bound))
    distance = abs(objective - bound)
    return 0.0 if distance <= _NEAR_ZERO and size < 1 else distance / size


class Gap(NamedTuple):
    """The model counts as solved within either."""

    relative: float
    absolute: float = 0.0

    def is_closed(self, objective: float, bound: float) -> bool:
        is_near = abs(objective - bound) <= self.absolute
        return is_near or relative_gap(objective, bound) <= max(self.relative, _LEAST_GAP)

    def cutoff(self, objective: float, step: float, offset: float) -> float:
        """A bound from which on it is closed, once that is rounded up to the objective's step."""
        if objective == math.inf:
            return objective
        near_zero = _NEAR_ZERO / 2 if abs(objective) < 0.5 else 0.0
        room = max(max(self.relative, _LEAST_GAP) * abs(objective), self.absolute, near_zero)
        cutoff = objective - _INSIDE * room
        if not step:
            return cutoff
        below = offset + step * (math.ceil((cutoff - offset) / step) - 1)
        return min(cutoff, below + 1e-4 * step + 1e-7 * abs(below - offset))
