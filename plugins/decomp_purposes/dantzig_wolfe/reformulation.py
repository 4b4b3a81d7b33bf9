"""A minimisation split into a master and its subproblems.

Each group of identical pieces is one subproblem, with columns of its own: the copies. The master
has the border rows, and for a column that several pieces touch, a row that ties each copy to it.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from decomp_framework import BORDER, Model, ObjectiveBound
from decomp_toolkit.bounds import with_implied_bounds
from decomp_toolkit.integrality import plainly_integral

from .arrays import Floats, Ints, box_minimum, entry_rows
from .blocks import aligned, copies_of, pieces_of, renumbered

_DUAL_TOLERANCE = 1e-7


class Subproblem(NamedTuple):
    model: Model
    copies: slice
    members: list[Ints]
    """For each of the identical pieces, the original column of each copy."""


class Reformulation:
    """`labels` give each row's block. A piece whose LP is integral stays in the master."""

    def __init__(self, model: Model, labels: Ints) -> None:
        self.model, self.labels = model, labels
        a = model.coefficients
        pieces = pieces_of(a, labels)
        integral = np.append(plainly_integral(model, pieces), True)
        self.pieces = renumbered(np.where(integral[pieces], BORDER, pieces))
        self.master_rows = np.flatnonzero(self.pieces == BORDER)
        reach, alignment = copies_of(a, self.pieces).reach, aligned(model, self.pieces)
        firsts = [group[0] for group in alignment.groups]
        none = np.zeros(0, np.int64)
        self._rows = [alignment.rows[piece] for piece in firsts]
        self._twin_rows = [[alignment.rows[piece] for piece in group] for group in alignment.groups]
        self.blocks = [
            [int(labels[alignment.rows[piece][0]]) for piece in group] for group in alignment.groups
        ]
        origin = np.concatenate([none, *(alignment.columns[piece] for piece in firsts)])
        starts = np.cumsum([0, *(len(alignment.columns[piece]) for piece in firsts)])
        self.counts = np.array([len(group) for group in alignment.groups], float)
        self._stacked = self._side_by_side(origin, starts)
        spans = [slice(*ends) for ends in pairwise(starts)]
        members = [[alignment.columns[piece] for piece in group] for group in alignment.groups]
        self.subproblems = list(map(Subproblem, self._models(spans), spans, members))

        self._linked = np.flatnonzero(reach[origin] > 1)
        own, links = np.flatnonzero(reach != 1), np.arange(len(self._linked))
        border, is_private = a[self.master_rows], 1.0 * (reach[origin] == 1)
        ties = sp.csr_array(
            (-np.ones(len(links)), (links, self._linked)), (len(links), len(origin))
        )
        self.copy_costs: Floats = model.objective[origin] * is_private
        self.coupling = sp.vstack([border[:, origin].multiply(is_private), ties], format="csr")
        """The copies' entries in the master's rows."""
        self.coupling.eliminate_zeros()
        self._by_copy = self.coupling.T.tocsr()
        tied = np.repeat(self.counts, np.diff(starts))[self._linked]
        places = links, np.searchsorted(own, origin[self._linked])
        rows = sp.vstack([border[:, own], sp.csr_array((tied, places), (len(links), len(own)))])
        self.master = Model(
            model.objective[own],
            np.r_[model.row_lower[self.master_rows], np.zeros(len(links))],
            np.r_[model.row_upper[self.master_rows], np.zeros(len(links))],
            model.column_lower[own],
            model.column_upper[own],
            np.zeros(len(own), bool),
            model.offset,
            coefficients=sp.csr_array(rows),
        )
        """The master's rows, with the columns that belong to no one piece."""
        self.own_integer = model.integer[own]
        self._by_column = self.master.coefficients.T.tocsr()

    def _side_by_side(self, origin: Ints, starts: Ints) -> Model:
        """All subproblems as one block-diagonal model over the copies."""
        model, rows = self.model, np.concatenate([np.zeros(0, np.int64), *self._rows])
        a, width = model.coefficients[rows], model.shape[1]
        numbers = np.arange(len(self._rows))
        keys = np.repeat(numbers, np.diff(starts)) * width + origin
        wanted = np.repeat(numbers, list(map(len, self._rows)))[entry_rows(a)] * width + a.indices
        order = np.argsort(keys)
        copy = order[np.searchsorted(keys, wanted, sorter=order)]
        stacked = sp.csr_array((a.data, copy, a.indptr), (len(rows), len(origin)))
        return with_implied_bounds(replace(model.part(rows, origin), coefficients=stacked))

    def _models(self, spans: list[slice]) -> list[Model]:
        whole, a, models, top = self._stacked, self._stacked.coefficients, [], 0
        for rows, span in zip(self._rows, spans, strict=True):
            band, top = slice(top, top + len(rows)), top + len(rows)
            starts = a.indptr[band.start : band.stop + 1]
            entries = slice(starts[0], starts[-1])
            parts = a.data[entries], a.indices[entries] - span.start, starts - starts[0]
            models.append(
                Model(
                    np.zeros(span.stop - span.start),
                    whole.row_lower[band],
                    whole.row_upper[band],
                    whole.column_lower[span],
                    whole.column_upper[span],
                    integer=whole.integer[span],
                    coefficients=sp.csr_array(parts, (len(rows), span.stop - span.start)),
                )
            )
        return models

    def prices_from(self, duals: Floats) -> Floats:
        """The master's prices that are at least as good as these duals of the whole LP."""
        # Identical pieces can swap their duals, so the mean is optimal too, and suits them all.
        means = (duals[np.array(twins)].mean(axis=0) for twins in self._twin_rows)
        inner = np.concatenate([np.zeros(0), *means])
        shares = self._stacked.coefficients.T @ inner
        return self.signed(np.r_[duals[self.master_rows], shares[self._linked]])

    def signed(self, prices: Floats) -> Floats:
        """Without the rounding that points a price at a row's missing side."""
        side = np.where(prices > 0, self.master.row_lower, self.master.row_upper)
        return np.where(np.isfinite(side), prices, 0.0)

    def costs_at(self, prices: Floats, weight: float = 1.0) -> Floats:
        """The copies' reduced costs, with the objective counted `weight` times."""
        costs: Floats = weight * self.copy_costs - self._by_copy @ prices
        return costs

    def master_part(self, prices: Floats, weight: float = 1.0) -> float:
        """The Lagrangian's terms other than the subproblems' minima."""
        master = self.master
        left = weight * master.objective - self._by_column @ prices
        return (
            weight * master.offset
            + box_minimum(prices, master.row_lower, master.row_upper)
            + box_minimum(left, master.column_lower, master.column_upper, _DUAL_TOLERANCE)
        )

    def certificate(self, prices: Floats, value: float, factor: float) -> ObjectiveBound:
        """The prices in terms of the original rows and blocks, times `factor`."""
        a, costs = self.model.coefficients, self.costs_at(prices)
        duals = np.zeros(a.shape[0])
        duals[self.master_rows] = prices[: len(self.master_rows)]
        # A block's rows that stayed in the master pass their prices on to its share of a column.
        copies, width = copies_of(a, self.labels), a.shape[1]
        passed = (a.data * duals[entry_rows(a)])[copies.entries]
        shares = np.bincount(copies.of_entry, passed, len(copies.block)).astype(float)
        keys = copies.block * width + copies.column
        for subproblem, blocks in zip(self.subproblems, self.blocks, strict=True):
            for columns, block in zip(subproblem.members, blocks, strict=True):
                shares[np.searchsorted(keys, block * width + columns)] = costs[subproblem.copies]
        shared = copies.reach[copies.column] > 1
        parts = copies.column[shared], copies.block[shared], factor * shares[shared] + 0.0
        return ObjectiveBound(
            factor * value,
            np.where(self.labels == BORDER, factor * duals, 0.0) + 0.0,
            tuple(zip(*(part.tolist() for part in parts), strict=True)),
        )
