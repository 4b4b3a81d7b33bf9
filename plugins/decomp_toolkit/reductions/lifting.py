"""Places for the rows and columns that the presolve has removed, so that the border stays small."""

from __future__ import annotations

import numpy as np

from decomp_framework import BORDER, Model
from decomp_framework.toolkit.labels import spread

from ..arrays import Ints, Mask, entry_rows
from ..structure.row_blocks import agreed_blocks, pieces_of


class Lifting:
    """`rows` and `columns` label the presolved model. The other arguments are `Presolved`'s."""

    def __init__(
        self, original: Model, kept_rows: Ints, column_of: Ints, rows: Ints, columns: Ints
    ) -> None:
        self._a, self._integer, self._column_of = original.coefficients, original.integer, column_of
        self._height, self._width = original.shape
        self._rows, self._columns = entry_rows(self._a), self._a.indices
        self._blocks = int(max(rows.max(initial=BORDER), columns.max(initial=BORDER))) + 1
        self._column_is_gone = column_of < 0
        self._row_is_gone = np.ones(self._height, bool)
        self._row_is_gone[kept_rows] = False
        self._row_blocks = np.full(self._height, BORDER)
        self._row_blocks[kept_rows] = rows
        self._column_blocks = np.append(columns, BORDER)[column_of]

    def labels(self) -> tuple[Ints, Ints]:
        self._return_copies()
        self._place_rows()
        while self._place_columns():
            self._place_rows()
        self._place_loose_pieces()
        self._place_rows()
        return self._row_blocks, self._column_blocks

    def _return_copies(self) -> None:
        """A block's own copy of a master column stays with it, if no row then links two blocks."""
        rows, columns = self._rows, self._columns
        has_copies = np.bincount(self._column_of + 1)[self._column_of + 1] > 1
        is_free = has_copies & ~self._column_is_gone & ~self._integer
        is_free &= ~self._touching(~self._row_is_gone & (self._row_blocks == BORDER))
        agreed = agreed_blocks(columns, self._row_blocks[rows], self._width)
        is_returned = is_free & (self._column_blocks == BORDER) & (agreed != BORDER)
        labels = np.where(is_returned, agreed, self._column_blocks)[columns]
        has_block = np.bincount(rows, labels != BORDER, self._height) > 0
        is_returned &= ~self._touching(
            has_block & (agreed_blocks(rows, labels, self._height) == BORDER)
        )
        self._column_blocks[is_returned] = agreed[is_returned]

    def _place_rows(self) -> None:
        agreed = agreed_blocks(self._rows, self._column_blocks[self._columns], self._height)
        unplaced = self._row_is_gone & (self._row_blocks == BORDER)
        self._row_blocks[unplaced] = agreed[unplaced]

    def _place_columns(self) -> bool:
        """Whether any has found a block."""
        agreed = agreed_blocks(self._columns, self._row_blocks[self._rows], self._width)
        placed = self._column_is_gone & (self._column_blocks == BORDER) & (agreed != BORDER)
        self._column_blocks[placed] = agreed[placed]
        return bool(placed.any())

    def _touching(self, rows: Mask) -> Mask:
        return np.bincount(self._columns, rows[self._rows], self._width) > 0

    def _place_loose_pieces(self) -> None:
        """What neither a block nor the master's own rows need is spread over the blocks."""
        rows, columns = self._rows, self._columns
        in_a_block = self._row_blocks != BORDER
        is_linking = np.bincount(rows, self._column_blocks[columns] != BORDER, self._height) > 0
        is_needed = self._touching(in_a_block | ~(self._row_is_gone | is_linking))
        is_loose = self._column_is_gone & ~is_needed & ~self._integer
        loose = np.flatnonzero(is_loose)
        if not (len(loose) and self._blocks):
            return
        own_rows = self._a[self._row_is_gone & ~is_linking][:, loose]
        piece = np.arange(len(loose)) + own_rows.shape[0]  # a column without rows is its own
        of_row = pieces_of(own_rows, np.zeros(own_rows.shape[0], int))
        piece[own_rows.indices] = np.repeat(of_row, np.diff(own_rows.indptr))
        pieces, piece = np.unique(piece, return_inverse=True)
        widths = np.bincount(self._column_blocks + 1, minlength=self._blocks + 1)[1:]
        blocks = spread(len(pieces), widths, self._width)
        self._column_blocks[loose] = blocks[piece]
