"""A measure."""

import numpy as np

from decomp_framework import BORDER, Decomposition, Measure


class ParallelEfficiency(Measure):
    """Speed-up per processor when each takes a block's nonzeros, and the border's come after."""

    name = "parallel_efficiency"

    def score(self, decomposition: Decomposition) -> float:
        matrix = decomposition.matrix
        if not (matrix.nonzeros and decomposition.blocks):
            return 0.0
        rows, columns = matrix.entries()
        owners = np.minimum(decomposition.row_blocks[rows], decomposition.column_blocks[columns])
        longest = np.bincount(owners[owners != BORDER], minlength=1).max()
        return float(matrix.nonzeros / (longest + (owners == BORDER).sum()) / decomposition.blocks)
