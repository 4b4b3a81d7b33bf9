"""Blocks as a .dec file gives them: a label for each row, from which the columns follow."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from decomp_framework import BORDER, Decomposition, Matrix
from decomp_framework.toolkit.labels import spread

from ..arrays import Ints, Mask, entry_rows

__all__ = [
    "MOST_SHARE",
    "Copies",
    "agreed_blocks",
    "column_copies",
    "decomposition_of",
    "largest_share",
    "pieces_of",
    "renumbered",
]

MOST_SHARE = 0.5
"""A block with more of the nonzeros is about as hard as the model, however good its bound."""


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


def column_copies(a: sp.csr_array, labels: Ints) -> Copies:
    """The copies of the columns, for these labels of the rows."""
    owner = labels[entry_rows(a)].astype(np.int64)
    inside = owner != BORDER
    keys, of_entry = np.unique(owner[inside] * a.shape[1] + a.indices[inside], return_inverse=True)
    block, column = np.divmod(keys, a.shape[1])
    return Copies(block, column, inside, of_entry, np.bincount(column, minlength=a.shape[1]))


def renumbered(labels: Ints) -> Ints:
    """Blocks from 0 without gaps, in the order of their first lines."""
    inside = labels != BORDER
    _, first, inverse = np.unique(labels[inside], return_index=True, return_inverse=True)
    numbers = np.full(len(labels), BORDER, np.int32)
    numbers[inside] = np.argsort(np.argsort(first))[inverse]
    return numbers


def pieces_of(a: sp.csr_array, labels: Ints) -> Ints:
    """Each block split into its independent parts. An empty row is in none."""
    from scipy.sparse.csgraph import connected_components  # it loads all of SciPy's linear algebra

    copies, rows = column_copies(a, labels), a.shape[0]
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
    copies, blocks = column_copies(matrix.csr, labels), int(labels.max()) + 1
    columns = np.full(matrix.columns, BORDER, np.int32)
    free = np.ones(matrix.columns, bool) if pinned is None else ~pinned[matrix.rows :]
    own = (copies.reach == 1)[copies.column] & free[copies.column]
    columns[copies.column[own]] = copies.block[own]
    loose = (copies.reach == 0) & free
    sizes = np.bincount(columns + 1, minlength=blocks + 1)[1:]
    columns[loose] = spread(int(loose.sum()), sizes, matrix.columns)
    return Decomposition(matrix, labels, columns, blocks)


def agreed_blocks(lines: Ints, labels: Ints, count: int) -> Ints:
    """For each line, the one block that its entries' labels name; the border for none or many."""
    inside = labels != BORDER
    least, most = np.full(count, np.iinfo(np.int32).max), np.full(count, BORDER)
    np.minimum.at(least, lines[inside], labels[inside])
    np.maximum.at(most, lines[inside], labels[inside])
    return np.where(least == most, most, BORDER)
