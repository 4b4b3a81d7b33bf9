"""A decomposition: a block or the border for every row and column."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from itertools import islice, pairwise
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

from .errors import InputError
from .matrix import Indices, Matrix, frozen
from .special import OBJECTIVE

BORDER = -1


class Decomposition:
    """Two label arrays over a matrix, with blocks from 0 and `BORDER` (−1) for the border.

    Making one checks only the labels' shape and range. `Problem.violation` checks the rest.
    """

    def __init__(
        self,
        matrix: Matrix,
        row_blocks: ArrayLike,
        column_blocks: ArrayLike,
        blocks: int | None = None,
    ) -> None:
        self.matrix = matrix
        self.row_blocks = _labels(row_blocks, matrix.rows, "row")
        self.column_blocks = _labels(column_blocks, matrix.columns, "column")
        used = 1 + int(max(self.row_blocks.max(initial=-1), self.column_blocks.max(initial=-1)))
        self.blocks = used if blocks is None else int(blocks)
        if used > self.blocks:
            raise ValueError(f"block {used - 1} is used, but there are only {self.blocks} blocks")

    @classmethod
    def from_lines(
        cls, matrix: Matrix, line_blocks: NDArray[Any], blocks: int | None = None
    ) -> Decomposition:
        """From one label array over the rows and then the columns."""
        return cls(matrix, line_blocks[: matrix.rows], line_blocks[matrix.rows :], blocks)

    @property
    def line_blocks(self) -> Indices:
        """A new array with the rows' labels and then the columns'."""
        return np.concatenate([self.row_blocks, self.column_blocks])

    def __repr__(self) -> str:
        return (
            f"<Decomposition of {self.matrix.name}: {self.blocks} blocks, "
            f"{len(self.border_rows)} border rows, {len(self.border_columns)} border columns>"
        )

    @cached_property
    def rows_per_block(self) -> NDArray[np.int64]:
        """The number of rows in each block."""
        return frozen(np.bincount(self.row_blocks + 1, minlength=self.blocks + 1)[1:])

    @cached_property
    def columns_per_block(self) -> NDArray[np.int64]:
        """The number of columns in each block."""
        return frozen(np.bincount(self.column_blocks + 1, minlength=self.blocks + 1)[1:])

    @property
    def border_rows(self) -> NDArray[np.intp]:
        """The indices of the rows in the border."""
        return self.rows_of(BORDER)

    @property
    def border_columns(self) -> NDArray[np.intp]:
        """The indices of the columns in the border."""
        return self.columns_of(BORDER)

    @property
    def border_size(self) -> int:
        """Border rows plus border columns."""
        inside = self.rows_per_block.sum() + self.columns_per_block.sum()
        return sum(self.matrix.shape) - int(inside)

    def rows_of(self, block: int) -> NDArray[np.intp]:
        """The indices of the rows of a block or of `BORDER`."""
        return np.flatnonzero(self.row_blocks == block)

    def columns_of(self, block: int) -> NDArray[np.intp]:
        """The indices of the columns of a block or of `BORDER`."""
        return np.flatnonzero(self.column_blocks == block)

    def constraints_of(self, block: int) -> list[Any]:
        """The rows of a block or of `BORDER`, as a live model's constraints or else as names."""
        return [self.matrix.constraints[row] for row in self.rows_of(block).tolist()]

    def variables_of(self, block: int) -> list[Any]:
        """The columns of a block or of `BORDER`, as a live model's variables or else as names."""
        return [self.matrix.variables[column] for column in self.columns_of(block).tolist()]

    @property
    def row_permutation(self) -> NDArray[np.intp]:
        """The original index of each row of the permuted matrix: block by block, border last."""
        return self._order(self.row_blocks)

    @property
    def column_permutation(self) -> NDArray[np.intp]:
        """The original index of each column of the permuted matrix."""
        return self._order(self.column_blocks)

    def _order(self, labels: Indices) -> NDArray[np.intp]:
        return np.argsort(np.where(labels == BORDER, self.blocks, labels), kind="stable")

    def permuted(self) -> sp.csr_array:
        """The matrix in arrowhead or bordered form."""
        return self.matrix.csr[self.row_permutation][:, self.column_permutation]

    def block(self, row_block: int, column_block: int | None = None) -> sp.csr_array:
        """A diagonal block; or, as in `block(BORDER, 2)`, the part where two groups cross.

        The array also has `model`: the `Model.part` of its rows and columns, without the
        objective's constant, or None for a bare matrix. For a diagonal block that is its
        subproblem, with the border rows dropped and the border columns at 0.
        """
        column_block = row_block if column_block is None else column_block
        for index in (row_block, column_block):
            if not BORDER <= index < self.blocks:
                raise IndexError(f"there is no block {index} among {self.blocks}")
        rows, columns = self.rows_of(row_block), self.columns_of(column_block)
        entries, model = self.matrix.csr[rows][:, columns], self.matrix.model
        entries.model = model and replace(model.part(rows, columns), offset=0.0)
        return entries

    def objective_links(self) -> list[tuple[int, int]]:
        """The pairs of columns of different blocks that a term of the objective joins.

        Blocks follow from the rows alone, so with such a pair they cannot be solved one by one.
        An opaque objective over several blocks counts as one pair.
        """
        if self.matrix.model is None:
            return []
        special, labels = self.matrix.model.special, self.column_blocks
        pairs = [(term.left, term.right) for term in special.terms(OBJECTIVE)]
        by_block = {labels[at]: at for at in special.opaque.get(OBJECTIVE, ())}
        by_block.pop(BORDER, None)
        pairs += islice(pairwise(by_block.values()), 1)
        return [(i, j) for i, j in pairs if BORDER != labels[i] != labels[j] != BORDER]

    def without_empty_blocks(
        self, max_rows: int | None = None, max_columns: int | None = None
    ) -> Decomposition:
        """Drop the blocks that lack rows or columns (Lemma 8.2.1 of the thesis).

        Their lines touch only the border, so they fill the smallest remaining blocks up to the
        given bounds. What does not fit joins the border: in bordered form, leave `max_columns` out.
        """
        keep = (self.rows_per_block > 0) & (self.columns_per_block > 0)
        if keep.all():
            return self
        if not keep.any():
            raise InputError("No block has both a row and a column, so none would remain.")
        renumbered = np.append(np.where(keep, np.cumsum(keep) - 1, BORDER), BORDER)
        sides = []
        for labels, sizes, most in (
            (self.row_blocks, self.rows_per_block, max_rows),
            (self.column_blocks, self.columns_per_block, max_columns),
        ):
            new = renumbered[labels]
            loose = np.flatnonzero((labels != BORDER) & (new == BORDER))
            new[loose] = spread(len(loose), sizes[keep], len(labels) if most is None else most)
            sides.append(new)
        return Decomposition(self.matrix, sides[0], sides[1], int(keep.sum()))


def spread(count: int, sizes: NDArray[Any], most: int) -> Indices:
    """Labels for `count` lines that fit any block: smallest blocks first, then the border."""
    low, high = 0, most
    while low < high:
        level = (low + high + 1) // 2
        low, high = (
            (level, high) if np.maximum(level - sizes, 0).sum() <= count else (low, level - 1)
        )
    extra = np.maximum(low - sizes, 0)
    if low < most:
        extra[np.flatnonzero(sizes <= low)[: count - extra.sum()]] += 1
    labels = np.full(count, BORDER, dtype=np.int32)
    labels[: extra.sum()] = np.repeat(np.arange(len(sizes)), extra)
    return labels


def _labels(values: ArrayLike, count: int, side: str) -> Indices:
    labels = np.asarray(values)
    if labels.shape != (count,):
        raise ValueError(f"{labels.size} {side} labels were given for {count} {side}s")
    if count and (labels.dtype.kind not in "iu" or labels.min() < BORDER or labels.max() >= 2**31):
        raise ValueError(f"{side} labels must be block numbers from 0, or -1 for the border")
    return frozen(labels.astype(np.int32))
