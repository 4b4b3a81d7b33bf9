"""The restricted master LP, with its duals held in a box (Marsten, Hogan and Blankenship, 1975).

A column for each side of the box makes every master feasible, so there is no phase 1.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from decomp_framework import Context, Outcome
from decomp_toolkit.arrays import Floats

from . import work
from .reformulation import Reformulation

_OLD = 12
_LEAST_KEPT = 300


class Column(NamedTuple):
    subproblem: int
    values: Floats
    is_ray: bool = False


class Optimum(NamedTuple):
    value: float
    prices: Floats
    minima: Floats
    """The least reduced cost among each subproblem's points in the master."""
    is_boxed: bool
    """Whether the box binds. If not, no Lagrangian bound exceeds `value`."""
    is_whole: bool
    """Whether the solution takes whole points, and so is likely one of the model itself."""


class Master:
    def __init__(self, parts: Reformulation, context: Context) -> None:
        self._parts, self._context = parts, context
        self._solver = context.backend().load(parts.master, relaxed=True, repeated=True)
        self._rows, self._own = parts.master.shape
        count = len(parts.counts)
        self._solver.add_rows(sp.csr_array((count, self._own)), parts.counts, parts.counts)
        units = sp.eye_array(self._rows + count, self._rows, format="csc")
        self._append(sp.hstack([units, -units], format="csc"), np.zeros(2 * self._rows))
        self._coupling = parts.coupling.tocsc()
        self._keys: dict[tuple[int, bool, bytes], None] = {}
        self._costs, self._sizes, self._ages = np.zeros(0), np.zeros(0), np.zeros(0)
        self.work = 0.0

    def _append(self, columns: sp.csc_array, costs: Floats) -> None:
        self._solver.add_columns(columns, costs, np.zeros(len(costs)), np.full(len(costs), np.inf))

    def add(self, columns: Iterable[Column]) -> int:
        """Add the columns that are not there yet, and say how many those were."""
        fresh = []
        for column in columns:
            key = column.subproblem, column.is_ray, (column.values.round(9) + 0.0).tobytes()
            if key not in self._keys:
                self._keys[key] = None
                fresh.append(column)
        if not fresh:
            return 0
        spans = [self._parts.subproblems[column.subproblem].copies for column in fresh]
        entries = (
            np.concatenate([column.values for column in fresh]),
            np.concatenate([np.arange(span.start, span.stop) for span in spans]),
            np.cumsum([0, *(len(column.values) for column in fresh)]),
        )
        points = sp.csc_array(entries, (self._coupling.shape[1], len(fresh)))
        points.eliminate_zeros()
        weights = [float(not column.is_ray) for column in fresh]
        marks = weights, [column.subproblem for column in fresh], np.arange(len(fresh) + 1)
        convexity = sp.csc_array(marks, (len(self._parts.counts), len(fresh)))
        block = sp.vstack([self._coupling @ points, convexity], format="csc")
        block.data[abs(block.data) < 1e-10] = 0
        block.eliminate_zeros()
        costs = points.T @ self._parts.copy_costs
        self._append(block, costs)
        self._costs = np.r_[self._costs, costs]
        self._sizes = np.r_[self._sizes, np.diff(block.indptr)]
        self._ages = np.r_[self._ages, np.zeros(len(fresh))]
        return len(fresh)

    def solve(self, centre: Floats, radius: Floats) -> Optimum | None:
        """The best prices within `radius` of the centre, or None if the LP was not solved."""
        master, context = self._parts.master, self._context
        self._solver.set_costs(
            np.r_[master.objective, centre + radius, radius - centre, self._costs]
        )
        found = self._solver.solve(context.remaining)
        nonzeros = master.coefficients.nnz + 2 * self._rows + int(self._sizes.sum())
        self.work += work.of_lp(found, self._rows + len(self._parts.counts), nonzeros)
        if found.outcome is not Outcome.OPTIMAL:
            return None
        assert found.values is not None and found.duals is not None
        first = self._own + 2 * self._rows
        is_boxed = bool(found.values[self._own : first].max(initial=0) > 1e-7)
        counted = np.r_[found.values[: self._own][master.integer], found.values[first:]]
        is_whole = bool(abs(counted - counted.round()).max(initial=0) < 1e-6)
        self._retire(found.values[first:], first)
        return Optimum(
            found.bound, found.duals[: self._rows], found.duals[self._rows :], is_boxed, is_whole
        )

    def _retire(self, weights: Floats, first: int) -> None:
        """Drop the columns that have long been idle, once they slow the LP down."""
        self._ages = np.where(weights > 0, 0, self._ages + 1)
        room = max(_LEAST_KEPT, 3 * (self._rows + len(self._parts.counts)))
        if len(weights) > 1.5 * room:
            kept = (self._ages < _OLD) | (self._ages <= np.partition(self._ages, room)[room])
            if kept.sum() < 0.8 * len(kept):
                self._solver.remove_columns(first + np.flatnonzero(~kept))
                self._keys = {key: None for key, keep in zip(self._keys, kept, strict=True) if keep}
                self._costs, self._sizes = self._costs[kept], self._sizes[kept]
                self._ages = self._ages[kept]
