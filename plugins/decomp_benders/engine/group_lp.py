"""One group's LP as a solver sees it. It stays loaded, and keeps its basis from round to round.

Once a first stage has left no solution, the rows get slacks with a penalty, and no cost counts for
more than that penalty. Both only lower the group's cost, so cuts stay valid.
"""

from __future__ import annotations

import math
import time
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import scipy.sparse as sp

from decomp_framework import BORDER, Backend, Model, Outcome, Solution, Solver
from decomp_toolkit.arrays import Floats, Ints, entry_rows
from decomp_toolkit.numerics.scaling import cost_scale

from .diving import dive
from .patience import solve_within
from .planes import MaybeUnbounded
from .row_bounds import ImpliedBounds
from .two_stage import Group

if TYPE_CHECKING:
    from .small_lps import SmallLps

_SLACK = 3e-7
"""A larger slack breaks its row. The board allows three times as much."""
_WIDEST_ROW = 1e3
"""A row's size is at most so many times its smallest entry, or a big M would make it cheap."""
_MOST_RAISE = 1e12
_MOST_SMALL_FAILURES = 3
_LEAST_PATIENCE = 10.0
_PATIENCE = 30.0
"""A warm solve counts as stuck after so many times the CPU time of the longest so far."""


class GroupLp:
    """It has the group's own columns, then the first stage's as fixed ones, then any slacks.

    Of the group's rows it has only `rows`. The others set the bounds of the columns `bounded`.
    """

    def __init__(self, group: Group, rows: Ints, bounded: Ints, backend: Backend) -> None:
        self._group, self.rows, self._backend, own = group, rows, backend, group.own
        self.unit = cost_scale(own)
        """Probabilities make costs too small for a solver's tolerances, so they are scaled."""
        links, self._width = group.links[rows], own.shape[1]
        self._linking = np.unique(links.indices)
        lower, upper = own.row_lower[rows], own.row_upper[rows]
        kept = replace(own, row_lower=lower, row_upper=upper, coefficients=own.coefficients[rows])
        self._model = with_columns(kept, links[:, self._linking], 0.0, 0.0)
        self._moved = np.r_[bounded, self._width + np.arange(len(self._linking))]
        self._first_slack, self._slack_costs = self._model.shape[1], np.zeros(0)
        self._penalty = 0.0
        self.costs, self.capped = own.objective, np.zeros(0, np.int64)
        """Those of its own columns; and the columns whose cost the penalty caps."""
        self._solver: Solver | None = None
        self._phase_one: Solver | None = None
        self._small: SmallLps | None = None
        self._longest, self._small_failures = 0.0, 0

    def start_like(self, other: GroupLp) -> None:
        """Scenarios differ little, so one's basis saves another most of its first solve."""
        if not self._solver and other._solver and self._model.shape == other._model.shape:
            self._set_penalty(max(self._penalty, other._penalty))
            self._solver = self._loaded(self._model)
            self._solver.set_basis(other._solver.basis())

    def fix(self, x: Floats, bounds: ImpliedBounds) -> None:
        """For the next solves."""
        fixed, lower = x[self._linking], np.minimum(bounds.lower, bounds.upper)
        self._model.column_lower[self._moved] = np.concatenate([lower, fixed])
        self._model.column_upper[self._moved] = np.concatenate([bounds.upper, fixed])

    def optimum(self, penalty: float) -> Solution:
        if self._penalty < penalty:
            self._set_penalty(penalty)
        found = self._solve()
        if found.outcome is Outcome.INFEASIBLE and not len(self._slack_costs):
            self._add_slacks()
            found = self._solve()
        # With too low a penalty, breaking a row may pay without end.
        while found.outcome is Outcome.UNBOUNDED:
            is_relaxed = len(self._slack_costs) or len(self.capped)
            if not is_relaxed or self._penalty > _MOST_RAISE * penalty:
                raise MaybeUnbounded("a subproblem is unbounded")
            self._set_penalty(10 * self._penalty)
            found = self._solve()
        return found

    def breaks_rows(self, values: Floats) -> bool:
        return bool(values[self._first_slack :].max(initial=0) > _SLACK)

    def slack_cost(self, values: Floats) -> float:
        return self._penalty * float(self._slack_costs @ values[self._first_slack :])

    def solve_afresh(self, factor: float = 1.0) -> Solution:
        """With presolve and narrow tolerances, and the costs times this factor."""
        self._solver, model = None, replace(self._model, objective=factor * self._model.objective)
        return self._backend.load(model, relaxed=True, precise=True).solve()

    def least_infeasibility(self) -> Solution:
        """The LP in which only the slacks cost anything."""
        if not self._phase_one:
            costs = np.r_[np.zeros(self._first_slack), self._slack_costs]
            self._phase_one = self._loaded(replace(self._model, objective=costs))
        return self._fixed(self._phase_one).solve()

    def dive(self, allowed_rise: float) -> Floats | None:
        """A solution whose integer columns are integral, for the group's own columns."""
        self._solver = self._fixed(self._solver or self._loaded(self._model))
        values = dive(self._solver, self._model, allowed_rise)
        return None if values is None or self.breaks_rows(values) else values[: self._width]

    def _loaded(self, model: Model) -> Solver:
        copy = replace(  # since ours change in place
            model,
            objective=model.objective.copy(),
            column_lower=model.column_lower.copy(),
            column_upper=model.column_upper.copy(),
        )
        solver = self._backend.load(copy, relaxed=True, repeated=True)
        solver.tune(lp_method="dual")
        return solver

    def _fixed(self, solver: Solver) -> Solver:
        model, moved = self._model, self._moved
        solver.set_bounds(moved, model.column_lower[moved], model.column_upper[moved])
        return solver

    def _solve(self) -> Solution:
        if self._group.has_small_blocks and self._small_failures < _MOST_SMALL_FAILURES:
            found = self._solve_by_blocks()
            may_be_infeasible = found.outcome is Outcome.INFEASIBLE and not len(self._slack_costs)
            if found.outcome is Outcome.OPTIMAL or may_be_infeasible:
                return found
            self._small_failures += 1
        patience = max(_LEAST_PATIENCE, _PATIENCE * self._longest) if self._longest else math.inf
        self._solver, began = self._solver or self._loaded(self._model), time.thread_time()
        found = solve_within(self._fixed(self._solver), patience)
        if found.outcome in (Outcome.LIMIT, Outcome.FAILED):
            found = self.solve_afresh()
        self._longest = max(self._longest, time.thread_time() - began)
        return found

    def _solve_by_blocks(self) -> Solution:
        model = self._model
        if not self._small:
            from .small_lps import SmallLps  # Numba is slow to load

            rows, columns = self._group.labels()
            rows, slacked = rows[self.rows], np.zeros(0, int)
            if len(self._slack_costs):
                slacked = model.coefficients[:, self._first_slack :].tocsc().indices
            columns = np.r_[columns, np.full(len(self._linking), BORDER), rows[slacked]]
            self._small = SmallLps(model, rows, columns)
        return self._small.solve(model.objective, model.column_lower, model.column_upper)

    def _add_slacks(self) -> None:
        slacks, self._slack_costs = _slack_columns(self._model, self._width)
        self._model, zeros = with_columns(self._model, slacks, 0.0, np.inf), 0 * self._slack_costs
        if self._solver:
            self._solver.add_columns(slacks, zeros, zeros, zeros + np.inf)
        self._small = None
        self._set_penalty(self._penalty)

    def _set_penalty(self, penalty: float) -> None:
        own, self._penalty = self._group.own, penalty
        self.capped = np.flatnonzero((own.objective > penalty) & np.isfinite(own.column_lower))
        self.costs = own.objective.copy()
        self.costs[self.capped] = penalty
        self._model.objective[: self._width] = self.costs / self.unit
        self._model.objective[self._first_slack :] = penalty / self.unit * self._slack_costs
        if self._solver:
            self._solver.set_costs(self._model.objective)


def _slack_columns(model: Model, width: int) -> tuple[sp.csr_array, Floats]:
    """One for each side of each row; and costs that make up for the size of the rows' entries.

    Only the entries of the first `width` columns count.
    """
    own, height = model.coefficients[:, :width], model.shape[0]
    rows, largest, smallest = entry_rows(own), np.zeros(height), np.full(height, np.inf)
    np.maximum.at(largest, rows, abs(own.data))
    np.minimum.at(smallest, rows, abs(own.data))
    sizes = np.minimum(largest, _WIDEST_ROW * smallest)
    raised, lowered = (np.flatnonzero(np.isfinite(s)) for s in (model.row_lower, model.row_upper))
    slacked, signs = np.r_[raised, lowered], np.repeat([1.0, -1.0], [len(raised), len(lowered)])
    slacks = sp.csr_array((signs, (slacked, np.arange(len(slacked)))), (height, len(slacked)))
    return slacks, 1 / np.where(sizes > 0, sizes, 1.0)[slacked]


def with_columns(
    model: Model, columns: sp.csr_array, lower: Floats | float, upper: Floats | float
) -> Model:
    """They are continuous, and cost nothing."""
    count = columns.shape[1]
    return replace(
        model,
        objective=np.r_[model.objective, np.zeros(count)],
        column_lower=np.r_[model.column_lower, np.broadcast_to(lower, count)],
        column_upper=np.r_[model.column_upper, np.broadcast_to(upper, count)],
        integer=np.r_[model.integer, np.zeros(count, bool)],
        coefficients=sp.hstack([model.coefficients, columns], format="csr"),
    )
