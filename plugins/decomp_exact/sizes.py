"""Refuses an integer program that is too large, before any of it is built."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from decomp_framework import InputError, Problem

MOST_NONZEROS = 2_000_000  # Pyomo needs about a gigabyte for these
_ROWS_AT_ONCE = 256


def check_assignment_size(problem: Problem) -> None:
    """Refuse a problem whose assignment model would have too many nonzeros."""
    matrix, blocks = problem.matrix, problem.blocks or 1
    lines = sum(matrix.shape)
    constraints = blocks * (matrix.nonzeros + 2) + lines
    _check(
        (blocks + 1) * lines, constraints, 3 * blocks * matrix.nonzeros + (2 * blocks + 1) * lines
    )


def conflicting_rows(problem: Problem) -> NDArray[Any]:
    """The pairs of rows that share a column, unless they are too many for Borndörfer's model."""
    matrix, blocks = problem.matrix, problem.blocks or 1

    def check(pairs: int) -> None:
        conflicts, variables = pairs * blocks * (blocks - 1), (blocks + 1) * matrix.rows
        nonzeros = 2 * conflicts + (2 * blocks + 1) * matrix.rows
        _check(variables, conflicts + matrix.rows + blocks, nonzeros)

    longest = int(matrix.column_lengths.max(initial=0))
    check(longest * (longest - 1) // 2)
    pattern = matrix.csr.astype(bool)
    transposed = pattern.T.tocsr()
    found, pairs = [np.empty((0, 2), dtype=np.int64)], 0
    for first in range(0, matrix.rows if blocks > 1 else 0, _ROWS_AT_ONCE):
        shared = sp.triu(pattern[first : first + _ROWS_AT_ONCE] @ transposed, first + 1)
        found.append(np.column_stack([shared.row + first, shared.col]))
        pairs += shared.nnz
        check(pairs)
    return np.concatenate(found)


def _check(variables: int, constraints: int, nonzeros: int) -> None:
    if nonzeros > MOST_NONZEROS:
        raise InputError(
            f"The integer program would have {variables:,} variables and at least {constraints:,} "
            f"constraints with {nonzeros:,} nonzeros; the limit is {MOST_NONZEROS:,} nonzeros. "
            "Use --method auto, or --method exact with a --time-limit and at most 61 blocks."
        )
