"""A graph model, after the medium-grain method of Pelt and Bisseling."""

from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from decomp_framework import Decomposition, GraphModel, Hypergraph, Matrix


class MediumGrain(GraphModel):
    """Like hypercolrow, but each nonzero is grouped with its shorter line: far fewer vertices."""

    name = "medium-grain"

    def build(self, matrix: Matrix, weights: str = "unary") -> Hypergraph:
        rows, columns = matrix.entries()
        by_row = matrix.row_lengths[rows] <= matrix.column_lengths[columns]
        lines = np.where(by_row, rows, matrix.rows + columns)
        _, groups, sizes = np.unique(lines, return_inverse=True, return_counts=True)
        # A net for each row and each column, over the groups that hold its nonzeros.
        pins = np.concatenate([rows, matrix.rows + columns]), np.tile(groups, 2)
        return Hypergraph(sp.coo_array((np.ones(2 * matrix.nonzeros), pins)), sizes)

    def decode(
        self, matrix: Matrix, graph: Hypergraph, parts: NDArray[Any], blocks: int
    ) -> Decomposition:
        labels = graph.net_parts(parts)  # -1 for a cut net, which is also the border's label
        return Decomposition.from_lines(matrix, labels, blocks)
