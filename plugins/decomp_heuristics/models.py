"""The graph models of sections 4.3 and 4.4 of the thesis."""

from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from decomp_framework import BORDER, Decomposition, Form, GraphModel, Hypergraph, Matrix, Problem

from .filling import fill


def _weighted(incidence: Any, weights: str) -> Hypergraph:
    sizes = np.maximum(np.diff(incidence.indptr), 1)
    return Hypergraph(incidence, net_weights=sizes if weights == "prop-size" else None)


def _slack(most: int, count: int, problem: Problem) -> float | None:
    """The thesis's α − 1, or None if the bound is no bound: all would go in one part."""
    return max(most * (problem.blocks or 1) / count - 1, 0.0) if most < count else None


def _separated(graph: Hypergraph, parts: NDArray[Any]) -> NDArray[Any]:
    """Algorithm 4: the parts, less a vertex cover of the pairs that share a net across parts."""
    from .cover import greedy_cover

    cut = graph.incidence[np.flatnonzero(graph.net_parts(parts) < 0)]
    nets_of = cut.tocsc()
    arrays = cut.indptr, cut.indices, nets_of.indptr, nets_of.indices, parts
    return np.where(greedy_cover(*(array.astype(np.int32) for array in arrays)), BORDER, parts)


class HyperRow(GraphModel):
    """Columns are vertices and rows are nets; the cut rows are the border (Algorithm 6)."""

    name = "hyperrow"
    form = Form.BORDERED

    def build(self, matrix: Matrix, weights: str = "unary") -> Hypergraph:
        return Hypergraph(matrix.csr)

    def decode(
        self, matrix: Matrix, graph: Hypergraph, parts: NDArray[Any], blocks: int
    ) -> Decomposition:
        return Decomposition(matrix, graph.net_parts(parts), parts, blocks)

    def imbalance(self, problem: Problem) -> float | None:
        return _slack(problem.load.max_columns, problem.matrix.columns, problem)


class HyperCol(GraphModel):
    """Rows are vertices and columns are nets; a vertex separator is the border (Algorithm 8)."""

    name = "hypercol"
    form = Form.BORDERED
    weightings = ("unary", "prop-size")

    def build(self, matrix: Matrix, weights: str = "unary") -> Hypergraph:
        return _weighted(matrix.csc.T, weights)

    def decode(
        self, matrix: Matrix, graph: Hypergraph, parts: NDArray[Any], blocks: int
    ) -> Decomposition:
        row_blocks = _separated(graph, parts)
        rows, columns = matrix.entries()
        column_blocks = np.full(matrix.columns, BORDER)
        np.maximum.at(column_blocks, columns, row_blocks[rows])
        fill(column_blocks, np.flatnonzero(column_blocks == BORDER), blocks, matrix.columns)
        return Decomposition(matrix, row_blocks, column_blocks, blocks)

    def imbalance(self, problem: Problem) -> float | None:
        return _slack(problem.load.max_rows, problem.matrix.rows, problem)


class HyperColRow(GraphModel):
    """Nonzeros are vertices; rows and columns are nets, the cut ones the border (Algorithm 10)."""

    name = "hypercolrow"
    weightings = ("unary", "prop-size")

    def build(self, matrix: Matrix, weights: str = "unary") -> Hypergraph:
        return _weighted(_ends_of_entries(matrix).T.tocsr(), weights)

    def decode(
        self, matrix: Matrix, graph: Hypergraph, parts: NDArray[Any], blocks: int
    ) -> Decomposition:
        labels = graph.net_parts(parts)
        return Decomposition.from_lines(matrix, labels, blocks)


class Bipartite(GraphModel):
    """Lines are vertices and nonzeros are edges; a separator is the border (Algorithm 12)."""

    name = "bipartite"
    weightings = ("unary", "aprop-degree")

    def build(self, matrix: Matrix, weights: str = "unary") -> Hypergraph:
        edge_weights = None
        if weights == "aprop-degree":
            rows, columns = matrix.entries()
            degrees = np.maximum(matrix.row_lengths[rows], matrix.column_lengths[columns])
            edge_weights = -(-sum(matrix.shape) // degrees)
        return Hypergraph(_ends_of_entries(matrix), net_weights=edge_weights)

    def decode(
        self, matrix: Matrix, graph: Hypergraph, parts: NDArray[Any], blocks: int
    ) -> Decomposition:
        labels = _separated(graph, parts)
        return Decomposition.from_lines(matrix, labels, blocks)

    def imbalance(self, problem: Problem) -> float | None:
        most = problem.load.max_rows + problem.load.max_columns
        return _slack(most, sum(problem.matrix.shape), problem)


def _ends_of_entries(matrix: Matrix) -> sp.csr_array:
    """A row for each nonzero, marking its row and its column among all lines."""
    rows, columns = matrix.entries()
    ends = np.column_stack([rows, columns + matrix.rows]).ravel()
    starts = np.arange(0, len(ends) + 1, 2)
    shape = matrix.nonzeros, sum(matrix.shape)
    return sp.csr_array((np.ones(len(ends), dtype=bool), ends, starts), shape=shape)
