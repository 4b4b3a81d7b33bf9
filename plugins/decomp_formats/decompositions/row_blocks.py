"""Decompositions that are stated by their rows alone, as in .dec and .block files."""

from __future__ import annotations

import numpy as np

from decomp_framework import BORDER, Decomposition, InputError, Matrix
from decomp_framework.toolkit.labels import spread

from ..reading.arrays import Array

UNSET = -2


def touching(matrix: Matrix, row_blocks: Array) -> Array:
    """For each column, the one block that touches it, `BORDER` for several, `UNSET` for none."""
    rows, columns = matrix.entries()
    inside = row_blocks[rows] != BORDER
    blocks, columns = row_blocks[rows[inside]], columns[inside]
    labels = np.full(matrix.columns, UNSET)
    labels[columns] = blocks
    labels[columns[labels[columns] != blocks]] = BORDER
    return labels


def from_rows(
    matrix: Matrix, rows: Array, blocks: int, columns: Array | None = None
) -> Decomposition:
    """Columns that are not given follow from the rows, with the smallest border."""
    labels = touching(matrix, rows)
    if columns is not None:
        labels = np.where(columns == UNSET, labels, columns)
    sizes, loose = np.bincount(labels[labels >= 0], minlength=blocks), labels == UNSET
    labels[loose] = spread(int(loose.sum()), sizes, matrix.columns) if blocks else BORDER
    return Decomposition(matrix, rows, labels, blocks)


def row_groups(decomposition: Decomposition) -> list[Array]:
    """The rows of each block that has any."""
    groups = np.split(decomposition.row_permutation, np.cumsum(decomposition.rows_per_block))[:-1]
    return [group for group in groups if len(group)]


def unsaid(decomposition: Decomposition) -> list[str]:
    """Notes on what rows alone do not say."""
    sizes = decomposition.rows_per_block
    if not sizes.any():
        raise InputError("the format lists blocks by their rows, and no block has a row.")
    notes = []
    if empty := int((sizes == 0).sum()):
        notes.append(f"leaves out {empty} block(s) without rows, and renumbers the rest")
    implied = touching(decomposition.matrix, decomposition.row_blocks)
    given = decomposition.column_blocks
    if count := int(((given == BORDER) & (implied >= 0)).sum()):
        notes.append(f"lists only rows, so {count} border column(s) join the one block they touch")
    if count := int(((given != BORDER) & (implied == UNSET)).sum()):
        notes.append(
            f"lists only rows, so {count} column(s) that touch no block go to the master problem"
        )
    return notes
