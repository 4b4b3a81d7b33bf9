"""The aggregated master of IP_CG, with the border variables substituted out.

A line is in the border as far as no pattern contains it, so over the patterns' weights z:

    minimise  lines − Σ size(p) z[p]
    Σ (contains(p, i) + neighbour(p, i) / k) z[p] ≤ 1    for each line i; = 1 if it may not border
    Σ z[p] = k
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import scipy.sparse as sp

from decomp_framework import Backend, Model, Outcome
from decomp_toolkit.structure.lines import may_border

from .patterns import Floats
from .pool import PatternPool


def master_model(pool: PatternPool, costs: Floats, columns: sp.csc_array, *, whole: bool) -> Model:
    """The master's rows over some nonnegative columns, which may have to be whole numbers."""
    allowed, count = may_border(pool.problem.matrix, pool.problem.form), len(costs)
    return Model(
        costs,
        np.append(np.where(allowed, -np.inf, 1.0), pool.blocks),
        np.append(np.ones(len(allowed)), pool.blocks),
        np.zeros(count),
        np.full(count, np.inf),
        np.full(count, whole),
        coefficients=columns.tocsr(),
    )


def pattern_columns(usage: Floats) -> sp.csc_array:
    """The patterns' columns: what each uses of the lines, and a 1 in the row that counts them."""
    return sp.csc_array(np.vstack([usage.T, np.ones(len(usage))]))


class Master:
    """The restricted master LP. It keeps its basis as columns arrive.

    In phase 1 it minimises the violation of the lines' rows, and patterns cost nothing.
    """

    def __init__(self, pool: PatternPool, backend: Backend) -> None:
        self._pool = pool
        self._columns: dict[int, None] = {}
        self.phase_one = True
        allowed = may_border(pool.problem.matrix, pool.problem.form)
        self._lines = len(allowed)
        units = sp.eye_array(self._lines, self._lines + 1, format="csr")
        artificials = sp.vstack([-units, units[np.flatnonzero(~allowed)]]).T
        self._artificials = artificials.shape[1]
        model = master_model(pool, np.ones(self._artificials), artificials, whole=False)
        self._solver = backend.load(model, repeated=True)

    def add(self, indices: Iterable[int]) -> None:
        """Bring patterns of the pool into the LP."""
        fresh = [index for index in dict.fromkeys(indices) if index not in self._columns]
        self._columns.update(dict.fromkeys(fresh))
        columns = pattern_columns(self._pool.usage(fresh))
        bounds = np.zeros(len(fresh)), np.full(len(fresh), np.inf)
        self._solver.add_columns(columns, self._costs(fresh), *bounds)

    def _costs(self, indices: list[int]) -> Floats:
        costs: Floats = self._pool.patterns(indices).sum(axis=1) * (0.0 if self.phase_one else -1.0)
        return costs

    def end_phase_one(self) -> None:
        """Fix the artificial variables at zero, and minimise the border from now on."""
        self.phase_one = False
        zeros = np.zeros(self._artificials)
        costs = np.concatenate([zeros, self._costs(list(self._columns))])
        self._solver.set_bounds(np.arange(len(zeros)), zeros, zeros)
        self._solver.set_costs(costs, offset=self._lines)

    def solve(self, seconds: float) -> tuple[float, Floats] | None:
        """The optimal value and the price of each line, or None if the solver did not get there."""
        solution = self._solver.solve(seconds)
        if solution.outcome is not Outcome.OPTIMAL or solution.duals is None:
            return None
        return solution.bound, -solution.duals[:-1]
