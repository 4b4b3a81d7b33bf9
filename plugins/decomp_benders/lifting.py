"""Places for the rows and columns that the presolve has removed, so that the master stays small."""

from __future__ import annotations

import numpy as np

from decomp_framework import BORDER, Decomposition, Matrix
from decomp_framework.toolkit.labels import spread
from decomp_toolkit.arrays import Mask
from decomp_toolkit.reductions.presolving import Presolved
from decomp_toolkit.structure.row_blocks import agreed_blocks, pieces_of


class Lifting:
    """`found` is a decomposition of the presolved model."""

    def __init__(self, matrix: Matrix, presolved: Presolved, found: Decomposition) -> None:
        assert matrix.model
        self._matrix, self._found, self._integer = matrix, found, matrix.model.integer
        self._column_of = presolved.column_of
        self._rows, self._columns = matrix.entries()
        self._column_is_gone = presolved.column_of < 0
        self._row_is_gone = np.ones(matrix.rows, bool)
        self._row_is_gone[presolved.rows] = False
        self._row_blocks = np.full(matrix.rows, BORDER)
        self._row_blocks[presolved.rows] = found.row_blocks
        self._column_blocks = np.append(found.column_blocks, BORDER)[presolved.column_of]

    def whole(self) -> Decomposition:
        self._return_copies()
        self._place_rows()
        while self._place_columns():
            self._place_rows()
        self._place_loose_pieces()
        self._place_rows()
        return Decomposition(
            self._matrix, self._row_blocks, self._column_blocks, self._found.blocks
        )

    def _return_copies(self) -> None:
        """A block's own copy of a master column stays with it, if no row then links two blocks."""
        matrix, rows, columns = self._matrix, self._rows, self._columns
        has_copies = np.bincount(self._column_of + 1)[self._column_of + 1] > 1
        is_free = has_copies & ~self._column_is_gone & ~self._integer
        is_free &= ~self._touching(~self._row_is_gone & (self._row_blocks == BORDER))
        agreed = agreed_blocks(columns, self._row_blocks[rows], matrix.columns)
        is_returned = is_free & (self._column_blocks == BORDER) & (agreed != BORDER)
        labels = np.where(is_returned, agreed, self._column_blocks)[columns]
        has_block = np.bincount(rows, labels != BORDER, matrix.rows) > 0
        is_returned &= ~self._touching(
            has_block & (agreed_blocks(rows, labels, matrix.rows) == BORDER)
        )
        self._column_blocks[is_returned] = agreed[is_returned]

    def _place_rows(self) -> None:
        agreed = agreed_blocks(self._rows, self._column_blocks[self._columns], self._matrix.rows)
        unplaced = self._row_is_gone & (self._row_blocks == BORDER)
        self._row_blocks[unplaced] = agreed[unplaced]

    def _place_columns(self) -> bool:
        """Whether any has found a block."""
        agreed = agreed_blocks(self._columns, self._row_blocks[self._rows], self._matrix.columns)
        placed = self._column_is_gone & (self._column_blocks == BORDER) & (agreed != BORDER)
        self._column_blocks[placed] = agreed[placed]
        return bool(placed.any())

    def _touching(self, rows: Mask) -> Mask:
        return np.bincount(self._columns, rows[self._rows], self._matrix.columns) > 0

    def _place_loose_pieces(self) -> None:
        """What neither a block nor the master's own rows need is spread over the blocks."""
        matrix, rows, columns = self._matrix, self._rows, self._columns
        in_a_block = self._row_blocks != BORDER
        is_linking = np.bincount(rows, self._column_blocks[columns] != BORDER, matrix.rows) > 0
        is_needed = self._touching(in_a_block | ~(self._row_is_gone | is_linking))
        is_loose = self._column_is_gone & ~is_needed & ~self._integer
        loose = np.flatnonzero(is_loose)
        if not (len(loose) and self._found.blocks):
            return
        own_rows = matrix.csr[self._row_is_gone & ~is_linking][:, loose]
        piece = np.arange(len(loose)) + own_rows.shape[0]  # a column without rows is its own
        of_row = pieces_of(own_rows, np.zeros(own_rows.shape[0], int))
        piece[own_rows.indices] = np.repeat(of_row, np.diff(own_rows.indptr))
        pieces, piece = np.unique(piece, return_inverse=True)
        blocks = spread(len(pieces), self._found.columns_per_block, matrix.columns)
        self._column_blocks[loose] = blocks[piece]
