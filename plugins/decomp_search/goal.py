"""A problem as the flat arrays that the compiled loops read."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from decomp_framework import Measure, Problem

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
    return Goal(
        blocks,
        np.array(problem.matrix.shape, dtype=np.int64),
        np.array([load.min_rows, load.min_columns], dtype=np.int64),
        np.array([load.max_rows, load.max_columns], dtype=np.int64),
        np.array([form.has_border_rows, form.has_border_columns]),
        weights,
    )
