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
from decomp_toolkit.arrays import Floats, Ints, Mask, joined

from .. import work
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


class _Nonzeros(NamedTuple):
    """Of some columns' points, one column after another."""

    lengths: Ints
    copies: Ints
    values: Floats

    @property
    def column_of(self) -> Ints:
        return np.repeat(np.arange(len(self.lengths)), self.lengths)


class RestrictedMaster:
    """Its LP has the columns z, the box's, one that fills up each convexity row, and then λ."""

    def __init__(self, parts: Reformulation, context: Context) -> None:
        self._parts, self._context = parts, context
        self._solver = context.backend().load(parts.master, relaxed=True, repeated=True)
        self._rows, self._own = parts.master.shape
        count = len(parts.counts)
        self._solver.add_rows(sp.csr_array((count, self._own)), parts.counts, parts.counts)
        units = sp.eye_array(self._rows + count, format="csc")
        box = units[:, : self._rows]
        self._append(sp.hstack([box, -box], format="csc"), np.zeros(2 * self._rows))
        self._solver.add_columns(units[:, self._rows :], *np.zeros((3, count)))
        self._fillers = self._own + 2 * self._rows + np.arange(count)
        self._first = self._own + 2 * self._rows + count
        self._coupling = parts.coupling.tocsc()
        self.columns: list[Column] = []
        self._keys: set[bytes] = set()
        self._nonzeros = self._nonzeros_of([])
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
        nonzeros = self._nonzeros_of(fresh)
        entries, costs = self._entries(fresh, nonzeros)
        self._append(entries, costs)
        self.columns += fresh
        self._nonzeros = _Nonzeros._make(map(np.append, self._nonzeros, nonzeros))
        self._costs = np.append(self._costs, costs)
        self._sizes = np.append(self._sizes, np.diff(entries.indptr))
        self._ages = np.append(self._ages, np.zeros(len(fresh)))
        return len(fresh)

    def _nonzeros_of(self, columns: Sequence[Column]) -> _Nonzeros:
        lengths = np.array([len(column.places) for column in columns], np.int64)
        firsts = [self._parts.subproblems[column.subproblem].copies.start for column in columns]
        copies = joined(column.places for column in columns)
        copies += np.repeat(np.array(firsts, np.int64), lengths)
        values = [column.nonzeros for column in columns]
        return _Nonzeros(lengths, copies, np.concatenate([np.zeros(0), *values]))

    def _entries(self, columns: Sequence[Column], points: _Nonzeros) -> tuple[sp.csc_array, Floats]:
        """The columns' entries in the master's rows, and their costs."""
        a, count, height = self._coupling, len(columns), self._rows + len(self._parts.counts)
        # Each nonzero of a point brings the entries of its copy. Those in one place are summed.
        firsts, column_of = a.indptr[points.copies], points.column_of
        lengths = a.indptr[points.copies + 1] - firsts
        at = np.arange(lengths.sum()) + (firsts - lengths.cumsum() + lengths).repeat(lengths)
        convexity = [
            number * height + self._rows + column.subproblem
            for number, column in enumerate(columns)
            if not column.is_ray
        ]
        places = joined(
            [column_of.repeat(lengths) * height + a.indices[at], np.array(convexity, int)]
        )
        terms = np.append(points.values.repeat(lengths) * a.data[at], np.ones(len(convexity)))
        places, same = np.unique(places, return_inverse=True)
        sums = np.bincount(same, terms, len(places))
        places, sums = places[abs(sums) >= 1e-10], sums[abs(sums) >= 1e-10]
        starts = places.searchsorted(height * np.arange(count + 1))
        costs = np.bincount(column_of, points.values * self._parts.copy_costs[points.copies], count)
        return sp.csc_array((sums, places % height, starts), (height, count)), costs.astype(float)

    def entries_of(self, columns: Sequence[Column]) -> sp.csc_array:
        """In the border rows and ties."""
        return self._entries(columns, self._nonzeros_of(columns))[0][: self._rows]

    def restrict(self, restriction: Restriction) -> None:
        """Hold the taken columns, and shut out those that the other pieces may no longer have."""
        self.add(restriction.taken)
        owners = np.array([column.subproblem for column in self.columns], np.int64)
        least = np.zeros(len(owners))
        if restriction.taken:
            times = Counter(column.key for column in restriction.taken)
            least += [times.get(column.key, 0) for column in self.columns]
        most = np.where(self._fitting(restriction, owners), np.inf, least)
        counts = self._parts.counts
        absent = counts - restriction.left - np.bincount(owners, least, len(counts))
        self._solver.set_bounds(
            np.concatenate(
                [np.arange(self._own), self._fillers, self._first + np.arange(len(most))]
            ),
            np.concatenate([restriction.own_lower, absent, least]),
            np.concatenate([restriction.own_upper, absent, most]),
        )

    def _fitting(self, restriction: Restriction, owners: Ints) -> Mask:
        """A point fits if its nonzeros do, and it has one for each copy that cannot be zero."""
        (_, copies, values), column_of = self._nonzeros, self._nonzeros.column_of
        is_ray = np.array([column.is_ray for column in self.columns], bool)
        lower, upper = restriction.lower[copies], restriction.upper[copies]
        if is_ray.any():
            lower = np.where(is_ray[column_of] & np.isfinite(lower), 0.0, lower)
            upper = np.where(is_ray[column_of] & np.isfinite(upper), 0.0, upper)
        is_outside = (values < lower - 1e-7) | (values > upper + 1e-7)
        is_needed = (restriction.lower > 1e-7) | (restriction.upper < -1e-7)
        needed = np.bincount(self._parts.owner[is_needed], minlength=len(restriction.left))
        has_needed = np.bincount(column_of, is_needed[copies], len(owners)) == needed[owners]
        is_inside = np.bincount(column_of, is_outside, len(owners)) == 0
        return np.asarray(is_inside & (has_needed | is_ray) & (restriction.left[owners] > 0))

    def solve(self, centre: Floats, radius: Floats) -> Optimum | None:
        """The best prices within `radius` of the centre, or None if the LP was not solved."""
        master, context = self._parts.master, self._context
        box_costs = centre + radius, radius - centre
        self._solver.set_costs(
            np.concatenate(
                [master.objective, *box_costs, np.zeros(len(self._fillers)), self._costs]
            )
        )
        found = self._solver.solve(context.remaining)
        nonzeros = master.coefficients.nnz + 2 * self._rows + int(self._sizes.sum())
        self.work += work.of_lp(found, self._rows + len(self._parts.counts), nonzeros)
        if found.outcome is not Outcome.OPTIMAL:
            return None
        assert found.values is not None and found.duals is not None
        own, weights = found.values[: self._own], found.values[self._first :]
        box = found.values[self._own : self._own + 2 * self._rows]
        counted = np.append(own[master.integer], weights)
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
        room = max(
            _LEAST_KEPT, _KEPT_PER_ROW * (self._rows + int(np.count_nonzero(self._parts.counts)))
        )
        if len(weights) <= 1.5 * room:
            return
        kept = (self._ages < _OLD) | (self._ages <= np.partition(self._ages, room)[room])
        if kept.mean() < 0.8:
            self._solver.remove_columns(self._first + np.flatnonzero(~kept))
            self.columns = [self.columns[at] for at in np.flatnonzero(kept)]
            self._keys = {column.key for column in self.columns}
            lengths, copies, values = self._nonzeros
            stays = np.repeat(kept, lengths)
            self._nonzeros = _Nonzeros(lengths[kept], copies[stays], values[stays])
            self._costs, self._sizes = self._costs[kept], self._sizes[kept]
            self._ages = self._ages[kept]

    def as_mip(self, columns: Sequence[Column]) -> Model:
        """The master over the columns z and then these, with integral weights."""
        master, counts = self._parts.master, self._parts.counts
        entries, costs = self._entries(columns, self._nonzeros_of(columns))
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
