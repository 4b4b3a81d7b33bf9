"""A matrix as a graph of its lines, in the flat arrays that compiled loops read."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

if TYPE_CHECKING:
    from decomp_framework import Form, Matrix

__all__ = ["LineGraph", "line_graph", "links", "may_border", "whole_lines"]


class LineGraph(NamedTuple):
    """Rows, then columns, as vertices; a nonzero is an edge.

    Line `i` touches `neighbours[starts[i] : starts[i + 1]]`, and is a row if `i < rows`.
    """

    starts: NDArray[np.int32]
    neighbours: NDArray[np.int32]
    rows: int


def line_graph(matrix: Matrix) -> LineGraph:
    """The graph of a matrix's lines, in new arrays."""
    return LineGraph(*matrix.adjacency(), matrix.rows)


def links(graph: LineGraph, weights: NDArray[Any]) -> sp.csr_array:
    """The graph as a square sparse matrix, with a weight for each entry of `neighbours`."""
    return sp.csr_array((weights, graph.neighbours, graph.starts), (len(graph.starts) - 1,) * 2)


def may_border(matrix: Matrix, form: Form) -> NDArray[np.bool_]:
    """For each line, whether the form lets it into the border."""
    return np.repeat([form.has_border_rows, form.has_border_columns], matrix.shape)


def whole_lines(bound: float) -> int:
    """The smallest border that a solver's bound allows, with a margin for its rounding errors.

    >>> whole_lines(2.00001), whole_lines(2.1)
    (2, 3)
    """
    return math.ceil(bound - 1e-4)
