"""Symmetric decompositions, in which each column has the label of one row: its partner."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..data.decomposition import BORDER, Decomposition
from ..data.errors import InputError
from ..data.matrix import Indices, Matrix


class Matched(Decomposition):
    """A decomposition whose permutations put each column and its partner on the diagonal."""

    def __init__(self, labels: Decomposition, matching: Indices) -> None:
        super().__init__(labels.matrix, labels.row_blocks, labels.column_blocks, labels.blocks)
        self._matching = matching

    @property
    def row_permutation(self) -> NDArray[np.intp]:
        """The partner of each column of the permuted matrix."""
        return self._matching[self.column_permutation].astype(np.intp)


def matched_rows(matrix: Matrix) -> Indices:
    """A row for each column of a square matrix, such that each pair is a nonzero."""
    from scipy.sparse.csgraph import maximum_bipartite_matching

    if matrix.csr.diagonal().all():
        return np.arange(matrix.rows, dtype=np.int32)
    rows: Indices = maximum_bipartite_matching(matrix.csr.copy(), perm_type="row")
    if unmatched := int((rows < 0).sum()):
        raise InputError(
            f"{matrix.name} is structurally singular: {unmatched:,} column(s) find no row to "
            "share the diagonal with. Use --symmetric without --matching."
        )
    return rows


def asymmetry(decomposition: Decomposition, partners: Indices) -> str | None:
    """The first column whose label is not its partner's, in words, or None."""
    matrix, of_rows = decomposition.matrix, decomposition.row_blocks[partners]
    if not len(apart := np.flatnonzero(of_rows != decomposition.column_blocks)):
        return None
    column = apart[0]
    row_place, column_place = (
        "the border" if label == BORDER else f"block {label}"
        for label in (of_rows[column], decomposition.column_blocks[column])
    )
    return (
        f"it is not symmetric: row {matrix.row_names[partners[column]]} is in {row_place}, "
        f"and column {matrix.column_names[column]} in {column_place}"
    )
