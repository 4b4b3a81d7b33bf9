"""The aggregated master of IP_CG, with the border variables substituted out.

A line is in the border as far as no pattern contains it, so over the patterns' weights z:

    minimise  lines − Σ size(p) z[p]
    Σ (contains(p, i) + neighbour(p, i) / k) z[p] ≤ 1    for each line i; = 1 if it may not border
    Σ z[p] = k
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import highspy
import numpy as np
import scipy.sparse as sp

from .patterns import Floats, Masks, may_border
from .pool import Pool

_PRIMAL_SIMPLEX = 4


def empty_master(allowed: Masks, blocks: int) -> Any:
    """A silent HiGHS model with the master's rows, given which lines may be in the border."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    lower = np.append(np.where(allowed, -np.inf, 1.0), blocks)
    upper = np.append(np.ones(len(allowed)), blocks)
    highs.addRows(len(lower), lower, upper, 0, [], [], [])
    return highs


def add_columns(highs: Any, costs: Floats, coefficients: Any) -> None:
    """Add nonnegative variables, each with a row of `coefficients`."""
    block, count = sp.csr_array(coefficients), len(costs)
    bounds = np.zeros(count), np.full(count, np.inf)
    highs.addCols(count, costs, *bounds, block.nnz, block.indptr[:-1], block.indices, block.data)


def add_patterns(highs: Any, costs: Floats, usage: Floats) -> None:
    add_columns(highs, costs, np.column_stack([usage, np.ones(len(usage))]))


class Master:
    """The restricted master LP. It keeps its basis as columns arrive.

    In phase 1 it minimises the violation of the lines' rows, and patterns cost nothing.
    """

    def __init__(self, pool: Pool, blocks: int) -> None:
        self._pool = pool
        self._columns: dict[int, None] = {}
        self.phase_one = True
        allowed = may_border(pool.problem)
        self._lines = len(allowed)
        self._highs = empty_master(allowed, blocks)
        self._highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        self._highs.setOptionValue("presolve", "off")
        units = sp.eye_array(self._lines, self._lines + 1, format="csr")
        artificials = sp.vstack([-units, units[np.flatnonzero(~allowed)]])
        self._artificials = artificials.shape[0]
        add_columns(self._highs, np.ones(self._artificials), artificials)

    def add(self, indices: Iterable[int]) -> None:
        """Bring patterns of the pool into the LP."""
        fresh = [index for index in dict.fromkeys(indices) if index not in self._columns]
        self._columns.update(dict.fromkeys(fresh))
        add_patterns(self._highs, self._costs(fresh), self._pool.usage(fresh))

    def _costs(self, indices: list[int]) -> Floats:
        costs: Floats = self._pool.patterns(indices).sum(axis=1) * (0.0 if self.phase_one else -1.0)
        return costs

    def end_phase_one(self) -> None:
        self.phase_one = False
        zeros = np.zeros(self._artificials)
        costs = np.concatenate([zeros, self._costs(list(self._columns))])
        self._highs.changeColsBounds(len(zeros), np.arange(len(zeros)), zeros, zeros)
        self._highs.changeColsCost(len(costs), np.arange(len(costs)), costs)
        self._highs.changeObjectiveOffset(self._lines)

    def solve(self, seconds: float) -> tuple[float, Floats] | None:
        """The optimal value and the price of each line, or None if HiGHS did not get there."""
        highs = self._highs
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        return highs.getObjectiveValue(), -np.array(highs.getSolution().row_dual[:-1])
