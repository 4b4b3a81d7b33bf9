"""The dual simplex method on a small dense tableau, and a check of what it claims.

The variables are the columns and then the rows' activities, so `basic = table @ nonbasic`, and the
table's last row holds the reduced costs. Nothing is believed on the tableau's word: `certified`
recomputes each bound and each infeasibility from the block's own coefficients (Neumaier and
Shcherbina, "Safe bounds in linear and mixed-integer linear programming", 2004).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from decomp_framework import Model
from decomp_toolkit.arrays import ROUNDING, Floats, Ints, entry_rows
from decomp_toolkit.compiling import inlined

FEASIBLE = -1
CUT_OFF = -2
GAVE_UP = -3
"""What `optimise` returns, unless it is the row that proves infeasibility."""
TOLERANCE = 1e-8
_LEAST_PIVOT = 1e-7
_FLAT = 1e-9
"""The search treats a smaller reduced cost as zero. The proofs do not."""
_CANCELLED = 1e-10
"""A sum below this share of its terms' sizes may be zero."""
_DRIFT = 1e-13
"""A multiplier below this share of the largest is left out, which any proof may do."""
_INFEASIBLE_BY = 1e-11
"""The share of its terms' sizes by which a proof of infeasibility must hold."""
_FAR = 1e8
"""Stands in for an infinite bound. `certified` uses the true one."""


class Tableau(NamedTuple):
    starts: Ints
    indices: Ints
    entries: Floats
    row_scales: Floats
    costs: Floats
    lower: Floats
    upper: Floats
    table: Floats
    basic: Ints
    nonbasic: Ints
    values: Floats
    """Of each variable, and last of the objective."""
    reduced: Floats
    """The reduced cost of each column, as `certified` last found it."""
    sizes: Floats
    """The size of the terms in each reduced cost."""
    work: Floats
    """One number: the entries touched."""
    pivots: Ints
    """One number: the pivots since the last `restart`."""


def tableau_of(block: Model) -> Tableau:
    """The memory for a block's LP, with each row scaled to a largest coefficient of 1."""
    a, (rows, columns) = block.coefficients, block.shape
    scale = 1 / np.maximum.reduceat(abs(a.data), a.indptr[:-1])
    return Tableau(
        starts=a.indptr.astype(np.int64),
        indices=a.indices.astype(np.int64),
        entries=a.data * scale[entry_rows(a)],
        row_scales=scale,
        costs=np.zeros(columns),
        lower=np.r_[block.column_lower, block.row_lower * scale],
        upper=np.r_[block.column_upper, block.row_upper * scale],
        table=np.zeros((rows + 1, columns)),
        basic=np.zeros(rows + 1, np.int64),
        nonbasic=np.zeros(columns, np.int64),
        values=np.zeros(rows + columns + 1),
        reduced=np.zeros(columns),
        sizes=np.zeros(columns),
        work=np.zeros(1),
        pivots=np.zeros(1, np.int64),
    )


@inlined
def restart(t: Tableau) -> None:
    """Go back to the basis of the rows, which also sheds all rounding."""
    rows, columns = len(t.basic) - 1, len(t.nonbasic)
    for row in range(rows + 1):
        t.basic[row], t.values[columns + row] = columns + row, 0.0
        for column in range(columns):
            t.table[row, column] = t.costs[column] if row == rows else 0.0
    for row in range(rows):
        for at in range(t.starts[row], t.starts[row + 1]):
            t.table[row, t.indices[at]] = t.entries[at]
    for column in range(columns):
        t.nonbasic[column], t.values[column] = column, 0.0
    t.work[0] += rows * columns
    t.pivots[0] = 0


@inlined
def _shift(t: Tableau, place: int, step: float) -> None:
    t.values[t.nonbasic[place]] += step
    for row in range(len(t.basic)):
        t.values[t.basic[row]] += t.table[row, place] * step
    t.work[0] += 3 * len(t.basic)


@inlined
def _settle(t: Tableau) -> None:
    """Put each nonbasic column at the bound that its reduced cost asks for."""
    for place in range(len(t.nonbasic)):
        variable, slope = t.nonbasic[place], t.table[len(t.basic) - 1, place]
        if variable < len(t.nonbasic):
            target = min(max(t.values[variable], t.lower[variable]), t.upper[variable])
            if slope > _FLAT:
                target = max(t.lower[variable], min(-_FAR, target))
            elif slope < -_FLAT:
                target = min(t.upper[variable], max(_FAR, target))
            if target != t.values[variable]:
                _shift(t, place, target - t.values[variable])
                t.values[variable] = target


@inlined
def _entering(t: Tableau, row: int, sign: float) -> int:
    """Harris's ratio test: the largest pivot among those that nearly tie."""
    best, largest, room, last = -1, 0.0, np.inf, len(t.basic) - 1
    for turn in range(2):
        for place in range(len(t.nonbasic)):
            pull, variable = sign * t.table[row, place], t.nonbasic[place]
            if abs(pull) > _LEAST_PIVOT:
                edge = t.upper[variable] if pull > 0 else t.lower[variable]
                if t.values[variable] != edge:
                    ratio = max(t.table[last, place] / pull, 0.0)
                    if not turn:
                        room = min(room, ratio + 0.1 * _FLAT / abs(pull))
                    elif ratio <= room and abs(pull) > largest:
                        best, largest = place, abs(pull)
    return best


@inlined
def _pivot(t: Tableau, row: int, place: int) -> None:
    width, inverse = len(t.nonbasic), 1 / t.table[row, place]
    source = t.table[row]
    for column in range(width):
        source[column] *= -inverse
    source[place] = inverse
    for other in range(len(t.basic)):
        factor = t.table[other, place]
        if other != row and factor != 0:
            target = t.table[other]
            target[place] = 0.0
            if abs(factor) > 1e-13:
                for column in range(width):
                    target[column] += factor * source[column]
                t.work[0] += 0.4 * width
    t.basic[row], t.nonbasic[place] = t.nonbasic[place], t.basic[row]
    t.work[0] += 6 * (width + len(t.basic))
    t.pivots[0] += 1


@inlined
def optimise(t: Tableau, cutoff: float) -> int:
    """Solve the LP under the present bounds, from the present basis."""
    _settle(t)
    for _ in range(10 * len(t.values)):
        if t.values[len(t.values) - 1] >= cutoff:
            return CUT_OFF
        row, worst, target = -1, TOLERANCE, 0.0
        for other in range(len(t.basic) - 1):
            variable = t.basic[other]
            nearest = min(max(t.values[variable], t.lower[variable]), t.upper[variable])
            if abs(nearest - t.values[variable]) > worst:
                row, worst, target = other, abs(nearest - t.values[variable]), nearest
        if row < 0:
            return FEASIBLE
        leaving = t.basic[row]
        place = _entering(t, row, 1.0 if target > t.values[leaving] else -1.0)
        if place < 0:
            return row
        _shift(t, place, (target - t.values[leaving]) / t.table[row, place])
        t.values[leaving] = target
        _pivot(t, row, place)
    return GAVE_UP


@inlined
def certified(t: Tableau, row: int) -> float:
    """The bound on the objective from the last row of the table, less all rounding."""
    total, size = _lagrangian(t, row)
    return total - ROUNDING * size


@inlined
def proves_infeasible(t: Tableau, row: int) -> bool:
    """Whether one row of the table shows, beyond doubt, that no point keeps the block's rows."""
    total, size = _lagrangian(t, row)
    return total > 0.1 * TOLERANCE + _INFEASIBLE_BY * size


@inlined
def _lagrangian(t: Tableau, row: int) -> tuple[float, float]:
    """min y · side + (c − Aᵀy) · x for the multipliers y in a row, and the size of its terms.

    For any row but the last, c is 0.
    """
    columns, variable = len(t.nonbasic), t.basic[row]
    is_objective = row == len(t.basic) - 1
    sign = 1.0 if is_objective or t.values[variable] > t.upper[variable] else -1.0
    largest = 0.0
    for column in range(columns):
        t.reduced[column] = t.costs[column] if is_objective else 0.0
        t.sizes[column] = abs(t.reduced[column])
        if t.nonbasic[column] >= columns:
            largest = max(largest, abs(t.table[row, column]))
    total = size = 0.0
    for place in range(columns if is_objective else columns + 1):  # the basic variable comes last
        line = (t.nonbasic[place] if place < columns else variable) - columns
        if line >= 0:
            price = sign * (t.table[row, place] if place < columns else -1.0)
            side = t.lower[columns + line] if price > 0 else t.upper[columns + line]
            if abs(price) > _DRIFT * largest and abs(side) < np.inf:
                total += price * side
                size += abs(price * side)
                for at in range(t.starts[line], t.starts[line + 1]):
                    t.reduced[t.indices[at]] -= price * t.entries[at]
                    t.sizes[t.indices[at]] += abs(price * t.entries[at])
    for column in range(columns):
        slope = t.reduced[column]
        side = t.lower[column] if slope > 0 else t.upper[column]
        if abs(slope) <= _CANCELLED * t.sizes[column]:  # its sign is in doubt
            size += t.sizes[column] * _finite_size(t.lower[column], t.upper[column])
            if abs(side) == np.inf:
                t.reduced[column] = 0.0
                continue
        total += slope * side
        size += t.sizes[column] * abs(side)
    t.work[0] += len(t.entries) + 10 * columns
    return total, size


@inlined
def _finite_size(lower: float, upper: float) -> float:
    return max(abs(lower) if lower > -np.inf else 0.0, abs(upper) if upper < np.inf else 0.0)


@inlined
def satisfied(t: Tableau, point: Floats) -> bool:
    """Whether a point keeps the block's own rows, in their own scale."""
    for row in range(len(t.basic) - 1):
        activity, size = 0.0, 0.0
        for at in range(t.starts[row], t.starts[row + 1]):
            activity += t.entries[at] * point[t.indices[at]]
            size += abs(t.entries[at] * point[t.indices[at]])
        line = len(t.nonbasic) + row
        allowed = 10 * TOLERANCE * min(t.row_scales[row], 1.0) + _CANCELLED * size
        if max(t.lower[line] - activity, activity - t.upper[line]) > allowed:
            return False
    return True
