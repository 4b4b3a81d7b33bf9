"""Quick estimates of a border's worth, from the sizes of the pieces that it leaves."""

import numpy as np
from numpy.typing import NDArray

from decomp_toolkit.compiling import in_place, subroutine

from .constants import AREA_POWER, FULL_SIZE

Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Mask = NDArray[np.bool_]
Floats = NDArray[np.float64]

# What a search steers by: white, useful_white without its last factor, and the same
# with far more weight on a small border.
WHITE_GOAL, USEFUL_GOAL, SMALL_BORDER_GOAL = range(GOALS := 3)
_SMALL_BORDER_POWER = 12
_ROWS, _COLUMNS, _BLOCK_AREA, _WEIGHT, _SQUARED_WEIGHT = range(_TOTALS := 5)


def estimate(sizes: Longs, area: float, goal: int) -> float:
    """A goal's value if each piece were a block."""
    return _add_up(sizes, np.zeros(_TOTALS), area, goal)


def totals_of(sizes: Longs) -> Floats:
    """The sums over the pieces from which `goal_value` follows."""
    totals = np.zeros(_TOTALS)
    _add_up(sizes, totals, 1.0, WHITE_GOAL)
    return totals


@in_place
def _add_up(sizes: Longs, totals: Floats, area: float, goal: int) -> float:
    for piece in range(len(sizes)):
        tally(totals, sizes[piece, 0], sizes[piece, 1], 1.0)
    return goal_value(totals, area, goal)


@subroutine
def tally(totals: Floats, height: int, width: int, sign: float) -> None:
    """Add a piece to the totals, or take it from them."""
    lines = height + width
    weight = lines * ((lines - 1) / (FULL_SIZE - 1) if lines < FULL_SIZE else 1.0)
    totals[_ROWS] += sign * height
    totals[_COLUMNS] += sign * width
    totals[_BLOCK_AREA] += sign * height * width
    totals[_WEIGHT] += sign * weight
    totals[_SQUARED_WEIGHT] += sign * weight * weight


@subroutine
def goal_value(totals: Floats, area: float, goal: int) -> float:
    """A goal's value for the pieces with these totals, in a matrix of this area."""
    inside: float = totals[_ROWS] * totals[_COLUMNS]
    weight: float = totals[_WEIGHT]
    if goal == WHITE_GOAL:
        return float((inside - totals[_BLOCK_AREA]) / area)
    if weight < 1e-3:
        return 0.0
    value: float = 1 - totals[_SQUARED_WEIGHT] / (weight * weight)
    value *= weight / (totals[_ROWS] + totals[_COLUMNS])
    for _ in range(AREA_POWER if goal == USEFUL_GOAL else _SMALL_BORDER_POWER):
        value *= inside / area
    return float(value)
