"""A light presolve, which clears away what hides a model's blocks.

It keeps the optimum. Its steps are those of Andersen and Andersen, "Presolving in linear
programming" (1995), that need no fill-in. Each leaves a record that undoes it.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from decomp_framework import BORDER, Model

from ..arrays import Floats, Ints, Mask, entry_rows
from ..numerics.bounds import extreme_terms, with_whole_bounds
from .chain import Labels, Reduction
from .lifting import Lifting
from .undoing import BoundRows, FixedColumns, MergedCopies, Record, SubstitutedSums

__all__ = ["Presolved"]

_MOST_ROUNDS = 12
_LARGE = 200_000
_WORTH_A_ROUND = 0.1
"""With `_LARGE` nonzeros, only a substitution or this share of removed lines brings a new round."""
_TOLERANCE = 1e-9
_LEAST_PIVOT = 1e-7
"""The least share of its row's largest coefficient with which a column is substituted."""


class Presolved(Reduction):
    """A linear model without free and single rows, fixed columns, sums of costs, and copies.

    >>> rows = [[1, -1, 0], [1, 1, -1], [1, 2, 0]]  # x = y, total = x + y, x + 2y ≥ 6
    >>> free = [-np.inf] * 3, [np.inf] * 3, [False] * 3
    >>> model = Model([0, 0, 1], [0, 0, 6], [0, 0, np.inf], *free, coefficients=rows)
    >>> Presolved(model).restored(np.zeros(0)).tolist()
    [2.0, 2.0, 4.0]
    """

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.model = with_whole_bounds(model)
        self._shape, self._sign = model.shape, -1.0 if model.maximize else 1.0
        self._records: list[Record] = []
        self._stands_for = np.arange(model.shape[1])
        for _ in range(_MOST_ROUNDS):
            lines = sum(self.model.shape)
            self._drop_rows()
            self._fix_columns()
            thinned = sum(self.model.shape)
            self._substitute_sums()
            self._merge_copies()
            is_large = self.model.coefficients.nnz > _LARGE
            has_thinned = lines - thinned > (_WORTH_A_ROUND * lines if is_large else 0)
            if not has_thinned and sum(self.model.shape) == thinned:
                break

    @property
    def column_of(self) -> Ints:
        """For each original column, the one that is left of it or of its copy; or −1."""
        place = np.full(self._shape[1], -1)
        place[self.columns] = np.arange(len(self.columns))
        return place[self._stands_for]

    def restored(self, point: Floats) -> Floats:
        """A point of the original model, with the same value."""
        values = np.zeros(self._shape[1])
        values[self.columns] = point
        for record in reversed(self._records):
            record.restore_point(values)
        return values

    def restored_duals(self, duals: Floats, point: Floats | None = None) -> Floats:
        """An LP's duals for all original rows, which prove the same bound."""
        prices, reduced_costs = np.zeros(self._shape[0]), np.zeros(self._shape[1])
        prices[self.rows] = duals
        reduced_costs[self.columns] = self.model.objective - duals @ self.model.coefficients
        for record in reversed(self._records):
            record.restore_duals(prices, reduced_costs)
        return prices

    def restored_labels(self, rows: Ints, columns: Ints) -> Labels:
        """The removed lines join a block where they can, so that the border stays small."""
        return Lifting(self.original, self.rows, self.column_of, rows, columns).labels()

    def reduced_labels(self, rows: Ints, columns: Ints) -> Labels:
        """Copies from the border, or from several blocks, have become one column of the border."""
        row_blocks, column_blocks = rows[self.rows], columns[self.columns]
        in_border = self.column_of[columns == BORDER]
        column_blocks[in_border[in_border >= 0]] = BORDER
        a = self.model.coefficients
        of_row = row_blocks[entry_rows(a)]
        is_stray = (of_row != BORDER) & (of_row != column_blocks[a.indices])
        column_blocks[a.indices[is_stray]] = BORDER
        return row_blocks, column_blocks

    def _keep(self, model: Model, rows: Mask | None = None, columns: Mask | None = None) -> None:
        by_row = slice(None) if rows is None else np.flatnonzero(rows)
        by_column = slice(None) if columns is None else np.flatnonzero(columns)
        a = model.coefficients if rows is None else model.coefficients[by_row]
        self.rows, self.columns = self.rows[by_row], self.columns[by_column]
        self.model = Model(
            model.objective[by_column],
            model.row_lower[by_row],
            model.row_upper[by_row],
            model.column_lower[by_column],
            model.column_upper[by_column],
            model.integer[by_column],
            model.offset,
            model.maximize,
            coefficients=a if columns is None else a[:, by_column],
        )

    def _part(self, columns: Mask) -> tuple[Floats, sp.coo_array]:
        """These columns' present costs, and their entries by the original rows."""
        part = self.model.coefficients[:, np.flatnonzero(columns)].tocoo()
        places, shape = (self.rows[part.row], part.col), (self._shape[0], part.shape[1])
        return self.model.objective[columns], sp.coo_array((part.data, places), shape)

    def _drop_rows(self) -> None:
        """A row with one column becomes its bound. A row that the bounds imply binds nothing."""
        model, a = self.model, self.model.coefficients
        singles = np.flatnonzero(np.diff(a.indptr) == 1)
        columns, entries = a.indices[a.indptr[singles]], a.data[a.indptr[singles]]
        ends = model.row_lower[singles] / entries, model.row_upper[singles] / entries
        lower, upper = model.column_lower.copy(), model.column_upper.copy()
        lowers, uppers = np.where(entries > 0, *ends), np.where(entries < 0, *ends)
        np.maximum.at(lower, columns, lowers)
        np.minimum.at(upper, columns, uppers)
        narrowed = with_whole_bounds(replace(model, column_lower=lower, column_upper=upper))
        is_sound = narrowed.column_lower <= narrowed.column_upper  # else it is for a solver to say
        model = replace(
            model,
            column_lower=np.where(is_sound, narrowed.column_lower, model.column_lower),
            column_upper=np.where(is_sound, narrowed.column_upper, model.column_upper),
        )
        least, most = _activities(model)
        is_idle = (least >= model.row_lower - _TOLERANCE) & (most <= model.row_upper + _TOLERANCE)
        is_idle[singles] = is_sound[columns]
        if is_idle.any():
            sets = (
                is_sound[columns] & (lowers == model.column_lower[columns]),
                is_sound[columns] & (uppers == model.column_upper[columns]),
            )
            places = self.rows[singles], self.columns[columns]
            self._records.append(BoundRows(*places, entries, *sets, self._sign))
            self._keep(model, rows=~is_idle)

    def _fix_columns(self) -> None:
        """Those with equal bounds, and those that nothing keeps from their cheaper bound."""
        model, a = self.model, self.model.coefficients
        rows, width, costs = entry_rows(a), a.shape[1], self._sign * model.objective
        has_lower, has_upper = (
            np.isfinite(model.row_lower)[rows],
            np.isfinite(model.row_upper)[rows],
        )
        positive, lower, upper = a.data > 0, model.column_lower, model.column_upper
        may_fall = np.bincount(a.indices, np.where(positive, has_lower, has_upper), width) == 0
        may_rise = np.bincount(a.indices, np.where(positive, has_upper, has_lower), width) == 0
        values = np.where(may_fall & may_rise & (costs == 0), np.clip(0, lower, upper), np.inf)
        values = np.where(may_rise & (costs <= 0) & np.isfinite(upper), upper, values)
        is_low = (may_fall & (costs >= 0) & np.isfinite(lower)) | (lower == upper)
        values = np.where(is_low, lower, values)
        fixed = np.isfinite(values) & (lower <= upper)
        if not fixed.any():
            return
        values = np.where(fixed, values, 0.0)
        used, part = a @ values, self._part(fixed)
        self._records.append(FixedColumns(self.columns[fixed], values[fixed], *part))
        moved = replace(
            model,
            row_lower=model.row_lower - used,
            row_upper=model.row_upper - used,
            offset=model.offset + float(model.objective @ values),
        )
        self._keep(moved, columns=~fixed)

    def _substitute_sums(self) -> None:
        """A column that only sums up one row, whatever the others' values, passes its cost on."""
        model, a = self.model, self.model.coefficients
        is_single = np.bincount(a.indices, minlength=a.shape[1]) == 1
        at = np.flatnonzero(is_single[a.indices] & ~_is_fractional_integer(model))
        rows, columns, entries = entry_rows(a)[at], a.indices[at], a.data[at]
        lower, upper = model.row_lower[rows], model.row_upper[rows]
        # In an inequality, the column's cost must press the row against its side.
        pressure = self._sign * model.objective[columns] * entries
        sides = np.where((pressure > 0) | (lower == upper), lower, upper)
        is_held = np.isfinite(sides) & ((pressure != 0) | (lower == upper))
        is_held &= ~model.integer[columns] | ((abs(entries) == 1) & (np.floor(sides) == sides))
        if not is_held.any():
            return
        others = replace(model, coefficients=_without(a, at[is_held]))
        least, most = (side[rows] for side in _activities(others))
        with np.errstate(invalid="ignore"):
            ends = (sides - least) / entries, (sides - most) / entries
        is_free = (np.minimum(*ends) >= model.column_lower[columns] - _TOLERANCE) & (
            np.maximum(*ends) <= model.column_upper[columns] + _TOLERANCE
        )
        largest = np.maximum.reduceat(abs(a.data), np.minimum(a.indptr[:-1], a.nnz - 1))
        is_alone = np.bincount(rows[is_held], minlength=a.shape[0])[rows] == 1
        chosen = is_held & is_alone & is_free & (abs(entries) >= _LEAST_PIVOT * largest[rows])
        if chosen.any():
            self._substitute(rows[chosen], columns[chosen], entries[chosen], sides[chosen])

    def _substitute(self, rows: Ints, columns: Ints, entries: Floats, sides: Floats) -> None:
        model = self.model
        sums, prices = model.coefficients[rows], model.objective[columns] / entries
        places = self.rows[rows], self.columns[columns], self.columns
        self._records.append(SubstitutedSums(*places, sums, entries, sides, prices))
        costs, offset = model.objective - prices @ sums, model.offset + float(prices @ sides)
        kept_rows, kept_columns = (np.ones(size, bool) for size in model.shape)
        kept_rows[rows] = kept_columns[columns] = False
        self._keep(replace(model, objective=costs, offset=offset), kept_rows, kept_columns)

    def _merge_copies(self) -> None:
        """Columns that rows x = y tie together become one."""
        model, a = self.model, self.model.coefficients
        is_tie = (np.diff(a.indptr) == 2) & (model.row_lower == 0) & (model.row_upper == 0)
        first = a.indptr[:-1][is_tie]
        is_tie[is_tie] = a.data[first] == -a.data[first + 1]
        first = a.indptr[:-1][is_tie]
        if not len(first):
            return
        width = a.shape[1]
        ties = sp.coo_array(
            (np.ones(len(first)), (a.indices[first], a.indices[first + 1])), (width,) * 2
        )
        count, group = connected_components(ties, directed=False)
        merging = sp.csr_array((np.ones(width), (np.arange(width), group)), (width, count))
        lower, upper = np.full(count, -np.inf), np.full(count, np.inf)
        np.maximum.at(lower, group, model.column_lower)
        np.minimum.at(upper, group, model.column_upper)
        coefficients = a @ merging
        coefficients.eliminate_zeros()
        merged = replace(
            model,
            objective=model.objective @ merging,
            column_lower=lower,
            column_upper=upper,
            integer=model.integer @ merging > 0,
            coefficients=coefficients,
        )
        members, leaders = self.columns, self.columns[np.unique(group, return_index=True)[1]]
        has_copies = np.bincount(group)[group] > 1
        self._records.append(
            MergedCopies(
                members[has_copies],
                leaders[group][has_copies],
                *self._part(has_copies),
                self.rows[is_tie],
                (model.column_lower == lower[group])[has_copies],
                (model.column_upper == upper[group])[has_copies],
                self._sign,
            )
        )
        renamed = np.arange(self._shape[1])
        renamed[members] = leaders[group]
        self.model, self.columns = with_whole_bounds(merged), leaders
        self._stands_for = renamed[self._stands_for]


def _activities(model: Model) -> tuple[Floats, Floats]:
    """The least and the most that each row can sum to."""
    rows, count = entry_rows(model.coefficients), model.shape[0]
    least, negated = (np.bincount(rows, extreme_terms(model, sign), count) for sign in (1, -1))
    return least.astype(float), -negated.astype(float)


def _without(a: sp.csr_array, entries: Ints) -> sp.csr_array:
    rest = a.copy()
    rest.data[entries] = 0
    rest.eliminate_zeros()
    return rest


def _is_fractional_integer(model: Model) -> Mask:
    """For each entry, whether its column is integer although its row may sum to a fraction."""
    a, rows = model.coefficients, entry_rows(model.coefficients)
    is_integer = model.integer[a.indices]
    if not is_integer.any():
        return np.zeros(a.nnz, bool)
    spoils = ~is_integer | (np.floor(a.data) != a.data)
    return np.asarray(is_integer & (np.bincount(rows, spoils, a.shape[0]) > 0)[rows])
