"""A problem as the flat arrays that the compiled loops read."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from decomp_framework import Decomposition, Matrix, Measure, Problem
from decomp_toolkit.structure.lines import LineGraph, line_graph, links

Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Floats = NDArray[np.float64]
Flag = NDArray[np.uint8]

INCREMENTAL = ("border_number", "border_area", "block_balance", "white")
"""The measures that follow from the block sizes alone, in the order of `Goal.weights`."""
NUMBER, AREA, BALANCE, WHITE = range(4)


class Goal(NamedTuple):
    """Each array but `weights` has the rows' entry first and the columns' second."""

    blocks: int
    lines: Longs
    least: Longs
    most: Longs
    may_border: NDArray[np.bool_]
    weights: Floats
    sides: int
    """2, or 1 if a row and its column are one vertex. Then only the rows' loads are read."""
    prefers_even: bool = True
    """Whether ties go to the lighter block. Not for halves that are to hold unequal numbers."""


def split_measure(measure: Measure) -> tuple[Floats, float]:
    """The weights of the incremental measures in a mixture, and the weight of all the others."""
    weights, other = np.zeros(len(INCREMENTAL)), 0.0
    terms: Mapping[Any, float] = measure.terms()
    for term, weight in terms.items():
        if term.name in INCREMENTAL:
            weights[INCREMENTAL.index(term.name)] += weight
        else:
            other += weight
    return weights, other


def goal_of(problem: Problem, blocks: int, weights: Floats) -> Goal:
    load, form = problem.load, problem.form
    least, most = np.array(load, dtype=np.int64).reshape(2, 2).T.copy()
    if problem.symmetric:
        least[:], most[:] = least.max(), most.min()
    return Goal(
        blocks,
        np.array(problem.matrix.shape, dtype=np.int64),
        least,
        most,
        np.array([form.has_border_rows, form.has_border_columns]),
        weights,
        1 if problem.symmetric else 2,
    )


def graph_of(problem: Problem) -> LineGraph:
    """The graph of lines; for a symmetric problem that of A + Aᵀ, with only rows for vertices."""
    if not problem.symmetric:
        return line_graph(problem.matrix)
    rows, columns = problem.matrix.entries()
    ends = np.column_stack([rows, columns])[rows != columns]
    edges = sp.csr_array((np.ones(len(ends), dtype=bool), tuple(ends.T)), problem.matrix.shape)
    edges = edges + edges.T
    return LineGraph(edges.indptr.astype(np.int32), edges.indices.astype(np.int32), edges.shape[0])


def labels_of(graph: LineGraph, found: Decomposition) -> Ints:
    """A new array with the label of each vertex."""
    return found.line_blocks[: len(graph.starts) - 1]


def decomposition_of(matrix: Matrix, labels: Ints, blocks: int) -> Decomposition:
    """The reverse of `labels_of`."""
    return Decomposition(matrix, labels[: matrix.rows], labels[-matrix.columns :], blocks)


def restricted(graph: LineGraph, goal: Goal, lines: Longs, blocks: int) -> tuple[LineGraph, Goal]:
    """The graph of these ascending lines, and the goal of dividing them into `blocks`."""
    inner = links(graph, np.ones(len(graph.neighbours), dtype=bool))[lines][:, lines]
    rows = int(np.searchsorted(lines, graph.rows))
    counts = np.array([rows, len(lines) - rows if goal.sides == 2 else rows], dtype=np.int64)
    return (
        LineGraph(inner.indptr.astype(np.int32), inner.indices.astype(np.int32), rows),
        goal._replace(blocks=blocks, lines=counts, least=np.minimum(goal.least, counts // blocks)),
    )
