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
