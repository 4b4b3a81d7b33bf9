"""Cheap proofs that a block gains nothing from integrality, so that its bound is the LP's."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray
from scipy.sparse.csgraph import connected_components

from decomp_framework import Model

__all__ = ["plainly_integral"]

_Mask = NDArray[np.bool_]
_PEELING_ROUNDS = 4


class _Pieces(NamedTuple):
    """The nonzeros of the blocks, where each block has its own copy of the columns it touches."""

    rows: NDArray[Any]
    copies: NDArray[Any]
    values: NDArray[np.float64]
    column_of: NDArray[Any]
    """The model's column for each copy."""
    piece_of: NDArray[Any]
    """The connected piece of each copy."""

    def having(self, copies: NDArray[Any]) -> _Mask:
        """The pieces that hold any of these copies."""
        return np.bincount(self.piece_of[copies], minlength=self.piece_of.max() + 1) > 0


def plainly_integral(model: Model, row_blocks: ArrayLike, blocks: int = 0) -> _Mask:
    """For each block, whether its LP relaxation is certainly the hull of its integer points.

    A block is its rows, and all columns that they touch. Rows labelled −1 are in none, and the
    answer covers at least `blocks` blocks. False means only that no proof was found. Leaving out
    the rows that the bounds imply, each connected piece of a block must

    - have no integer column, or
    - have whole sides and bounds, and the matrix of a network or its transpose: a plain sum, flow
      conservation, a bipartite matching, rows x ≤ y; or
    - have one binary column that switches the others on, as in x ≤ 10 y.

    >>> rows = [[1, 1, 0, 0], [0, 0, 2, 3]]
    >>> model = Model([1] * 4, [0, 0], [1, 4], [0] * 4, [1] * 4, [True] * 4, coefficients=rows)
    >>> plainly_integral(model, [0, 1]).tolist()
    [True, False]
    """
    labels, width = np.asarray(row_blocks, dtype=np.int64), model.shape[1]
    integral = np.ones(max(blocks, labels.max(initial=-1) + 1), dtype=bool)
    integral[labels[model.nonlinear_rows & (labels >= 0)]] = False
    entries = model.coefficients.tocoo()
    inside = (labels[entries.row] >= 0) & (entries.data != 0)
    if not inside.any():
        return integral
    rows, columns, values = entries.row[inside], entries.col[inside], entries.data[inside].real
    keys, copies = np.unique(labels[rows] * width + columns, return_inverse=True)
    block_of, column_of = np.divmod(keys, width)
    binding = _may_bind(model, rows, columns, values)[rows]
    rows, copies, values = rows[binding], copies[binding], values[binding]
    piece_of = _components(copies, len(keys) + rows, len(keys) + len(labels))[: len(keys)]
    pieces = _Pieces(rows, copies, values, column_of, piece_of)
    proved = ~pieces.having(model.integer[column_of])
    if not proved.all():
        proved |= _is_network(model, pieces) | _has_one_switch(model, pieces)
    integral[block_of[~proved[piece_of] | model.semicontinuous[column_of]]] = False
    return integral


def _components(first: NDArray[Any], second: NDArray[Any], count: int) -> NDArray[Any]:
    edges = sp.coo_array((np.ones(len(first), dtype=bool), (first, second)), (count, count))
    labels: NDArray[Any] = connected_components(edges, directed=False)[1]
    return labels


def _may_bind(
    model: Model, rows: NDArray[Any], columns: NDArray[Any], values: NDArray[np.float64]
) -> _Mask:
    """The rows that some point within the columns' bounds violates."""
    ends = values * model.column_lower[columns], values * model.column_upper[columns]
    least = np.bincount(rows, np.minimum(*ends), model.shape[0])
    most = np.bincount(rows, np.maximum(*ends), model.shape[0])
    return ~((least >= model.row_lower) & (most <= model.row_upper))


def _is_multiple(values: NDArray[np.float64], unit: ArrayLike) -> _Mask:
    """A missing bound counts as a multiple of anything."""
    multiple: _Mask = np.fmod(np.where(np.isinf(values), 0, values), unit) == 0
    return multiple


def _is_network(model: Model, pieces: _Pieces) -> _Mask:
    """The pieces with whole data and a totally unimodular matrix, once each row is scaled to ±1."""
    rows, copies, size = pieces.rows, pieces.copies, np.abs(pieces.values)
    unit = np.ones(model.shape[0])
    unit[rows] = size
    whole_sides = _is_multiple(model.row_lower, unit) & _is_multiple(model.row_upper, unit)
    whole_bounds = _is_multiple(model.column_lower, 1) & _is_multiple(model.column_upper, 1)
    unfit = pieces.having(copies[(size != unit[rows]) | ~whole_sides[rows]])
    unfit |= pieces.having(~whole_bounds[pieces.column_of])
    core = np.flatnonzero(~unfit[pieces.piece_of[copies]])
    # A line with a single ±1 has no bearing on total unimodularity.
    for _ in range(_PEELING_ROUNDS):
        for lines in (rows, copies):
            core = core[np.bincount(lines[core])[lines[core]] > 1]
    rows, copies, positive = rows[core], copies[core], pieces.values[core] > 0
    by_columns = pieces.having(copies[_spoil_incidence(copies, rows, positive)])
    by_rows = pieces.having(copies[_spoil_incidence(rows, copies, positive)])
    return ~(unfit | (by_columns & by_rows))


def _spoil_incidence(arcs: NDArray[Any], nodes: NDArray[Any], positive: _Mask) -> _Mask:
    """The nonzeros that keep a matrix from being a directed graph's, however nodes are negated.

    This is the test of Heller and Tompkins: an arc has at most two ends, of opposite sign.
    """
    ends = np.bincount(arcs)[arcs]
    pairs = np.flatnonzero(ends == 2)
    tail, head = pairs[np.argsort(arcs[pairs], kind="stable")].reshape(-1, 2).T
    # Each node stands once as it is and once negated. If the arcs join the two, no signs work.
    flip, count = positive[tail] == positive[head], int(nodes.max(initial=0)) + 1
    first = np.r_[2 * nodes[tail], 2 * nodes[tail] + 1]
    second = np.r_[2 * nodes[head] + flip, 2 * nodes[head] + ~flip]
    side = _components(first, second, 2 * count)
    spoiling: _Mask = (ends > 2) | (side[2 * nodes] == side[2 * nodes + 1])
    return spoiling


def _has_one_switch(model: Model, pieces: _Pieces) -> _Mask:
    """The pieces that are a cone, cut off by the bound of their one integer column y.

    There a point with a fractional y lies between 0 and its own multiple with y = 1.
    """
    rows, copies, values, column_of, piece_of = pieces
    integer, lower = model.integer[column_of], model.column_lower[column_of]
    upper = model.column_upper[column_of]
    has_upper, has_lower = model.row_upper == 0, model.row_lower == 0
    through_zero = (has_upper | np.isinf(model.row_upper)) & (has_lower | np.isinf(model.row_lower))
    # A continuous column's own upper bound spoils the cone, unless a row x ≤ M y implies it.
    capped = np.isinf(upper)
    for sign, has_side in ((1, has_upper), (-1, has_lower)):
        signed = sign * values
        room = np.where(signed > 0, 0, np.where(integer[copies], -signed, np.inf))
        limit = np.bincount(rows, room, model.shape[0])[rows] / signed
        capped[copies[has_side[rows] & (signed > 0) & (limit <= upper[copies])]] = True
    unfit = pieces.having((lower != 0) | np.where(integer, upper != 1, ~capped))
    unfit |= pieces.having(copies[~through_zero[rows]])
    single: _Mask = np.bincount(piece_of, integer) == 1
    return single & ~unfit
