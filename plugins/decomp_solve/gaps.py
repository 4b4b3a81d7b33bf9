"""When a solution and a lower bound are close enough."""

from __future__ import annotations

import math

_LEAST_GAP = 1e-8
"""Rounding a solution changes its value by about so much, so no smaller gap can be kept."""
_ABSOLUTE_GAP = 1e-6
"""Near zero, a relative gap says nothing."""


def relative_gap(objective: float, bound: float) -> float:
    """Their distance over the larger of their sizes; infinite if either is."""
    if not (math.isfinite(objective) and math.isfinite(bound)):
        return math.inf
    size = max(abs(objective), abs(bound))
    distance = abs(objective - bound)
    return 0.0 if distance <= _ABSOLUTE_GAP and size < 1 else distance / size


def is_closed(objective: float, bound: float, gap: float) -> bool:
    return relative_gap(objective, bound) <= max(gap, _LEAST_GAP)


def cutoff_for(objective: float, gap: float, step: float, offset: float) -> float:
    """A bound from which on the gap is closed, once it is rounded up to the objective's step."""
    if objective == math.inf:
        return objective
    least = _ABSOLUTE_GAP / 2 if abs(objective) < 0.5 else 0.0
    cutoff = objective - max(max(gap, _LEAST_GAP) * abs(objective), least)
    if not step:
        return cutoff
    below = offset + step * (math.ceil((cutoff - offset) / step) - 1)
    return min(cutoff, below + 1e-4 * step + 1e-7 * abs(below - offset))
