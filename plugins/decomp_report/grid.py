"""A matrix as a grid of cells, which is all that a picture of any size needs."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from decomp_framework import BORDER, Decomposition
from decomp_framework.toolkit.text import counted

# Blue and vermilion from Okabe and Ito's palette stay apart under each kind of colour blindness.
COLOURS = {
    "block": "#005a96",
    "border": "#d55e00",
    "block_ground": "#d9eaf6",
    "border_ground": "#fdeedd",
}


def cell_starts(lines: int, cells: int) -> NDArray[np.int64]:
    """The first position in each cell, then the number of lines."""
    return -(-np.arange(cells + 1, dtype=np.int64) * lines // cells)


def count_cells(decomposition: Decomposition, most: int, *, permuted: bool) -> NDArray[np.intp]:
    """The nonzeros of each cell in two layers, blocks and border, of at most `most` × `most`."""
    matrix = decomposition.matrix
    height, width = min(matrix.rows, most), min(matrix.columns, most)
    y, x = np.arange(matrix.rows, dtype=np.int64), np.arange(matrix.columns, dtype=np.int64)
    if permuted:
        y, x = (
            np.argsort(decomposition.row_permutation),
            np.argsort(decomposition.column_permutation),
        )
    rows, columns = matrix.entries()
    cells = (y * height // matrix.rows * width).astype(np.int32)[rows]
    cells += (x * width // matrix.columns).astype(np.int32)[columns]
    linking = (decomposition.row_blocks == BORDER)[rows]
    linking |= (decomposition.column_blocks == BORDER)[columns]
    cells[linking] += height * width
    return np.bincount(cells, minlength=2 * height * width).reshape(2, height, width)


def border_cells(decomposition: Decomposition, side: int, most: int) -> NDArray[np.bool_]:
    """Along the border rows (side 0) or columns (1), which of at most `most` cells are filled."""
    labels = (decomposition.row_blocks, decomposition.column_blocks)[side]
    order = (decomposition.column_permutation, decomposition.row_permutation)[side]
    entries, cells = decomposition.matrix.entries(), min(len(order), most)
    crossed = entries[1 - side][(labels == BORDER)[entries[side]]]
    return np.bincount(np.argsort(order)[crossed] * cells // len(order), minlength=cells) > 0


def shape_of(decomposition: Decomposition) -> str:
    """The size of the matrix, in words."""
    matrix = decomposition.matrix
    sizes = (matrix.rows, "row"), (matrix.columns, "column"), (matrix.nonzeros, "nonzero")
    return ", ".join(counted(*size) for size in sizes)
