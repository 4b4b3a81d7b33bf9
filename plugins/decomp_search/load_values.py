"""What a line in a block is worth, so that a move is judged without the whole measure.

The annealers work in short stages. Before each, the measure is linearised at the current loads.
`loads[side, block]` counts lines; the extra last block holds the floating ones, which touch only
the border and so can fill any block later. Load bounds are soft, with rising penalties.
"""

import numpy as np

from decomp_toolkit.compiling import inlined

from .goal import AREA, BALANCE, NUMBER, WHITE, Floats, Goal, Longs

# Columns of a price table, which has a row for each side. A line in a block is worth PRICE, less
# SLOPE above the load LEVEL. One beyond MOST costs EXCESS, and one short of LEAST costs SHORTAGE.
PRICE, LEAST, MOST, LEVEL, SLOPE, EXCESS, SHORTAGE = range(7)
# The cost of a unit of a block's area, and the weights that rise while a bound is broken.
BLOCK_AREA, OVER_PRESSURE, UNDER_PRESSURE = range(7, 10)
# A block costs CROWDING × load² / 2 more, so that of two equal borders the evener loads win.
CROWDING = 10

# Where the border is open, a surplus line is merely lost; this much more makes it leave.
_SURPLUS = 0.15
# How a pressure changes in a stage. A faster rise meets the bounds sooner, with a worse border.
_RISE, _FALL = 1.35, 0.93
_LEAST_PRESSURE, _FIRST_PRESSURE, _MOST_PRESSURE = 0.02, 0.5, 1e6
# The most that crowding costs a line. It must not add up to a border line over a whole move.
_TIE_BREAK = 1e-3
# More than any measure can gain, so one line amiss ranks below all that is feasible.
_AMISS = 2.0
# The share of its price that a line keeps when all blocks are full of its side.
_SPARE = 0.3
# Floors that keep a price above zero: the weight of the border's size, the share of the other
# side's lines that count as kept, and the lines of an open side that count as in the border.
_LEAST_WEIGHT, _LEAST_KEPT, _LEAST_OUTSIDE = 1e-3, 0.02, 0.1
# Spreading the cost of balance over more blocks and loads guides more moves, but less exactly.
_SHARING, _SMOOTHING, _HALVINGS = 1.5, 0.04, 14


def new_prices(goal: Goal) -> tuple[Floats, Longs]:
    """A price table and each side's missing lines, for `reprice` to fill in."""
    prices = np.zeros((2, CROWDING + 1))
    prices[:, LEAST], prices[:, MOST] = goal.least, goal.most
    prices[:, OVER_PRESSURE] = prices[:, UNDER_PRESSURE] = _FIRST_PRESSURE
    if goal.prefers_even:
        prices[:, CROWDING] = _TIE_BREAK / goal.lines
    return prices, np.zeros(2, dtype=np.int64)


@inlined
def _survey(goal: Goal, loads: Longs, side: int) -> tuple[int, int, int, int]:
    """Lines that would stay in blocks, the largest block, the surplus and the shortage."""
    side = min(side, goal.sides - 1)
    blocks, most = goal.blocks, goal.most[side]
    kept = largest = surplus = shortage = 0
    for block in range(blocks):
        load = loads[side, block]
        kept += min(load, most)
        largest = max(largest, min(load, most))
        surplus += max(load - most, 0)
        shortage += max(goal.least[side] - load, 0)
    kept = min(kept + loads[side, blocks], blocks * most)
    return kept, max(largest, -(-kept // blocks), 1), surplus, shortage - loads[side, blocks]


@inlined
def appraise(goal: Goal, loads: Longs) -> float:
    """The measure at these loads; below zero, by the lines amiss, if they cannot be settled."""
    rows, height, row_surplus, row_shortage = _survey(goal, loads, 0)
    columns, width, column_surplus, column_shortage = _survey(goal, loads, 1)
    amiss = max(row_shortage, 0) + max(column_shortage, 0)
    if not goal.may_border[0]:
        amiss += row_surplus
    if not goal.may_border[1]:
        amiss += column_surplus
    area, covered = float(rows) * columns, 0.0
    for block in range(goal.blocks):
        covered += min(loads[0, block], height) * min(loads[goal.sides - 1, block], width)
    whole, weights = float(goal.lines[0]) * goal.lines[1], goal.weights
    value: float = (
        weights[NUMBER] * (rows + columns) / (goal.lines[0] + goal.lines[1])
        + (weights[AREA] * area + weights[WHITE] * (area - covered)) / whole
        + weights[BALANCE] * area / (float(height) * width * goal.blocks * goal.blocks)
    )
    return value - _AMISS * amiss


@inlined
def _level(loads: Longs, side: int, blocks: int, largest: int, above: float) -> float:
    """The load that about `above` blocks exceed, smoothed over a few lines."""
    width, low, high = max(1.0, _SMOOTHING * largest), -1.0, float(largest)
    for _ in range(_HALVINGS):
        middle, count = (low + high) / 2, 0.0
        for block in range(blocks):
            count += min(max((min(loads[side, block], largest) - middle) / width, 0.0), 1.0)
        low, high = (middle, high) if count >= above else (low, middle)
    return low


@inlined
def reprice(goal: Goal, loads: Longs, prices: Floats, missing: Longs) -> None:
    """Fill in `prices`, with a typical border line as the unit, and each side's `missing` lines."""
    blocks, lines, weights = goal.blocks, goal.lines, goal.weights
    surveys = (_survey(goal, loads, 0), _survey(goal, loads, 1))
    whole = float(lines[0]) * lines[1]
    per_area = weights[BALANCE] / (float(surveys[0][1]) * surveys[1][1] * blocks * blocks)
    balance = per_area * surveys[0][0] * surveys[1][0]
    per_area += (weights[AREA] + weights[WHITE]) / whole
    worth = count = 0.0
    for side in range(2):
        kept, largest = surveys[side][0], surveys[side][1]
        others = max(surveys[1 - side][0], _LEAST_KEPT * lines[1 - side])
        price = (weights[NUMBER] + _LEAST_WEIGHT) / (lines[0] + lines[1]) + per_area * others
        prices[side, LEVEL], prices[side, SLOPE] = largest, 0.0
        if balance > 0:
            # Balance depends on the largest block alone, which gives most moves no signal. So the
            # cost of one more line in it is shared among the few largest blocks.
            above = min(max(1.0, _SHARING * balance / (largest * price)), float(blocks))
            level = _level(loads, min(side, goal.sides - 1), blocks, largest, above)
            prices[side, LEVEL] = max(level, kept / blocks)
            prices[side, SLOPE] = balance / (largest * above)
        if kept == blocks * goal.most[side] < lines[side] and balance == 0:
            price *= _SPARE
        prices[side, PRICE] = price
        outside = lines[side] - kept + (_LEAST_OUTSIDE if goal.may_border[side] else 0.0)
        worth, count = worth + price * outside, count + outside
    unit = worth / count
    dearest = max(prices[0, PRICE], prices[1, PRICE]) / unit
    for side in range(2):
        surplus, missing[side] = surveys[side][2], surveys[side][3]
        for pressure, amiss in ((OVER_PRESSURE, surplus), (UNDER_PRESSURE, missing[side])):
            changed = prices[side, pressure] * (_RISE if amiss > 0 else _FALL)
            prices[side, pressure] = min(max(changed, _LEAST_PRESSURE), _MOST_PRESSURE)
        prices[side, PRICE] /= unit
        prices[side, SLOPE] /= unit
        prices[side, BLOCK_AREA] = weights[WHITE] / whole / unit
        prices[side, SHORTAGE] = prices[side, UNDER_PRESSURE] * dearest
        if goal.may_border[side]:
            prices[side, EXCESS] = _SURPLUS * prices[side, PRICE]
        else:
            prices[side, EXCESS] = prices[side, OVER_PRESSURE] * dearest - prices[side, PRICE]


@inlined
def worth(prices: Floats, side: int, load: int) -> float:
    """What one block's rows, or its columns, are worth, before any shortage."""
    kept = min(float(load), prices[side, MOST])
    value: float = (
        prices[side, PRICE] * kept
        - prices[side, SLOPE] * max(kept - prices[side, LEVEL], 0.0)
        - prices[side, EXCESS] * (load - kept)
    )
    return value
