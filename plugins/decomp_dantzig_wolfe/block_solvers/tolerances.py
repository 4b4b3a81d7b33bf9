"""When a block's bound and point count as equal."""

from __future__ import annotations

from decomp_toolkit.arrays import Floats

from .interface import BlockTask


def cost_scale(task: BlockTask) -> float:
    """What tolerances are shares of: the largest cost, unless that would swallow the `unit`."""
    largest = float(abs(task.costs).max())
    return min(largest, max(1000 * task.unit, 1e-7 * largest)) or 1.0


def doubt(task: BlockTask, point: Floats) -> float:
    """By how much the point's cost may be off, as it is feasible only to a tolerance."""
    return float(1e-7 * (abs(task.costs) @ abs(point) + cost_scale(task)))
