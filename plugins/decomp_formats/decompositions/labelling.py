"""The labels that a file gives, and the result that they make."""

from __future__ import annotations

import numpy as np

from decomp_framework import BORDER, Matrix, Result, Source, Status

from ..reading.faults import Fault, shown
from .naming import side_names
from .row_blocks import UNSET, from_rows


class Labelling:
    """A block or the border for some rows and columns. Blocks have the file's own numbers."""

    def __init__(self, source: Source, matrix: Matrix) -> None:
        self.source, self.matrix = source, matrix
        self.rows, self.columns = (np.full(count, UNSET) for count in matrix.shape)

    def put(self, side: str, index: int | None, label: int, line: int) -> None:
        """Label a "row" or "column". One without an index is not of this matrix."""
        if index is None:
            return
        labels = self.rows if side == "row" else self.columns
        if labels[index] not in (UNSET, label):
            name = side_names(self.matrix, side)[index]
            raise Fault(line, f"the {side} {shown(name)} is in two places")
        labels[index] = label

    def rows_from_columns(self, *, may_link: bool) -> None:
        """An open row joins the block of its columns, or the border if they have none.

        One with columns of several blocks joins the border if it `may_link` them. Otherwise it
        joins one of them, so that the check of the result names it.
        """
        rows, columns = self.matrix.entries()
        inside = self.columns[columns] != BORDER
        rows, labels = rows[inside], self.columns[columns[inside]]
        found = np.full(self.matrix.rows, BORDER)
        found[rows] = np.maximum(labels, BORDER)
        if may_link:
            found[rows[found[rows] != labels]] = BORDER
        self.rows = np.where(self.rows == UNSET, found, self.rows)

    def result(self, *, may_be_partial: bool = True) -> Result:
        """Blocks count from 0 without gaps. A partial file's completion is the alternative."""
        both = np.append(self.rows, self.columns)
        numbers = np.unique(both[both >= 0])
        both = np.where(both >= 0, np.searchsorted(numbers, both), both)
        rows, columns = np.split(both, [self.matrix.rows])
        found = from_rows(self.matrix, np.maximum(rows, BORDER), len(numbers), columns)
        if not (may_be_partial and (unlisted := int((rows == UNSET).sum()))):
            return Result(Status.FEASIBLE, found)
        from .completing import completed

        note = f"{unlisted} row(s) are not listed, and count as border rows"
        whole = completed(self.matrix, rows, columns, len(numbers))
        if not whole or len(whole.border_rows) == len(found.border_rows):
            self.source.note(None, note)
            return Result(Status.FEASIBLE, found)
        self.source.note(None, f"{note}, but as a --start the file is completed")
        return Result(Status.FEASIBLE, found, details={"partial": True}, alternatives=(whole,))
