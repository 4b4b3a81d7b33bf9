"""A group's LP, solved block by block with our own simplex method.

On a tiny scenario the back end spends more on starting than on its pivots. Whatever comes of this
is checked like the back end's answers, and where it fails the back end takes over.
"""

from __future__ import annotations

import math

import numpy as np
import scipy.sparse as sp

from decomp_framework import Model, Outcome, Solution
from decomp_toolkit.arrays import Floats, Ints

from . import dual_simplex


class SmallLps:
    """`model` is block diagonal once the columns of no block, marked by −1, are fixed."""

    def __init__(self, model: Model, row_blocks: Ints, column_blocks: Ints) -> None:
        height, numbers = model.shape[0], np.arange(column_blocks.max(initial=0) + 2)
        self._model, self._fixed = model, np.flatnonzero(column_blocks < 0)
        self._own = np.flatnonzero(column_blocks >= 0)
        self._links = model.coefficients[:, self._fixed]
        blocks = np.r_[column_blocks[self._own], row_blocks]
        order = np.argsort(blocks, kind="stable")
        self._variables, self._logicals = np.split(np.argsort(order), [len(self._own)])
        with_logicals = [model.coefficients[:, self._own], -sp.eye_array(height, format="csr")]
        by_column = sp.hstack(with_logicals, format="csr").tocsc()[:, order]
        by_row, first_rows = by_column.tocsr(), np.searchsorted(row_blocks, numbers)
        status = np.full(len(order), dual_simplex.AT_LOWER, np.int8)
        status[self._logicals] = dual_simplex.BASIC
        self._lps = dual_simplex.Lps(
            first_rows.astype(np.int64),
            np.searchsorted(blocks[order], numbers).astype(np.int64),
            *_arrays(by_column),
            *_arrays(by_row),
            self._logicals.astype(np.int64),
            costs=np.zeros(len(order)),
            lower=np.zeros(len(order)),
            upper=np.zeros(len(order)),
            status=status,
            values=np.zeros(len(order)),
            duals=np.zeros(height),
        )
        self._tallest, self._is_first_time = int(np.diff(first_rows).max()), True

    def solve(self, costs: Floats, lower: Floats, upper: Floats) -> Solution:
        """With these costs and bounds for all columns."""
        lps, own, variables = self._lps, self._own, self._variables
        used = self._links @ lower[self._fixed]
        lps.costs[variables] = costs[own]
        lps.lower[variables], lps.lower[self._logicals] = lower[own], self._model.row_lower - used
        lps.upper[variables], lps.upper[self._logicals] = upper[own], self._model.row_upper - used
        outcome = dual_simplex.solve_all(lps, self._workspace(), self._is_first_time)
        if outcome != dual_simplex.OPTIMAL:
            is_infeasible = outcome == dual_simplex.INFEASIBLE
            return Solution(Outcome.INFEASIBLE if is_infeasible else Outcome.FAILED, -math.inf)
        values, self._is_first_time = lower.copy(), False
        values[own] = lps.values[variables]
        return Solution(Outcome.OPTIMAL, -math.inf, values=values, duals=lps.duals.copy())

    def _workspace(self) -> dual_simplex.Workspace:
        height, width = self._tallest, len(self._lps.costs)
        basic, column_support, row_support = np.empty((3, height), np.int64)
        weights, column, row = np.empty((3, height))
        vectors = basic, weights, column, column_support, row, row_support
        return dual_simplex.Workspace(np.empty(height**2), *vectors, *np.empty((2, width)))


def _arrays(lines: sp.csr_array | sp.csc_array) -> tuple[Ints, Ints, Floats]:
    """Unsigned indices spare the compiled code a test for negative ones."""
    return lines.indptr.astype(np.uint32), lines.indices.astype(np.uint32), lines.data


def warm_up() -> None:
    one, block = np.ones(1), np.zeros(1, int)
    model = Model(one, one, one, 0 * one, one, one < 0, coefficients=[one])
    SmallLps(model, block, block).solve(model.objective, model.column_lower, model.column_upper)
