"""The restricted master LP, with its duals held in the box of `stabilisation`.

A column for each side of the box makes every master feasible, so there is no phase 1.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from decomp_framework import Context, Model, Outcome
from decomp_toolkit.arrays import Floats, Mask

from . import work
from .reformulation import Column, Mixture, Reformulation
from .restriction import Restriction

_OLD = 12
"""A column may go after so many solves without a weight. Sooner, it would often come back."""
_LEAST_KEPT = 300
_KEPT_PER_ROW = 3
"""More columns make each solve slower, and fewer make more rounds."""


class Optimum(NamedTuple):
    value: float
    prices: Floats
    convexity_duals: Floats
    """The least reduced cost among each subproblem's points in the master."""
    is_boxed: bool
    """Whether the box binds. If not, no Lagrangian bound exceeds `value`."""
    is_integral: bool
    """Whether the solution takes integral points, and so is likely one of the model itself."""
    mixture: Mixture
    """The primal solution. It keeps the master's rows only if the box does not bind."""


class RestrictedMaster:
    def __init__(self, parts: Reformulation, context: Context) -> None:
        self._parts, self._context = parts, context
        self._solver = context.backend().load(parts.master, relaxed=True, repeated=True)
        self._rows, self._own = parts.master.shape
        count = len(parts.counts)
        self._solver.add_rows(sp.csr_array((count, self._own)), parts.counts, parts.counts)
        units = sp.eye_array(self._rows + count, self._rows, format="csc")
        self._append(sp.hstack([units, -units], format="csc"), np.zeros(2 * self._rows))
        self._first = self._own + 2 * self._rows
        self._coupling = parts.coupling.tocsc()
        self.columns: list[Column] = []
        self._keys: set[bytes] = set()
        self._costs, self._sizes, self._ages = np.zeros(0), np.zeros(0), np.zeros(0)
        self.work = 0.0

    def _append(self, columns: sp.csc_array, costs: Floats) -> None:
        self._solver.add_columns(columns, costs, np.zeros(len(costs)), np.full(len(costs), np.inf))

    def add(self, columns: Iterable[Column]) -> int:
        """Add the columns that are not there yet, and say how many those were."""
        fresh = []
        for column in columns:
            if column.key not in self._keys:
                self._keys.add(column.key)
                fresh.append(column)
        if not fresh:
            return 0
        entries, costs = self._entries(fresh)
        self._append(entries, costs)
        self.columns += fresh
        self._costs = np.r_[self._costs, costs]
        self._sizes = np.r_[self._sizes, np.diff(entries.indptr)]
        self._ages = np.r_[self._ages, np.zeros(len(fresh))]
        return len(fresh)

    def _points(self, columns: Sequence[Column]) -> sp.csc_array:
        """The columns' values on the copies. Zeros are stored too."""
        starts = np.cumsum([0, *(len(column.values) for column in columns)])
        firsts = [self._parts.subproblems[column.subproblem].copies.start for column in columns]
        copies = np.arange(starts[-1]) + np.repeat(firsts - starts[:-1], np.diff(starts))
        values = np.concatenate([column.values for column in columns])
        return sp.csc_array((values, copies, starts), (self._coupling.shape[1], len(columns)))

    def _entries(self, columns: Sequence[Column]) -> tuple[sp.csc_array, Floats]:
        """The columns' entries in the master's rows, and their costs."""
        points = self._points(columns)
        points.eliminate_zeros()
        weights = [0.0 if column.is_ray else 1.0 for column in columns]
        marks = weights, [column.subproblem for column in columns], np.arange(len(columns) + 1)
        convexity = sp.csc_array(marks, (len(self._parts.counts), len(columns)))
        entries = sp.vstack([self._coupling @ points, convexity], format="csc")
        entries.data[abs(entries.data) < 1e-10] = 0
        entries.eliminate_zeros()
        return entries, points.T @ self._parts.copy_costs

    def restrict(self, restriction: Restriction) -> None:
        """Hold the taken columns, and shut out those that the other pieces may no longer have."""
        self.add(restriction.taken)
        self._solver.set_bounds(np.arange(self._own), restriction.own_lower, restriction.own_upper)
        if self.columns:
            times = Counter(column.key for column in restriction.taken)
            least = np.array([times.get(column.key, 0) for column in self.columns], float)
            most = np.where(self._fitting(restriction), np.inf, least)
            self._solver.set_bounds(self._first + np.arange(len(least)), least, most)

    def _fitting(self, restriction: Restriction) -> Mask:
        points, lower, upper = self._points(self.columns), restriction.lower, restriction.upper
        is_ray = np.repeat([column.is_ray for column in self.columns], np.diff(points.indptr))
        lower, upper = lower[points.indices], upper[points.indices]
        lower = np.where(is_ray & np.isfinite(lower), 0.0, lower)
        upper = np.where(is_ray & np.isfinite(upper), 0.0, upper)
        inside = (lower - 1e-7 <= points.data) & (points.data <= upper + 1e-7)
        return np.asarray(np.logical_and.reduceat(inside, points.indptr[:-1]))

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
        own, box, weights = np.split(found.values, [self._own, self._first])
        counted = np.r_[own[master.integer], weights]
        used = np.flatnonzero(weights > 1e-9)
        optimum = Optimum(
            found.bound,
            found.duals[: self._rows],
            found.duals[self._rows :],
            is_boxed=bool(box.max(initial=0) > 1e-7),
            is_integral=bool(abs(counted - counted.round()).max(initial=0) < 1e-6),
            mixture=Mixture(own, [self.columns[at] for at in used], weights[used]),
        )
        self._retire(weights)
        return optimum

    def _retire(self, weights: Floats) -> None:
        """Drop the columns that have long been idle, once they slow the LP down."""
        self._ages = np.where(weights > 0, 0, self._ages + 1)
        room = max(_LEAST_KEPT, _KEPT_PER_ROW * (self._rows + len(self._parts.counts)))
        if len(weights) <= 1.5 * room:
            return
        kept = (self._ages < _OLD) | (self._ages <= np.partition(self._ages, room)[room])
        if kept.mean() < 0.8:
            self._solver.remove_columns(self._first + np.flatnonzero(~kept))
            self.columns = [self.columns[at] for at in np.flatnonzero(kept)]
            self._keys = {column.key for column in self.columns}
            self._costs, self._sizes = self._costs[kept], self._sizes[kept]
            self._ages = self._ages[kept]

    def as_mip(self, columns: Sequence[Column]) -> Model:
        """The master over the columns z and then these, with integral weights."""
        master, counts = self._parts.master, self._parts.counts
        entries, costs = self._entries(columns)
        own = sp.vstack([master.coefficients, sp.csr_array((len(counts), self._own))])
        return replace(
            master,
            objective=np.r_[master.objective, costs],
            row_lower=np.r_[master.row_lower, counts],
            row_upper=np.r_[master.row_upper, counts],
            column_lower=np.r_[master.column_lower, np.zeros(len(costs))],
            column_upper=np.r_[master.column_upper, np.full(len(costs), np.inf)],
            integer=np.r_[master.integer, [not column.is_ray for column in columns]],
            coefficients=sp.hstack([own, entries], format="csr"),
        )
