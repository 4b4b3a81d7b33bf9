"""Patterns: the lines of one block, as a mask over the rows and then the columns.

Functions take a stack of patterns, one in each row of a Boolean array.
"""

from __future__ import annotations

from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from decomp_framework import BORDER, Decomposition, Matrix, Problem
from decomp_toolkit.structure.lines import line_graph, links, may_border

Masks = NDArray[np.bool_]
Floats = NDArray[np.float64]

_reaches: WeakKeyDictionary[Matrix, Any] = WeakKeyDictionary()


def stack(problem: Problem, patterns: Any) -> Masks:
    """Any number of patterns, even none, as a Boolean array with one in each row."""
    return np.asarray(patterns, dtype=bool).reshape(-1, sum(problem.matrix.shape))


def has_loose_loads(problem: Problem) -> bool:
    """Whether the load bounds ask for no more than a row and a column in each block."""
    load, (rows, columns) = problem.load, problem.matrix.shape
    return max(load[::2]) <= 1 and load.max_rows >= rows and load.max_columns >= columns


def reach(matrix: Matrix) -> Any:
    """A sparse 0/1 matrix that links each line to itself and the lines it shares a nonzero with."""
    if matrix not in _reaches:
        graph = line_graph(matrix)
        adjacent = links(graph, np.ones(len(graph.neighbours), np.float32))
        _reaches[matrix] = adjacent + sp.eye_array(*adjacent.shape, dtype=np.float32, format="csr")
    return _reaches[matrix]


def neighbours(problem: Problem, patterns: Masks) -> Masks:
    """The lines outside each pattern that share a nonzero with it: it forces them to the border."""
    touched: Masks = (reach(problem.matrix) @ patterns.T.astype(np.float32, order="C")).T > 0
    return touched & ~patterns


def feasible(problem: Problem, patterns: Masks) -> Masks:
    """Which patterns keep the load bounds and have only neighbours that the form allows."""
    load, split = problem.load, problem.matrix.rows
    rows, columns = patterns[:, :split].sum(axis=1), patterns[:, split:].sum(axis=1)
    fits: Masks = (load.min_rows <= rows) & (rows <= load.max_rows)
    fits &= (load.min_columns <= columns) & (columns <= load.max_columns)
    if not (allowed := may_border(problem.matrix, problem.form)).all():
        fits &= ~neighbours(problem, patterns)[:, ~allowed].any(axis=1)
    return fits


def remainders(problem: Problem, patterns: Masks) -> Masks:
    """What each pattern leaves for the other blocks."""
    return ~(patterns | neighbours(problem, patterns))


def weigh(masks: Masks, weights: Floats) -> Floats:
    """`masks @ weights`, without a floating-point copy of the masks."""
    totals: Floats = np.einsum("pl,l->p", masks, weights)
    return totals


def patterns_of(decomposition: Decomposition) -> Masks:
    """One pattern for each block."""
    masks: Masks = decomposition.line_blocks == np.arange(decomposition.blocks)[:, None]
    return masks


def decomposition_of(problem: Problem, patterns: Masks) -> Decomposition:
    """The reverse of `patterns_of`: a line in no pattern is in the border."""
    labels = np.where(patterns.any(axis=0), patterns.argmax(axis=0), BORDER)
    return Decomposition.from_lines(problem.matrix, labels, len(patterns))
