"""One block's cut, `coefficients @ x >= side`. Each step keeps it valid for the whole block."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from decomp_framework import Context, Model
from decomp_toolkit.arrays import ROUNDING, Floats, Mask, box_minimum, extents, smallest_size

from ..block_solvers.pricer import BlockPricer

RANGE = 1e6
"""The most that a cut's largest coefficient is of its smallest."""
_DIGITS = 12
_MARGIN = 1e-10
_MOST_DENOMINATOR = 1000


class Cut(NamedTuple):
    coefficients: Floats
    side: float


def strongest(
    cut: Cut, like: BlockPricer, binary: Mask, work: float, context: Context
) -> Cut | None:
    """The cut tidied and lifted, with about `work` done. None if it says nothing or is not safe.

    `binary` goes by the model's own bounds, as the LP lacks those that the block implies.
    """
    block = like.block.model
    if not (plain := tidied(cut, block)):
        return None
    pricer = _pricer(plain, like, context)
    priced = pricer.minimise(plain.coefficients, work / 4)
    if not (priced.is_exact and priced.points and math.isfinite(priced.bound)):
        # Only the trial's proof is left, which a point must not refute.
        is_refuted = any(plain.coefficients @ point < plain.side for point in priced.points)
        return None if is_refuted or priced.ray is not None else plain
    # Each side is proved anew for the final coefficients, so that no rounding adds up.
    plain = Cut(plain.coefficients, priced.bound)
    lifted = _lifted(plain, priced.points[-1], binary, pricer, work, context)
    if lifted is plain:
        return tidied(plain, block)
    if abs(lifted.coefficients).max() * RANGE < abs(plain.coefficients).max():
        return None  # the columns' bounds imply it
    if stronger := tidied(lifted, block):
        pricer = _pricer(stronger, like, context)
        priced = pricer.minimise(stronger.coefficients, work / 4)
    if stronger and priced.is_exact and math.isfinite(priced.bound):
        return tidied(Cut(stronger.coefficients, priced.bound), block)
    return tidied(plain, block)


def _pricer(cut: Cut, like: BlockPricer, context: Context) -> BlockPricer:
    pricer = BlockPricer.of(like.block.model, smallest_size(cut.coefficients), context)
    if like.diagram:
        pricer.use(like.diagram)
    return pricer


def _lifted(
    cut: Cut, tight: Floats, binary: Mask, pricer: BlockPricer, work: float, context: Context
) -> Cut:
    """Each binary column takes up the slack that is left when it differs from the `tight` point.

    A column that is 0 in one tight point and 1 in another has none.
    """
    most, is_open, spent = float(abs(cut.coefficients).max()), binary.copy(), 0.0
    noise = 1e-7 * (most + abs(cut.side))
    for column in np.argsort(-abs(cut.coefficients), kind="stable"):
        if spent > work or context.stopped:
            break
        if not is_open[column]:
            continue
        # Under this reward the other value wins, unless its slack is greater still.
        other, step = 1 - tight[column], np.zeros(len(tight))
        step[column] = 1 if other else -1
        priced = pricer.minimise(cut.coefficients - most * step, work / 4)
        spent += priced.work
        slack = min(priced.bound + most * other - cut.side, most)
        if slack > noise:
            cut = Cut(cut.coefficients - slack * step, cut.side + slack * (1 - other))
        for point in priced.points:
            if cut.coefficients @ point <= cut.side + noise:
                is_open &= point == tight
    return cut


def tidied(cut: Cut, block: Model) -> Cut | None:
    """With short coefficients of a modest range, and a margin. None if nothing is left of it."""
    largest = float(abs(cut.coefficients).max(initial=0))
    if not (largest > 1e-9 and math.isfinite(cut.side)):
        return None
    scale = 1.0 if 1 <= largest <= RANGE else 10.0 ** (2 - math.floor(math.log10(largest)))
    cut = Cut(scale * cut.coefficients, scale * cut.side)
    cut = _changed(cut, _short(cut.coefficients, block), block)
    if not (math.isfinite(cut.side) and cut.coefficients.any()):
        return None
    if factor := _integral_factor(cut.coefficients, block):
        scaled = Cut(factor * cut.coefficients, factor * cut.side)
        integral = _changed(scaled, scaled.coefficients.round(), block)
        if math.isfinite(integral.side):
            divisor = float(np.gcd.reduce(integral.coefficients.astype(np.int64)))
            side = (integral.side - 1e4 * _margin(integral) - _rounding(integral, block)) / divisor
            return Cut(integral.coefficients / divisor + 0.0, float(math.ceil(side)))
    return Cut(cut.coefficients, cut.side - _margin(cut) - _rounding(cut, block))


def _margin(cut: Cut) -> float:
    return _MARGIN * float(abs(cut.side) + abs(cut.coefficients).max())


def _rounding(cut: Cut, block: Model) -> float:
    """What scaling the coefficients may have changed at a point with large terms."""
    return ROUNDING * float(abs(cut.coefficients) @ extents(block.column_lower, block.column_upper))


def _changed(cut: Cut, coefficients: Floats, block: Model) -> Cut:
    """Other coefficients, with the side lowered by the most that the change can cost."""
    change = coefficients - cut.coefficients
    return Cut(coefficients, cut.side + box_minimum(change, block.column_lower, block.column_upper))


def _short(coefficients: Floats, block: Model) -> Floats:
    """A column without an upper bound may only gain, and one without a lower bound only lose."""
    may_lose, may_gain = np.isfinite(block.column_upper), np.isfinite(block.column_lower)
    largest = float(abs(coefficients).max())
    rounded = coefficients.round(_DIGITS - 1 - math.floor(math.log10(largest)))
    is_tiny = abs(coefficients) < largest / RANGE
    is_safe = np.where(coefficients > 0, may_lose, may_gain)
    raised = np.sign(coefficients) * largest / RANGE
    wanted = np.where(is_tiny, np.where(is_safe, 0.0, raised), rounded)
    is_allowed = np.where(wanted > coefficients, may_gain, may_lose)
    return np.where(is_allowed | is_tiny, wanted, coefficients) + 0.0


def _integral_factor(coefficients: Floats, block: Model) -> int | None:
    if coefficients[~block.integer].any():
        return None
    factor, largest = 1, float(abs(coefficients).max())
    for value in np.unique(abs(coefficients)).tolist():
        near = Fraction(value).limit_denominator(_MOST_DENOMINATOR)
        factor = math.lcm(factor, near.denominator)
        if abs(near - value) > 1e-9 * largest or factor * largest > RANGE:
            return None
    return factor
