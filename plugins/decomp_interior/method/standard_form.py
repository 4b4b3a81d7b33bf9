"""An LP as one symmetric system, scaled.

    minimise cᵀx  with  Ax − s = b,  and its dual  Aᵀy + z = c.

Each column and each row is a node, with a value v = (x, y). A bounded node also has a partner
p = (z, s), and at the optimum v, p ≥ 0 and v p = 0. Free columns and equations have none. With
K = [[0, Aᵀ], [A, 0]], q = (c, b), and the sign σ = −1 for a column and +1 for a row, both sets of
equations read  K v − σ p = q.  A column's second bound is a row.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from decomp_framework import BORDER, Model
from decomp_toolkit.arrays import Floats, Ints
from decomp_toolkit.compiling import in_place

_SCALING_PASSES = 4
"""Scaling only sets the start and the weight of the regularisation, so a rough one serves."""
_INFINITE = 1e20
_FARTHEST_ORIGIN = 1e7
"""A column is measured from a bound up to this size. A farther one would swallow its digits."""


class Kinds(NamedTuple):
    """The ends of the runs of nodes: free columns, bounded columns, inequalities, equations."""

    free_columns: int
    columns: int
    bounded: int
    nodes: int

    def among(self, nodes: Ints) -> Kinds:
        """The same for some nodes, in ascending order."""
        return Kinds(*np.searchsorted(nodes, self).tolist())


class StandardForm:
    """Of a minimisation, without regard to its integrality."""

    def __init__(self, model: Model) -> None:
        self._shape = height, width = model.shape
        a, lower, upper, sides, row_signs, is_equation, ranged = _with_slacks(model)
        costs = np.concatenate([model.objective, np.zeros(len(ranged))])
        column_lines = np.concatenate([height + np.arange(width), ranged])

        is_fixed = lower == upper
        from_upper = abs(upper) < abs(lower)
        nearer = np.where(from_upper, upper, lower)
        is_free = (abs(nearer) > _FARTHEST_ORIGIN) & ~is_fixed
        self._origin = np.where(is_free, 0.0, nearer)
        column_signs = np.where(from_upper & ~is_free, -1.0, 1.0)
        with_lower = np.flatnonzero(np.isfinite(lower) & (is_free | from_upper))
        with_upper = np.flatnonzero(np.isfinite(upper) & (is_free | ~from_upper) & ~is_fixed)
        limited = np.concatenate([with_lower, with_upper])
        limits = (np.ones(len(limited)), limited, np.arange(len(limited) + 1))
        a = sp.vstack([a, sp.csr_array(limits, (len(limited), len(costs)))], format="csr")
        sides = np.concatenate([sides, lower[with_lower], upper[with_upper]]) - a @ self._origin
        row_signs = np.concatenate([row_signs, np.ones(len(with_lower)), -np.ones(len(with_upper))])
        is_equation = np.concatenate([is_equation, np.zeros(len(limited), bool)])
        row_lines = np.concatenate([np.arange(height), column_lines[limited]])

        free, bounded = np.flatnonzero(is_free), np.flatnonzero(~is_free & ~is_fixed)
        inequalities = np.flatnonzero(~is_equation & np.isfinite(sides))
        equations = np.flatnonzero(is_equation)
        self._columns = columns = np.concatenate([free, bounded], dtype=np.int32)
        self._rows = rows = np.concatenate([inequalities, equations], dtype=np.int32)
        count = len(columns)
        self.kinds = Kinds(len(free), count, count + len(inequalities), count + len(rows))
        self.lines: Ints = np.concatenate([column_lines[columns], row_lines[rows]], dtype=np.int32)
        """For each node, the model's row or column that it comes from. Rows count first."""
        self.matrix = _symmetric(a[rows][:, columns])
        scales = np.concatenate([column_signs[columns], row_signs[rows]])
        _equilibrate(
            self.matrix.indptr,
            self.matrix.indices,
            self.matrix.data,
            scales,
            np.empty(len(scales)),
            _SCALING_PASSES,
        )

        self.sides: Floats = np.concatenate([costs[columns], sides[rows]]) * scales
        cost_size, side_size = _typical(self.sides[:count]), _typical(self.sides[count:])
        self.sides[:count] /= cost_size
        self.sides[count:] /= side_size
        self.offset = model.offset + float(costs @ self._origin)
        self.objective_unit = cost_size * side_size
        self.units: Floats = np.repeat([cost_size, side_size], [count, len(rows)]) / abs(scales)
        """What a residual of 1 at each node is in the model's own units."""
        self._value_units = self.objective_unit / self.units * np.sign(scales)

    def restored(self, values: Floats) -> tuple[Floats, Floats]:
        """The model's point and duals."""
        (height, width), count = self._shape, self.kinds.columns
        values = values * self._value_units
        point, duals = self._origin.copy(), np.zeros(height)
        point[self._columns] += values[:count]
        is_own = self._rows < height
        duals[self._rows[is_own]] = values[count:][is_own]
        return point[:width], duals

    def line_labels(self, labels: Ints) -> tuple[Ints, Ints]:
        """The blocks of the model's rows and columns, from those of the nodes."""
        height, width = self._shape
        is_own = np.concatenate([self._columns < width, self._rows < height])
        lines = np.full(height + width, BORDER)
        lines[self.lines[is_own]] = labels[is_own]
        return lines[:height], lines[height:]


def _with_slacks(model: Model) -> tuple[Any, ...]:
    """A row with two different sides becomes an equation, with a column that lies between them."""
    (low, high), a = _limits(model.row_lower, model.row_upper), model.coefficients
    is_equation = np.isfinite(low) & np.isfinite(high)
    ranged = np.flatnonzero(is_equation & (low != high))
    sides, signs = np.where(np.isfinite(low), low, high), np.where(np.isfinite(low), 1.0, -1.0)
    sides[ranged] = 0.0
    if len(ranged):
        slacks = (-np.ones(len(ranged)), (ranged, np.arange(len(ranged))))
        a = sp.hstack([a, sp.csr_array(slacks, (len(low), len(ranged)))], format="csr")
    lower, upper = _limits(model.column_lower, model.column_upper)
    lower, upper = np.concatenate([lower, low[ranged]]), np.concatenate([upper, high[ranged]])
    return a, lower, upper, sides, signs, is_equation, ranged


def _limits(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """Bounds that cross by a rounding error meet, and huge ones are infinite."""
    lower = np.where(lower <= -_INFINITE, -np.inf, lower)
    return lower, np.where(upper >= _INFINITE, np.inf, np.maximum(lower, upper))


def _symmetric(a: sp.csr_array) -> sp.csr_array:
    a.eliminate_zeros()
    by_column, size = a.tocsc(), sum(a.shape)
    arrays = (
        np.concatenate([by_column.data, a.data]),
        np.concatenate([by_column.indices + a.shape[1], a.indices], dtype=np.int32),
        np.concatenate([by_column.indptr, a.nnz + a.indptr[1:]], dtype=np.int32),
    )
    return sp.csr_array(arrays, shape=(size, size))


@in_place
def _equilibrate(
    starts: Any, nodes: Any, entries: Any, scales: Any, sizes: Any, passes: int
) -> None:
    """Ruiz's scaling (2001): divide each line by the root of its largest entry, again and again."""
    for _ in range(passes):
        for node in range(len(scales)):
            largest = 0.0
            for at in range(starts[node], starts[node + 1]):
                largest = max(largest, abs(entries[at] * scales[nodes[at]]))
            sizes[node] = largest * abs(scales[node]) if largest else 1.0
        for node in range(len(scales)):
            scales[node] /= np.sqrt(sizes[node])
    for node in range(len(scales)):
        for at in range(starts[node], starts[node + 1]):
            entries[at] *= scales[node] * scales[nodes[at]]


def _typical(values: Floats) -> float:
    """The geometric mean of the sizes that are not zero, which a few outliers hardly move."""
    sizes = abs(values[values != 0])
    return float(np.exp(np.log(sizes).mean())) if len(sizes) else 1.0
