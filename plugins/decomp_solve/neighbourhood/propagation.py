"""The bounds of a model's columns, narrowed by its rows as one column after another is bounded."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from decomp_framework import Model
from decomp_toolkit.arrays import Floats, Ints, Mask
from decomp_toolkit.compiling import in_place, subroutine

_LONGEST_ROW = 1000
"""A row is summed anew at each visit, and a longer one seldom narrows anything."""
_TOLERANCE = 1e-6
_LEAST_NARROWING = 0.1
"""The share of its range that a continuous column must lose. With less, bounds creep for ever."""
_LARGEST_BOUND = 1e9
_CHANGES_PER_COLUMN = 4
"""The room in the trail. When it is full, what follows from a decision is left to the LP."""


class Domains(NamedTuple):
    lower: Floats
    upper: Floats

    def copy(self) -> Domains:
        return Domains(self.lower.copy(), self.upper.copy())


class _Rows(NamedTuple):
    """Each as `entries @ x <= side`, by row and by column."""

    starts: Ints
    columns: Ints
    entries: Floats
    sides: Floats
    column_starts: Ints
    column_rows: Ints
    column_entries: Floats
    integer: Mask


class _Trail(NamedTuple):
    """The changes that follow from one decision: their queue, and the way to undo them."""

    columns: Ints
    lower: Floats
    upper: Floats


class Propagator:
    """Domain propagation (Savelsbergh, 1994). It serves heuristics, and proves nothing.

    >>> model = Model([0, 0], [-np.inf], [1], [0, 0], [1, 1], [True] * 2, coefficients=[[1, 1]])
    >>> domains = Domains(np.zeros(2), np.ones(2))
    >>> Propagator(model).decide(domains, np.array([0]), np.array([1.0]), np.array([True]))
    True
    >>> domains.upper.tolist()
    [1.0, 0.0]
    """

    def __init__(self, model: Model) -> None:
        a, sides = model.coefficients, np.r_[model.row_upper, -model.row_lower]
        is_short = np.tile(np.diff(a.indptr) <= _LONGEST_ROW, 2)
        kept = np.flatnonzero(np.isfinite(sides) & is_short)
        by_row = a[kept % max(a.shape[0], 1)]
        by_row.data *= np.repeat(np.where(kept < a.shape[0], 1.0, -1.0), np.diff(by_row.indptr))
        by_row.eliminate_zeros()
        by_column = by_row.tocsc()
        self._rows = _Rows(
            by_row.indptr.astype(np.int64),
            by_row.indices.astype(np.int64),
            by_row.data,
            sides[kept],
            by_column.indptr.astype(np.int64),
            by_column.indices.astype(np.int64),
            by_column.data,
            model.integer.copy(),
        )
        room = _CHANGES_PER_COLUMN * a.shape[1]
        self._trail = _Trail(np.empty(room, np.int64), np.empty(room), np.empty(room))

    def decide(self, domains: Domains, columns: Ints, values: Floats, is_up: Mask) -> bool:
        """Bound integer columns in turn, by x ≥ value where `is_up`, and else by x ≤ value.

        A bound that the rows contradict is replaced by its opposite. False if that fails too.
        """
        return _decide(self._rows, domains, self._trail, columns.astype(np.int64), values, is_up)


@in_place
def _decide(
    rows: _Rows, domains: Domains, trail: _Trail, columns: Ints, values: Floats, is_up: Mask
) -> bool:
    for at in range(len(columns)):
        column, value, up = columns[at], values[at], is_up[at]
        if _narrow(rows, domains, trail, column, value, up):
            continue
        if not _narrow(rows, domains, trail, column, value - 1 if up else value + 1, not up):
            return False
    return True


@subroutine
def _narrow(
    rows: _Rows, domains: Domains, trail: _Trail, column: int, value: float, is_up: bool
) -> bool:
    """Whether the rows allow this bound. If they do not, the domains stay as they were."""
    lower, upper = domains
    if value > upper[column] if is_up else value < lower[column]:
        return False
    count, done = _change(domains, trail, 0, column, value, is_up), 0
    while done < count:
        changed = trail.columns[done]
        has_risen = lower[changed] > trail.lower[done]
        has_fallen = upper[changed] < trail.upper[done]
        done += 1
        for at in range(rows.column_starts[changed], rows.column_starts[changed + 1]):
            if not (has_risen if rows.column_entries[at] > 0 else has_fallen):
                continue
            row = rows.column_rows[at]
            slack, unbounded = _slack(rows, domains, row)
            if unbounded == 0 and slack < 0:
                for undone in range(count - 1, -1, -1):
                    lower[trail.columns[undone]] = trail.lower[undone]
                    upper[trail.columns[undone]] = trail.upper[undone]
                return False
            if unbounded <= 1:
                count = _share_slack(rows, domains, trail, count, row, slack, unbounded)
    return True


@subroutine
def _slack(rows: _Rows, domains: Domains, row: int) -> tuple[float, int]:
    """The side less the least finite terms, and how many terms have no least value."""
    slack, unbounded = rows.sides[row] + _TOLERANCE, 0
    for at in range(rows.starts[row], rows.starts[row + 1]):
        column, entry = rows.columns[at], rows.entries[at]
        term = entry * (domains.lower[column] if entry > 0 else domains.upper[column])
        if term == -math.inf:
            unbounded += 1
        else:
            slack -= term
    return slack, unbounded


@subroutine
def _share_slack(
    rows: _Rows, domains: Domains, trail: _Trail, count: int, row: int, slack: float, unbounded: int
) -> int:
    """No term may exceed its least value by more than the slack. Returns the trail's length."""
    for at in range(rows.starts[row], rows.starts[row + 1]):
        column, entry = rows.columns[at], rows.entries[at]
        lower, upper = domains.lower[column], domains.upper[column]
        end = lower if entry > 0 else upper
        if unbounded and abs(end) < math.inf:
            continue
        limit = slack / entry + (0.0 if unbounded else end)
        if abs(limit) > _LARGEST_BOUND or count == len(trail.columns):
            continue
        least = _TOLERANCE
        if rows.integer[column]:
            limit = math.floor(limit + _TOLERANCE) if entry > 0 else math.ceil(limit - _TOLERANCE)
        elif upper - lower < math.inf:
            least += _LEAST_NARROWING * (upper - lower)
        else:
            least += _LEAST_NARROWING * abs(limit)
        if (upper - limit if entry > 0 else limit - lower) > least:
            count = _change(domains, trail, count, column, limit, entry < 0)
    return count


@subroutine
def _change(
    domains: Domains, trail: _Trail, count: int, column: int, value: float, is_up: bool
) -> int:
    lower, upper = domains.lower[column], domains.upper[column]
    trail.columns[count], trail.lower[count], trail.upper[count] = column, lower, upper
    if is_up:
        domains.lower[column] = min(max(value, lower), upper)
    else:
        domains.upper[column] = max(min(value, upper), lower)
    return count + 1


def warm_up() -> None:
    model = Model([0], [0], [1], [0], [1], [True], coefficients=[[1]])  # type: ignore[arg-type]
    domains = Domains(np.zeros(1), np.ones(1))
    Propagator(model).decide(domains, np.zeros(1, int), np.ones(1), np.ones(1, bool))
