"""Algorithms 1 to 3 of Bastubbe's thesis: try every border of a size, and pack what is left."""

from __future__ import annotations

import math

import numpy as np

from decomp_framework import Context, Decomposition, Problem, Result, Status
from decomp_toolkit.structure.lines import line_graph

from .best_known import BestKnown


def of_size(problem: Problem, size: int, context: Context) -> Result:
    """A decomposition whose border has exactly this size."""
    if found := _with_border(problem, size, context):
        return Result(Status.FEASIBLE, found, 0)
    # Least loads can rule out a larger border and allow a smaller one, so this bounds nothing.
    message = f"No decomposition has a border of exactly {size} lines. Try another border-size."
    if context.stopped:
        message = f"The run stopped before it had tried every border of {size} lines."
    return Result(Status.NOT_FOUND, lower_bound=0, message=message)


def rising(problem: Problem, context: Context) -> Result:
    """The smallest border. Sizes below the cheap lower bound of `auto` are left out."""
    known = BestKnown(problem, context)
    known.take_first_answers()
    while not known.closed and not context.stopped:
        if found := _with_border(problem, known.bound, context):
            known.offer(found)
        elif not context.stopped:
            larger_fits = known.bound < sum(_spare_lines(problem))
            known.prove(known.bound + 1 if larger_fits else math.inf)
    return known.result()


def _spare_lines(problem: Problem) -> tuple[int, int]:
    """The most rows and columns that the form and the least loads let the border have."""
    matrix, load, blocks = problem.matrix, problem.load, problem.blocks or 1
    return (
        (matrix.rows - blocks * load.min_rows) * problem.form.has_border_rows,
        (matrix.columns - blocks * load.min_columns) * problem.form.has_border_columns,
    )


def _with_border(problem: Problem, size: int, context: Context) -> Decomposition | None:
    from .enumeration import try_borders

    matrix, blocks = problem.matrix, problem.blocks or 1
    if size > sum(_spare_lines(problem)):
        return None
    spare_rows, spare_columns = _spare_lines(problem)
    first, last = (
        0 if spare_rows else matrix.rows,
        matrix.rows + matrix.columns * bool(spare_columns),
    )
    labels = np.empty(sum(matrix.shape), dtype=np.int64)
    least, most = np.array(problem.load, dtype=np.int64).reshape(2, 2).T.copy()
    border = np.arange(first, first + size, dtype=np.int64)
    graph = line_graph(matrix)
    if try_borders(graph, border, last, blocks, least, most, labels, context.stop_flag):
        return Decomposition.from_lines(matrix, labels, blocks)
    return None
