"""A minimisation split into a master and its subproblems.

The blocks fall into independent pieces. Each group k of n_k identical pieces is one subproblem,
with columns of its own: the copies. With p for its points, and z for the columns that belong to no
one piece, the master is

    minimise   c_z z + Σ_kp (c_k p) λ_kp
    such that  lower ≤ A_z z + Σ_kp (A_k p) λ_kp ≤ upper      the border rows
               n_k z_j − Σ_p p_j λ_kp = 0                      a tie, for each copy of a z_j
               Σ_p λ_kp = n_k,  λ ≥ 0                          one point for each piece

Any prices y on the border rows and ties prove the Lagrangian bound

    min (y · side) + min_z (c_z − A_zᵀ y) z + Σ_k n_k min_p (c_k − A_kᵀ y) p
"""

from __future__ import annotations

import copy
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from decomp_framework import BORDER, Matrix, Model, ObjectiveBound
from decomp_toolkit.arrays import Floats, Ints, Mask, entry_rows, joined
from decomp_toolkit.numerics.bounds import with_implied_bounds
from decomp_toolkit.numerics.integrality import plainly_integral
from decomp_toolkit.structure.row_blocks import column_copies, pieces_of, renumbered

from .identical import aligned

_INTEGRAL = 1e-7
"""A weight within this of an integral number is one."""
_SCENARIO_TIES = 10


class Column:
    """A point of a subproblem, or a ray."""

    __slots__ = ("is_ray", "key", "nonzeros", "places", "subproblem", "values")

    def __init__(self, subproblem: int, values: Floats, is_ray: bool = False) -> None:
        self.subproblem, self.values, self.is_ray = subproblem, values, is_ray
        self.places = values.nonzero()[0]
        self.nonzeros = values[self.places]
        rounded = np.rint(1e9 * self.nonzeros)
        self.key = b"%d %d %b%b" % (subproblem, is_ray, self.places.tobytes(), rounded.tobytes())
        """The same for columns that differ only by rounding."""

    def given_to(self, subproblem: int) -> Column:
        return Column(subproblem, self.values, self.is_ray)


class Mixture(NamedTuple):
    """A solution of the master: the values of its own columns z, and the weights λ."""

    own: Floats
    columns: list[Column]
    weights: Floats


class Subproblem(NamedTuple):
    model: Model
    copies: slice
    members: list[Ints]
    """For each of the identical pieces, the original column of each copy."""
    member_rows: list[Ints]
    blocks: list[int]
    """For each of the identical pieces, the block that it lies in."""


class Reformulation:
    """`labels` give each row's block. A piece whose LP is integral stays in the master."""

    def __init__(self, model: Model, labels: Ints, names: Matrix | None = None) -> None:
        self.model, self.labels, self.names = model, labels, names
        self.diagrams: dict[bytes, Any] = {}
        """Those that are compiled, by a hash of their block. An earlier solve's may be put in."""
        pieces = pieces_of(model.coefficients, labels)
        integral = np.append(plainly_integral(model, pieces), True)
        self.pieces = renumbered(np.where(integral[pieces], BORDER, pieces))
        self.master_rows = np.flatnonzero(self.pieces == BORDER)
        self.subproblems, self.stacked = _subproblems(model, self.pieces, labels)
        """`stacked` has all subproblems side by side, as one model over the copies."""
        self.counts = np.array([len(each.members) for each in self.subproblems], float)
        self.origin = joined(each.members[0] for each in self.subproblems)
        """The column that each copy stands for in its subproblem's first piece."""
        widths = [each.model.shape[1] for each in self.subproblems]
        self.owner = np.repeat(np.arange(len(widths)), widths)
        """The subproblem of each copy."""
        self.groups: Ints = np.arange(len(widths))
        self.first_copies: Ints = np.arange(len(self.owner))
        """For each subproblem and copy, itself; for a spare one, the one that it repeats."""

        reach = column_copies(model.coefficients, self.pieces).reach
        self.own_columns = np.flatnonzero(reach != 1)
        """The columns z."""
        is_private = reach[self.origin] == 1
        self.tied = np.flatnonzero(~is_private)
        """The copies of columns z, in the order of their ties."""
        self.copy_costs: Floats = np.where(is_private, model.objective[self.origin], 0.0)
        self.coupling = self._coupling(is_private)
        """The copies' entries in the border rows and ties."""
        self.master = self._master()
        """The border rows and ties, with only the columns z."""
        self._by_copy = self.coupling.T.tocsr()

    @property
    def has_scenarios(self) -> bool:
        """Whether the master does little but tie many pieces to a few columns z."""
        return len(self.tied) > _SCENARIO_TIES * (len(self.master_rows) + len(self.own_columns))

    def with_spares(self) -> Reformulation:
        """With a spare subproblem for each identical piece but the first, for branching to use.

        A spare has no pieces, until a `Restriction` moves some there.
        """
        repeated = np.repeat(self.groups, self.counts.astype(int) - 1)
        wider, copies = copy.copy(self), np.arange(len(self.owner))
        wider.groups = np.r_[self.groups, repeated]
        sources = [self.subproblems[group] for group in wider.groups]
        spans = _spans([each.members[0] for each in sources])
        wider.subproblems = [
            each._replace(copies=span) for each, span in zip(sources, spans, strict=True)
        ]
        wider.first_copies = first = joined(copies[each.copies] for each in sources)
        wider.counts = np.r_[self.counts, np.zeros(len(repeated))]
        wider.owner = np.repeat(np.arange(len(spans)), [span.stop - span.start for span in spans])
        wider.origin, wider.copy_costs = self.origin[first], self.copy_costs[first]
        wider.stacked = self.stacked.part(np.zeros(0, np.int64), first)
        wider.coupling, wider._by_copy = self.coupling[:, first], self._by_copy[first]
        return wider

    def _coupling(self, is_private: Mask) -> sp.csr_array:
        count = len(self.tied)
        border = self.model.coefficients[self.master_rows][:, self.origin].multiply(is_private)
        places = np.arange(count), self.tied
        ties = sp.csr_array((-np.ones(count), places), (count, len(self.origin)))
        coupling = sp.vstack([border, ties], format="csr")
        coupling.eliminate_zeros()
        return coupling

    def _master(self) -> Model:
        border, count = self.model.part(self.master_rows, self.own_columns), len(self.tied)
        places = np.arange(count), np.searchsorted(self.own_columns, self.origin[self.tied])
        pieces = self.counts[self.owner[self.tied]]
        ties = sp.csr_array((pieces, places), (count, len(self.own_columns)))
        return replace(
            border,
            row_lower=np.r_[border.row_lower, np.zeros(count)],
            row_upper=np.r_[border.row_upper, np.zeros(count)],
            coefficients=sp.vstack([border.coefficients, ties], format="csr"),
        )

    def prices_from(self, duals: Floats) -> Floats:
        """The master's prices that are at least as good as these duals of the whole LP."""
        # Identical pieces can swap their duals, so the mean is optimal too, and suits them all.
        means = (duals[np.array(each.member_rows)].mean(axis=0) for each in self.subproblems)
        inner = np.concatenate([np.zeros(0), *means])
        shares = self.stacked.coefficients.T @ inner
        return self.signed(np.r_[duals[self.master_rows], shares[self.tied]])

    def signed(self, prices: Floats) -> Floats:
        """Without the rounding that points a price at a row's missing side."""
        side = np.where(prices > 0, self.master.row_lower, self.master.row_upper)
        return np.where(np.isfinite(side), prices, 0.0)

    def costs_at(self, prices: Floats, weight: float = 1.0) -> Floats:
        """The copies' reduced costs, with the objective counted `weight` times."""
        costs: Floats = weight * self.copy_costs - self._by_copy @ prices
        return costs

    def columns_of(self, point: Floats) -> list[Column]:
        """A point of the model, piece by piece."""
        return [
            Column(number, point[columns])
            for number in np.flatnonzero(self.counts).tolist()
            for columns in self.subproblems[number].members
        ]

    def point_of(self, mixture: Mixture) -> Floats:
        """A solution of the master in the model's own columns.

        Identical pieces are filled in turn, with integral weights first. A piece that the weights
        do not reach stays 0.
        """
        point = np.zeros(self.model.shape[1])
        integral_parts = np.floor(mixture.weights + _INTEGRAL)
        filled = np.zeros(len(self.subproblems))
        order = np.argsort([column.subproblem for column in mixture.columns], kind="stable")
        for weights in (integral_parts, mixture.weights - integral_parts):
            for at in order.tolist():
                column, weight = mixture.columns[at], float(weights[at])
                group = self.groups[column.subproblem]
                members = self.subproblems[group].members
                if column.is_ray:
                    point[members[0]] += weight * column.values
                    continue
                while weight > _INTEGRAL and filled[group] < len(members) - _INTEGRAL:
                    piece = int(filled[group] + _INTEGRAL)
                    share = min(weight, piece + 1 - filled[group])
                    point[members[piece]] += share * column.values
                    filled[group] += share
                    weight -= share
        point[self.own_columns] = mixture.own
        return point

    def certificate(self, prices: Floats, value: float, factor: float) -> ObjectiveBound:
        """The prices in terms of the original rows and blocks, times `factor`."""
        a, costs = self.model.coefficients, self.costs_at(prices)
        duals = np.zeros(a.shape[0])
        duals[self.master_rows] = prices[: len(self.master_rows)]
        # A block's rows that stayed in the master pass their prices on to its share of a column.
        copies, width = column_copies(a, self.labels), a.shape[1]
        passed = (a.data * duals[entry_rows(a)])[copies.entries]
        shares = np.bincount(copies.of_entry, passed, len(copies.block)).astype(float)
        keys = copies.block * width + copies.column
        for subproblem in self.subproblems:
            for columns, block in zip(subproblem.members, subproblem.blocks, strict=True):
                shares[np.searchsorted(keys, block * width + columns)] = costs[subproblem.copies]
        shared = copies.reach[copies.column] > 1
        parts = copies.column[shared], copies.block[shared], factor * shares[shared] + 0.0
        return ObjectiveBound(
            factor * value,
            np.where(self.labels == BORDER, factor * duals, 0.0) + 0.0,
            tuple(zip(*(part.tolist() for part in parts), strict=True)),
        )


def _subproblems(model: Model, pieces: Ints, labels: Ints) -> tuple[list[Subproblem], Model]:
    """One for each group of identical pieces, and all of them side by side."""
    alignment = aligned(model, pieces)
    rows = [alignment.rows[group[0]] for group in alignment.groups]
    columns = [alignment.columns[group[0]] for group in alignment.groups]
    stacked = with_implied_bounds(_side_by_side(model, rows, columns))
    subproblems = [
        Subproblem(
            _diagonal_block(stacked, band, span),
            span,
            [alignment.columns[piece] for piece in group],
            [alignment.rows[piece] for piece in group],
            [int(labels[alignment.rows[piece][0]]) for piece in group],
        )
        for group, band, span in zip(alignment.groups, _spans(rows), _spans(columns), strict=True)
    ]
    return subproblems, stacked


def _spans(parts: list[Ints]) -> list[slice]:
    return [slice(*ends) for ends in pairwise(np.cumsum([0, *map(len, parts)]).tolist())]


def _side_by_side(model: Model, rows: list[Ints], columns: list[Ints]) -> Model:
    """These parts as one block-diagonal model, in which each has its own copy of a column."""
    all_rows, origin, numbers = joined(rows), joined(columns), np.arange(len(rows))
    a, width = model.coefficients[all_rows], model.shape[1]
    keys = np.repeat(numbers, list(map(len, columns))) * width + origin
    wanted = np.repeat(numbers, list(map(len, rows)))[entry_rows(a)] * width + a.indices
    order = np.argsort(keys)
    copy = order[np.searchsorted(keys, wanted, sorter=order)]
    stacked = sp.csr_array((a.data, copy, a.indptr), (len(all_rows), len(origin)))
    return replace(model.part(all_rows, origin), coefficients=stacked)


def _diagonal_block(stacked: Model, band: slice, span: slice) -> Model:
    """`Model.part` without costs, which would take too long for thousands of blocks."""
    a, shape = stacked.coefficients, (band.stop - band.start, span.stop - span.start)
    starts = a.indptr[band.start : band.stop + 1]
    entries = slice(starts[0], starts[-1])
    arrays = a.data[entries], a.indices[entries] - span.start, starts - starts[0]
    return Model(
        np.zeros(shape[1]),
        stacked.row_lower[band],
        stacked.row_upper[band],
        stacked.column_lower[span],
        stacked.column_upper[span],
        integer=stacked.integer[span],
        coefficients=sp.csr_array(arrays, shape),
    )
