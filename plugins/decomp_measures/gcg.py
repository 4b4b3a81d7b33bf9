"""The scores by which GCG ranks decompositions."""

import numpy as np

from decomp_framework import BORDER, Decomposition, Matrix, Measure


class White(Measure):
    """The share of the matrix's area outside both the border and the blocks."""

    name = "white"
    always_reported = True

    def score(self, decomposition: Decomposition) -> float:
        rows, columns = decomposition.rows_per_block, decomposition.columns_per_block
        white = int(rows.sum()) * int(columns.sum()) - int(rows @ columns)
        return white / max(decomposition.matrix.rows * decomposition.matrix.columns, 1)


class ForeseeingWhite(Measure):
    """The white area once each border column is copied into the blocks that it touches."""

    name = "foreseeing_white"

    def score(self, decomposition: Decomposition) -> float:
        matrix = decomposition.matrix
        linking = matrix.csc[:, decomposition.border_columns].tocoo()
        blocks = decomposition.row_blocks[linking.row].astype(np.int64)
        touches = np.unique((blocks * matrix.columns + linking.col)[blocks != BORDER])
        copies = np.bincount(touches // matrix.columns, minlength=decomposition.blocks)
        added = len(touches)
        covered = int(decomposition.rows_per_block @ (decomposition.columns_per_block + copies))
        covered += (len(decomposition.border_rows) + added) * (matrix.columns + added)
        return 1 - covered / max((matrix.rows + added) * (matrix.columns + added), 1)


class SetPartitioningWhite(ForeseeingWhite):
    """Half of foreseeing_white, plus ½ if only set-partitioning-like rows link the blocks."""

    name = "set_partitioning_white"

    def score(self, decomposition: Decomposition) -> float:
        suits_branch_and_price = (
            decomposition.blocks >= 2
            and not len(decomposition.border_columns)
            and _counting_rows(decomposition.matrix)[decomposition.border_rows].all()
        )
        return (super().score(decomposition) + bool(suits_branch_and_price)) / 2


def _counting_rows(matrix: Matrix) -> np.typing.NDArray[np.bool_]:
    """The set-partitioning, -packing, -covering and cardinality rows: sums of binaries."""
    model = matrix.model
    if model is None:
        return np.zeros(matrix.rows, dtype=bool)
    binary = model.integer & (model.column_lower >= 0) & (model.column_upper <= 1)
    rows, columns = matrix.entries()
    counting = np.zeros(matrix.rows, dtype=bool)
    for sign, lower, upper in (
        (1, model.row_lower, model.row_upper),
        (-1, -model.row_upper, -model.row_lower),
    ):
        other = ~binary[columns] | (matrix.csr.data != sign)
        plain_sum = np.bincount(rows[other], minlength=matrix.rows) == 0
        cardinality = (lower == upper) & (lower >= 1) & (lower == np.floor(lower))
        packing = (upper == 1) & (lower <= 0)
        covering = (lower == 1) & (upper >= matrix.row_lengths)
        counting |= plain_sum & (cardinality | packing | covering)
    return counting
