"""Blocks for the rows that a partial file leaves open."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from decomp_framework import BORDER, Decomposition, Matrix

from ..reading.arrays import Array
from .row_blocks import UNSET, from_rows, touching


def completed(matrix: Matrix, rows: Array, columns: Array, blocks: int) -> Decomposition | None:
    """The given labels, and a block or the border for each that is `UNSET`. None if no use.

    An open row that meets both a block and open columns may extend that block, or link it to new
    ones. Of the two readings, the one that leaves more of the matrix blank is taken.
    """
    owners = np.where(columns == UNSET, touching(matrix, np.maximum(rows, BORDER)), columns)
    readings = []
    for may_extend in (True, False):
        labels = _grown(matrix, rows, owners, blocks, may_extend)
        if (count := max(blocks, int(labels.max(initial=BORDER)) + 1)) > 1:
            readings.append(from_rows(matrix, labels, count, columns))
    return min(readings, key=_covered_area, default=None)


def _covered_area(found: Decomposition) -> int:
    inside = int(found.rows_per_block @ found.columns_per_block)
    return inside + len(found.border_rows) * found.matrix.columns


def _span(groups: Array, blocks: Array, count: int) -> tuple[Array, Array]:
    """For each group, one block that it meets or `UNSET`, and whether it meets several."""
    met = np.full(count, UNSET)
    met[groups] = blocks
    return met, np.bincount(groups, met[groups] != blocks, count) > 0


def _grown(matrix: Matrix, given: Array, owners: Array, blocks: int, may_extend: bool) -> Array:
    rows, columns = matrix.entries()
    owned, free = owners[columns] >= 0, owners[columns] == UNSET
    met, links = _span(rows[owned], owners[columns[owned]], matrix.rows)
    bridges = (met >= 0) & (np.bincount(rows[free], minlength=matrix.rows) > 0)
    is_open = (given == UNSET) & ~links & (may_extend | ~bridges)
    is_open &= np.bincount(rows[owned | free], minlength=matrix.rows) > 0
    while True:
        edges, size = free & is_open[rows], sum(matrix.shape)
        ends = rows[edges], matrix.rows + columns[edges]
        graph = sp.coo_array((np.ones(len(ends[0]), bool), ends), (size, size))
        pieces = connected_components(graph, directed=False)[1][: matrix.rows]
        attached = is_open & (met >= 0)
        homes, is_torn = _span(pieces[attached], met[attached], size)
        if not (cut := attached & is_torn[pieces]).any():
            break
        is_open &= ~cut
    new = np.unique(pieces[is_open & (homes[pieces] == UNSET)])
    homes[new] = blocks + np.arange(len(new))
    return np.where(is_open, homes[pieces], np.maximum(given, BORDER))
