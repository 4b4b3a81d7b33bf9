"""A block restated exactly with integer coefficients and bounded integer columns, if it can be."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from decomp_framework import Model
from decomp_toolkit.arrays import Floats, Ints, Mask

from ...implied import has_integral_vertices

_MOST_CELLS = 4e6
_MOST_VALUES = 1000
"""Of one column. Each is an arc from every node of its layer."""
_MOST_DECIMALS = 5
_ROW_TOLERANCE = 1e-6
_LARGEST_SUM = 1e12
"""Below this, rounding a scaled row's coefficients moves no sum across an integer."""
_NOISE = 1e-13
_MARGIN = 1e-12
"""A bound that the rows imply is wider than the true one by about this share."""


class IntegerForm(NamedTuple):
    """`least <= a @ x <= most`, for x of the block's columns `kept`, within `lower` and `upper`.

    The block's columns `derived` are `slopes @ x + offsets`.
    """

    a: Ints
    least: Ints
    most: Ints
    lower: Ints
    upper: Ints
    kept: Ints
    derived: Ints
    slopes: Floats
    offsets: Floats


def integer_form(block: Model) -> IntegerForm | None:
    """A continuous column must follow from an equation, or be integral at every vertex."""
    if block.shape[0] * block.shape[1] > _MOST_CELLS:
        return None
    a = block.coefficients.toarray()
    if (scales := _decimal_scales(a)) is None:
        return None
    # Each continuous column's bounds are a row too, which remains if the column is substituted.
    continuous = np.flatnonzero(~block.integer)
    units = (continuous[:, None] == np.arange(block.shape[1])) * 1.0
    rows = _Rows(
        np.vstack([(a * scales[:, None]).round(), units]),
        np.r_[block.row_lower * scales, block.column_lower[continuous]],
        np.r_[block.row_upper * scales, block.column_upper[continuous]],
        np.r_[scales, np.ones(len(continuous))],
    )
    is_derived = _substitute(rows, ~block.integer)
    kept, derived = np.flatnonzero(~is_derived), np.flatnonzero(is_derived)
    lower = np.ceil(block.column_lower[kept] - 1e-9)
    upper = np.floor(block.column_upper[kept] + 1e-9)
    if not (len(kept) and ((lower <= upper) & (upper - lower < _MOST_VALUES)).all()):
        return None
    a, extents = rows.a[:, kept], np.maximum(np.maximum(abs(lower), abs(upper)), 1)
    if not (abs(a) @ extents < _LARGEST_SUM).all() or rows.scales.max() > 10**_MOST_DECIMALS:
        return None
    sides = rows.lower + rows.shifts, rows.upper + rows.shifts
    if not block.integer[kept].all():
        restated = Model(0 * lower, *sides, lower, upper, block.integer[kept], coefficients=a)
        if not has_integral_vertices(restated, _MARGIN):
            return None
    room = _ROW_TOLERANCE * rows.scales + _NOISE * (abs(a) @ extents)
    least = np.ceil(sides[0] - room).clip(-2 * _LARGEST_SUM, 2 * _LARGEST_SUM)
    most = np.floor(sides[1] + room).clip(-2 * _LARGEST_SUM, 2 * _LARGEST_SUM)
    own = block.shape[0] + np.flatnonzero(is_derived[continuous])
    return IntegerForm(
        a.astype(np.int64),
        least.astype(np.int64),
        most.astype(np.int64),
        lower.astype(np.int64),
        upper.astype(np.int64),
        kept,
        derived,
        slopes=a[own] / rows.scales[own, None],
        offsets=-rows.shifts[own] / rows.scales[own],
    )


class _Rows:
    """`lower <= a @ x - shifts <= upper`, where each is `scales` times a row of the block."""

    def __init__(self, a: Floats, lower: Floats, upper: Floats, scales: Floats) -> None:
        self.a, self.lower, self.upper, self.scales = a, lower, upper, scales
        self.shifts = np.zeros(len(a))


def _decimal_scales(a: Floats) -> Floats | None:
    """For each row, the least power of ten that makes it integral."""
    scales, open_rows = np.ones(len(a)), np.arange(len(a))
    for _ in range(_MOST_DECIMALS + 1):
        scaled = a[open_rows] * scales[open_rows, None]
        open_rows = open_rows[(abs(scaled - scaled.round()) > _NOISE * abs(scaled)).any(axis=1)]
        if not len(open_rows):
            return scales
        scales[open_rows] *= 10
    return None


def _substitute(rows: _Rows, is_continuous: Mask) -> Mask:
    """Eliminate each column that is the last continuous one of an equation, without fractions."""
    a, is_derived = rows.a, np.zeros(len(is_continuous), bool)
    equations = np.flatnonzero(rows.lower == rows.upper)
    while abs(a[equations]).max(initial=0) < _LARGEST_SUM**0.5:
        entries = (a[equations] != 0) & is_continuous
        if not len(ready := np.flatnonzero(entries.sum(axis=1) == 1)):
            break
        row, column = equations[ready[0]], entries[ready[0]].argmax()
        users = np.flatnonzero(a[:, column])
        if abs(a[users]).max() * abs(a[row]).max() > _LARGEST_SUM:
            break
        size, factors = abs(a[row, column]), a[users, column] * np.sign(a[row, column])
        side = rows.lower[row] + rows.shifts[row]
        a[users] = size * a[users] - np.outer(factors, a[row])
        rows.shifts[users] = size * rows.shifts[users] - factors * side
        for vector in (rows.lower, rows.upper, rows.scales):
            vector[users] *= size
        rows.lower[row], rows.upper[row], is_derived[column] = -np.inf, np.inf, True
    return is_derived
