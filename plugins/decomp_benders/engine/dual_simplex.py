"""The dual simplex method for many small LPs in one call: minimise c x, A x = 0, l ≤ x ≤ u.

A row's activity is a variable of its own, its logical. Between calls an LP keeps only the status
of its variables. The basis is inverted anew into one dense array, in which only nonzeros are
updated. Rows are chosen by steepest edge (Forrest and Goldfarb, 1992), and columns by Harris's
ratio test (1973). An infinite bound that a reduced cost points at is replaced by a far one.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decomp_toolkit.arrays import Floats, Ints
from decomp_toolkit.compiling import in_place, subroutine

# A variable's status.
AT_LOWER = 0
AT_UPPER = 1
AT_ZERO = 2
BASIC = 3

# How a solve ends.
OPTIMAL = 0
INFEASIBLE = 1
FAILED = 2

_PRIMAL_TOLERANCE = 1e-8
_DUAL_TOLERANCE = 1e-9
_WRONG_SIGN = 1e-7
"""A reduced cost moves its variable to the other bound only from this size on."""
_LEAST_PIVOT = 1e-7
_NOISE = 1e-14
_FAR = 1e8
_MOST_PASSES = 12
_PIVOTS_PER_ROW = 4
"""In one pass. Each pass ends with values that are computed afresh."""


class Lps(NamedTuple):
    """Rows and variables are numbered through all LPs."""

    first_rows: Ints
    first_variables: Ints
    column_starts: Ints
    column_rows: Ints
    column_entries: Floats
    row_starts: Ints
    row_variables: Ints
    row_entries: Floats
    logicals: Ints
    costs: Floats
    lower: Floats
    upper: Floats
    status: NDArray[np.int8]
    values: Floats
    duals: Floats


class Workspace(NamedTuple):
    """For the LP in hand. Its rows count from 0 here."""

    inverse: Floats
    """Of the basis, column after column."""
    basic: Ints
    weights: Floats
    """The squared length of each row of the inverse."""
    column: Floats
    """The inverse times the entering column."""
    column_support: Ints
    row: Floats
    """The nonzeros of the inverse's leaving row."""
    row_support: Ints
    reduced: Floats
    pivot_row: Floats
    """The leaving row times A. This and `reduced` have an entry for each variable."""


@subroutine
def _add_inverse_column(work: Workspace, height: int, row: int, factor: float) -> None:
    source, target = work.inverse[row * height : (row + 1) * height], work.column
    for at in range(height):
        target[at] += factor * source[at]


@subroutine
def _load_column(lps: Lps, work: Workspace, top: int, height: int, variable: int) -> None:
    for at in range(height):
        work.column[at] = 0.0
    for at in range(lps.column_starts[variable], lps.column_starts[variable + 1]):
        _add_inverse_column(work, height, lps.column_rows[at] - top, lps.column_entries[at])


@subroutine
def _load_row(work: Workspace, height: int, row: int) -> int:
    count = 0
    for at in range(height):
        entry = work.inverse[at * height + row]
        if entry != 0:
            work.row[count], work.row_support[count] = entry, at
            count += 1
    return count


@subroutine
def _exchange(work: Workspace, height: int, row: int, row_count: int) -> None:
    """Updates the inverse for the loaded column in place of the loaded row's variable."""
    pivot, count = work.column[row], 0
    for at in range(height):
        if at != row and abs(work.column[at]) > _NOISE:
            work.column_support[count] = at
            count += 1
    for place in range(row_count):
        start, share = work.row_support[place] * height, work.row[place] / pivot
        work.inverse[start + row] = share
        for at in work.column_support[:count]:
            old = work.inverse[start + at]
            new = old - work.column[at] * share
            work.inverse[start + at] = new if abs(new) > _NOISE else 0.0
            work.weights[at] += new * new - old * old
    work.weights[row] /= pivot * pivot


@subroutine
def _invert(lps: Lps, work: Workspace, top: int, height: int, first: int, last: int) -> None:
    """From the logicals' basis, the basic variables enter in turn. A dependent one stays out."""
    for at in range(height * height):
        work.inverse[at] = 0.0
    for row in range(height):
        work.inverse[row * height + row] = -1.0
        work.basic[row], work.weights[row] = lps.logicals[top + row], 1.0
    for variable in range(first, last - height):  # the logicals come last
        if lps.status[variable] == BASIC:
            _load_column(lps, work, top, height, variable)
            best, size = -1, _LEAST_PIVOT
            for row in range(height):
                if abs(work.column[row]) > size and lps.status[work.basic[row]] != BASIC:
                    best, size = row, abs(work.column[row])
            if best < 0:
                lps.status[variable] = AT_LOWER
            else:
                _exchange(work, height, best, _load_row(work, height, best))
                work.basic[best] = variable
    for row in range(height):
        lps.status[work.basic[row]] = BASIC


@subroutine
def _place(lps: Lps, variable: int, reduced: float) -> None:
    """Puts a nonbasic variable at the bound that its reduced cost asks for."""
    lower, upper = lps.lower[variable], lps.upper[variable]
    if abs(reduced) > _WRONG_SIGN:
        is_high = reduced < 0
    elif lower == -np.inf and upper == np.inf:
        lps.status[variable], lps.values[variable] = AT_ZERO, 0.0
        return
    else:
        is_high = lower == -np.inf or (lps.status[variable] == AT_UPPER and upper < np.inf)
    value = upper if is_high else lower
    lps.status[variable] = AT_UPPER if is_high else AT_LOWER
    lps.values[variable] = value if abs(value) < np.inf else (_FAR if is_high else -_FAR)


@subroutine
def _refresh(lps: Lps, work: Workspace, top: int, height: int, first: int, last: int) -> None:
    """Computes the duals, the reduced costs and all values from the inverse."""
    duals, sums = lps.duals[top : top + height], work.row
    for row in range(height):
        duals[row] = sums[row] = work.column[row] = 0.0
    for row in range(height):
        cost = lps.costs[work.basic[row]]
        if cost != 0:
            for at in range(height):
                duals[at] += cost * work.inverse[at * height + row]
    for variable in range(first, last):
        reduced = 0.0
        if lps.status[variable] != BASIC:
            start, end = lps.column_starts[variable], lps.column_starts[variable + 1]
            reduced = lps.costs[variable]
            for at in range(start, end):
                reduced -= lps.column_entries[at] * lps.duals[lps.column_rows[at]]
            _place(lps, variable, reduced)
            value = lps.values[variable]
            if value != 0:
                for at in range(start, end):
                    sums[lps.column_rows[at] - top] += lps.column_entries[at] * value
        work.reduced[variable] = reduced
    for row in range(height):
        if sums[row] != 0:
            _add_inverse_column(work, height, row, -sums[row])
    for row in range(height):
        lps.values[work.basic[row]] = work.column[row]


@subroutine
def _leaving_row(lps: Lps, work: Workspace, height: int) -> int:
    best, score = -1, 0.0
    for row in range(height):
        variable = work.basic[row]
        value = lps.values[variable]
        excess = max(lps.lower[variable] - value, value - lps.upper[variable])
        if excess > _PRIMAL_TOLERANCE and excess * excess > score * max(work.weights[row], 1e-8):
            best, score = row, excess * excess / max(work.weights[row], 1e-8)
    return best


@subroutine
def _entering(lps: Lps, work: Workspace, first: int, last: int, sign: float) -> int:
    """The largest pivot among the ratios that are nearly the least; or −1."""
    best, size, widest = -1, _LEAST_PIVOT, np.inf
    for is_choosing in (False, True):
        for variable in range(first, last):
            entry = sign * work.pivot_row[variable]
            if abs(entry) > size and lps.lower[variable] < lps.upper[variable]:
                status = lps.status[variable]
                if status == AT_ZERO or status == (AT_LOWER if entry < 0 else AT_UPPER):
                    room = max(
                        work.reduced[variable] if entry < 0 else -work.reduced[variable], 0.0
                    )
                    if not is_choosing:
                        widest = min(widest, (room + _DUAL_TOLERANCE) / abs(entry))
                    elif room <= widest * abs(entry):
                        best, size = variable, abs(entry)
    return best


@subroutine
def _pivot(
    lps: Lps, work: Workspace, top: int, height: int, first: int, last: int, row: int
) -> bool:
    """The row's variable leaves for the bound that it breaks. False if none can take its place."""
    leaving, count = work.basic[row], _load_row(work, height, row)
    pivot_row, reduced = work.pivot_row[first:last], work.reduced[first:last]
    for at in range(last - first):
        pivot_row[at] = 0.0
    for place in range(count):
        source, factor = top + work.row_support[place], work.row[place]
        for at in range(lps.row_starts[source], lps.row_starts[source + 1]):
            work.pivot_row[lps.row_variables[at]] += factor * lps.row_entries[at]
    rises = lps.values[leaving] < lps.lower[leaving]
    entering = _entering(lps, work, first, last, 1.0 if rises else -1.0)
    if entering < 0:
        return False
    dual_step = work.reduced[entering] / work.pivot_row[entering]
    for at in range(last - first):
        reduced[at] -= dual_step * pivot_row[at]
    _load_column(lps, work, top, height, entering)
    target = lps.lower[leaving] if rises else lps.upper[leaving]
    step = (lps.values[leaving] - target) / work.column[row]
    for at in range(height):
        lps.values[work.basic[at]] -= step * work.column[at]
    lps.values[leaving], lps.status[leaving] = target, AT_LOWER if rises else AT_UPPER
    lps.values[entering] += step
    work.basic[row], lps.status[entering] = entering, BASIC
    _exchange(work, height, row, count)
    return True


@subroutine
def _holds(lps: Lps, top: int, height: int, first: int, last: int) -> bool:
    """Whether the values keep the rows, and need no far bound."""
    for row in range(top, top + height):
        total = size = 0.0
        for at in range(lps.row_starts[row], lps.row_starts[row + 1]):
            term = lps.row_entries[at] * lps.values[lps.row_variables[at]]
            total, size = total + term, size + abs(term)
        if not abs(total) <= _PRIMAL_TOLERANCE + _NOISE * size:
            return False
    largest = 0.0
    for variable in range(first, last):
        largest = max(largest, abs(lps.values[variable]))
    return largest < _FAR


@subroutine
def _solve_one(lps: Lps, work: Workspace, top: int, height: int, first: int, last: int) -> int:
    needs_inverse = True
    for _ in range(_MOST_PASSES):
        if needs_inverse:
            _invert(lps, work, top, height, first, last)
        _refresh(lps, work, top, height, first, last)
        pivots, row = 0, _leaving_row(lps, work, height)
        while row >= 0 and pivots <= _PIVOTS_PER_ROW * height:
            if not _pivot(lps, work, top, height, first, last, row):
                return INFEASIBLE
            pivots, row = pivots + 1, _leaving_row(lps, work, height)
        if not pivots and _holds(lps, top, height, first, last):
            return OPTIMAL
        needs_inverse = not 0 < pivots <= height
    return FAILED


@in_place
def solve_all(lps: Lps, work: Workspace, is_first_time: bool) -> int:
    """It stops at the first LP that is not `OPTIMAL`.

    The first time, an LP starts from the basis of the one before, if that has the same shape.
    """
    last_height = last_width = -1
    for number in range(len(lps.first_rows) - 1):
        top, first = lps.first_rows[number], lps.first_variables[number]
        height, width = lps.first_rows[number + 1] - top, lps.first_variables[number + 1] - first
        if is_first_time and height == last_height and width == last_width:
            for variable in range(first, first + width):
                lps.status[variable] = lps.status[variable - width]
        outcome = _solve_one(lps, work, top, height, first, first + width)
        if outcome != OPTIMAL:
            return outcome
        last_height, last_width = height, width
    return OPTIMAL
