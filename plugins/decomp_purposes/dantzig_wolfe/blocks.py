"""Blocks as a .dec file gives them: a label for each row, from which the columns follow."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from decomp_framework import BORDER, Decomposition, Matrix, Model
from decomp_framework.toolkit.labels import spread
from decomp_toolkit.families import scattered

from .arrays import Floats, Ints, Mask, entry_rows

MOST_SHARE = 0.5
"""A block with more of the nonzeros is about as hard as the model, however good its bound."""
_REFINEMENTS = 4


class Copies(NamedTuple):
    """A copy of each column for each block that touches it, sorted by block."""

    block: Ints
    column: Ints
    entries: Mask
    """Which nonzeros lie in a block."""
    of_entry: Ints
    """The copy that each of those belongs to."""
    reach: Ints
    """For each column, the number of its copies."""


def copies_of(a: sp.csr_array, labels: Ints) -> Copies:
    owner = labels[entry_rows(a)].astype(np.int64)
    inside = owner != BORDER
    keys, of_entry = np.unique(owner[inside] * a.shape[1] + a.indices[inside], return_inverse=True)
    block, column = np.divmod(keys, a.shape[1])
    return Copies(block, column, inside, of_entry, np.bincount(column, minlength=a.shape[1]))


def renumbered(labels: Ints) -> Ints:
    """Blocks from 0 without gaps, in the order of their first rows."""
    inside = labels != BORDER
    _, first, inverse = np.unique(labels[inside], return_index=True, return_inverse=True)
    numbers = np.full(len(labels), BORDER, np.int32)
    numbers[inside] = np.argsort(np.argsort(first))[inverse]
    return numbers


def pieces_of(a: sp.csr_array, labels: Ints) -> Ints:
    """Each block split into its independent parts. An empty row is in none."""
    copies, rows = copies_of(a, labels), a.shape[0]
    size = rows + len(copies.block)
    ends = entry_rows(a)[copies.entries], rows + copies.of_entry
    links = sp.coo_array((np.ones(len(ends[0]), bool), ends), (size, size))
    piece = connected_components(links, directed=False)[1][:rows]
    return renumbered(np.where((labels == BORDER) | (np.diff(a.indptr) == 0), BORDER, piece))


def largest_share(a: sp.csr_array, labels: Ints) -> float:
    """The share of all nonzeros that lies in the largest block."""
    sizes = np.bincount(labels + 1, np.diff(a.indptr))[1:]
    return float(sizes.max(initial=0) / max(a.nnz, 1))


def decomposition_of(matrix: Matrix, labels: Ints, pinned: Mask | None = None) -> Decomposition:
    """A column that no block touches could be in any, and fills up the smallest."""
    copies, blocks = copies_of(matrix.csr, labels), int(labels.max()) + 1
    columns = np.full(matrix.columns, BORDER, np.int32)
    free = np.ones(matrix.columns, bool) if pinned is None else ~pinned[matrix.rows :]
    own = (copies.reach == 1)[copies.column] & free[copies.column]
    columns[copies.column[own]] = copies.block[own]
    loose = (copies.reach == 0) & free
    sizes = np.bincount(columns + 1, minlength=blocks + 1)[1:]
    columns[loose] = spread(int(loose.sum()), sizes, matrix.columns)
    return Decomposition(matrix, labels, columns, blocks)


class Alignment(NamedTuple):
    """The blocks' rows and columns in an order that makes identical blocks equal."""

    rows: list[Ints]
    columns: list[Ints]
    groups: list[list[int]]
    """Blocks that agree in every coefficient, cost, bound, border entry and linking column."""


def _hashed(*traits: Floats | Ints | Mask) -> np.typing.NDArray[np.uint64]:
    key = np.zeros(len(traits[0]), np.uint64)
    for trait in traits:
        key = scattered(key + (trait + 0.0).view(np.uint64))
    return key


def aligned(model: Model, labels: Ints) -> Alignment:
    """Colour refinement orders the lines, and the blocks are then compared entry by entry."""
    a, copies = model.coefficients, copies_of(model.coefficients, labels)
    rows, inside = entry_rows(a), copies.entries
    linking = np.where(copies.reach > 1, np.arange(a.shape[1]), -1)
    by_column = model.objective, model.column_lower, model.column_upper, model.integer, linking
    outside = _hashed(*by_column)
    np.add.at(outside, a.indices[~inside], _hashed(rows[~inside], a.data[~inside]))
    sides, values = _hashed(model.row_lower, model.row_upper), _hashed(a.data[inside])
    row_colour, copy_colour, rows = sides.copy(), outside[copies.column], rows[inside]
    for _ in range(_REFINEMENTS):
        np.add.at(row_colour, rows, scattered(copy_colour[copies.of_entry] + values))
        np.add.at(copy_colour, copies.of_entry, scattered(row_colour[rows] + values))
    count = int(labels.max(initial=BORDER)) + 1
    row_order, copy_order = (
        np.lexsort((row_colour, labels)),
        np.lexsort((copy_colour, copies.block)),
    )
    row_starts = np.searchsorted(labels[row_order], np.arange(count + 1))
    copy_starts = np.searchsorted(copies.block, np.arange(count + 1))
    row_place = np.argsort(row_order)[rows] - row_starts[labels[rows]]
    copy_place = np.argsort(copy_order)[copies.of_entry] - copy_starts[labels[rows]]
    entry_order = np.lexsort((copy_place, row_place, labels[rows]))
    entry_starts = np.searchsorted(labels[rows][entry_order], np.arange(count + 1))
    columns = copies.column[copy_order]
    entries = np.column_stack([row_place, copy_place, a.data[inside]])[entry_order]
    tables = (
        (sides[row_order], row_starts),
        (outside[columns], copy_starts),
        (entries, entry_starts),
    )
    groups: dict[tuple[bytes, ...], list[int]] = {}
    for block in range(count):
        key = tuple(table[starts[block] : starts[block + 1]].tobytes() for table, starts in tables)
        groups.setdefault(key, []).append(block)
    return Alignment(
        [*np.split(row_order, row_starts)[1:-1]],
        np.split(columns, copy_starts)[1:-1],
        list(groups.values()),
    )
