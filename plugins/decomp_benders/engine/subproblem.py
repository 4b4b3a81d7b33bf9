"""One group's LP, which stays loaded and keeps its basis from one first stage to the next.

With the duals y at x̂, each x has Q(x) ≥ Q(x̂) − (Tᵀy)(x − x̂): the optimality cut. Once a first
stage has left no solution, the rows get slacks with a penalty. That only lowers Q, so cuts stay
valid, and a point with any slack is never taken for a solution.
"""

from __future__ import annotations

import math
import time
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from decomp_framework import Backend, Model, Outcome, Solution, Solver
from decomp_toolkit.arrays import Floats, box_minimum

from .planes import IntegerCost, Plane, Reply, Unsolved
from .recourse import integer_recourse
from .row_bounds import ImpliedBounds, RowBounds
from .two_stage import Group

_SLACK = 1e-8
"""A larger slack breaks its row."""
_MOST_RAISE = 1e5
_LEAST_PATIENCE, _PATIENCE = 10.0, 30.0
"""A warm solve counts as stuck after so many seconds, or times the longest solve so far."""


class Subproblem:
    """Its LP has the group's own columns, then the first stage's as fixed ones, then any slacks."""

    def __init__(self, group: Group, backend: Backend) -> None:
        self.group, self._backend, own = group, backend, group.own
        costs = abs(own.objective[own.objective != 0])
        self._unit = 2.0 ** round(float(np.log2(np.median(costs)))) if len(costs) else 1.0
        """Probabilities make costs too small for a solver's tolerances, so they are scaled."""
        is_bound, width = np.diff(own.coefficients.indptr) == 1, own.shape[1]
        self._bounds = RowBounds(group, np.flatnonzero(is_bound))
        rows = np.flatnonzero(~is_bound)
        links = group.links[rows]
        self._linking = np.unique(links.indices)
        scaled = replace(own, objective=own.objective / self._unit).part(rows, np.arange(width))
        self._model = _with_columns(scaled, links[:, self._linking], 0.0, 0.0)
        self._moved = np.r_[self._bounds.columns, width + np.arange(len(self._linking))]
        self._by_moved = self._model.coefficients[:, self._moved].T.tocsr()
        self._first_slack, self._penalty = self._model.shape[1], 0.0
        self._solver: Solver | None = None
        self._phase_one: Solver | None = None
        self._longest = 0.0
        self._last: tuple[Floats, Floats] | None = None
        """The last first stage that had a solution, and that solution."""
        self._is_last_integral = False

    def __reduce__(self) -> tuple[type[Subproblem], tuple[Group, Backend]]:
        return Subproblem, (self.group, self._backend)  # a solver stays in its process

    def _loaded(self, model: Model) -> Solver:
        solver = self._backend.load(model, relaxed=True, repeated=True)
        solver.tune(lp_method="dual")
        return solver

    def start_like(self, other: Subproblem) -> None:
        """Scenarios differ little, so one's basis saves another most of its first solve."""
        if not self._solver and other._solver and self._model.shape == other._model.shape:
            self._solver = self._loaded(self._model)
            self._solver.set_basis(other._solver.basis())

    def lower_bound(self, lower: Floats, upper: Floats) -> float:
        """A bound on Q for any first stage within these bounds. It may be infinite."""
        own, touched = self.group.own, self.group.touched
        if math.isfinite(least := box_minimum(own.objective, own.column_lower, own.column_upper)):
            return least
        scaled = replace(own, objective=own.objective / self._unit)
        free = _with_columns(scaled, self.group.links, lower[touched], upper[touched])
        return self._unit * self._backend.load(free, relaxed=True).solve().bound

    def evaluate(self, first_stage: Floats, penalty: float, wants_feasibility_cut: bool) -> Reply:
        """A feasibility cut takes a second LP, so it comes only if the caller wants one."""
        x, self._last = first_stage[self.group.touched], None
        limits = self._bounds.limits(x)
        if crossing := self._bounds.crossing(limits):
            return Reply(None, crossing, is_feasible=False)
        if 0 < self._penalty < penalty:
            self._set_slacks(penalty)
        found = self._solve(x, limits)
        if found.outcome is Outcome.INFEASIBLE and not self._penalty:
            self._set_slacks(penalty)
            found = self._solve(x, limits)
        # With too low a penalty, breaking a row may pay without end.
        while found.outcome is Outcome.UNBOUNDED and 0 < self._penalty < _MOST_RAISE * penalty:
            self._set_slacks(10 * self._penalty)
            found = self._solve(x, limits)
        cost = self._plane(found, limits, self._model.objective)
        cost = Plane(self._unit * cost.value, self._unit * cost.slope)
        assert found.values is not None
        if found.values[self._first_slack :].max(initial=0) <= _SLACK:
            self._last, self._is_last_integral = (x, found.values[: self.group.own.shape[1]]), False
            return Reply(cost, None, is_feasible=True)
        return Reply(cost, self._infeasibility(x, limits) if wants_feasibility_cut else None, False)

    def _fix(self, solver: Solver, x: Floats, limits: ImpliedBounds) -> None:
        fixed, lower = x[self._linking], np.minimum(limits.lower, limits.upper)
        solver.set_bounds(self._moved, np.r_[lower, fixed], np.r_[limits.upper, fixed])

    def _solve(self, x: Floats, limits: ImpliedBounds) -> Solution:
        patience = max(_LEAST_PATIENCE, _PATIENCE * self._longest) if self._longest else math.inf
        self._solver, began = self._solver or self._loaded(self._model), time.monotonic()
        self._fix(self._solver, x, limits)
        found = self._solver.solve(patience)
        if found.outcome in (Outcome.LIMIT, Outcome.FAILED):
            self._solver, afresh = None, self._backend.load(self._model, relaxed=True)
            self._fix(afresh, x, limits)
            found = afresh.solve()
        self._longest = max(self._longest, time.monotonic() - began)
        return found

    def _plane(self, found: Solution, limits: ImpliedBounds, costs: Floats) -> Plane:
        if found.duals is None:
            raise Unsolved(f"a subproblem's solve ended as {found.outcome}")
        reduced = costs[self._moved] - self._by_moved @ found.duals
        bounded, linking = np.split(reduced, [len(self._bounds.columns)])
        slope = self._bounds.slope(limits, bounded)
        slope[self._linking] += linking
        return Plane(found.bound, slope)

    def _set_slacks(self, penalty: float) -> None:
        if not self._penalty:
            slacks = _slacks(self._model, self.group.own.shape[1])
            self._model, zeros = (
                _with_columns(self._model, slacks, 0.0, np.inf),
                np.zeros(slacks.shape[1]),
            )
            if self._solver:
                self._solver.add_columns(slacks, zeros, zeros, zeros + np.inf)
        self._penalty = penalty
        self._model.objective[self._first_slack :] = penalty / self._unit
        if self._solver:
            self._solver.set_costs(self._model.objective)

    def _infeasibility(self, x: Floats, limits: ImpliedBounds) -> Plane:
        costs = (np.arange(self._model.shape[1]) >= self._first_slack).astype(float)
        self._phase_one = self._phase_one or self._loaded(replace(self._model, objective=costs))
        self._fix(self._phase_one, x, limits)
        return self._plane(self._phase_one.solve(), limits, costs)

    def values(self, first_stage: Floats, penalty: float) -> Floats | None:
        """The group's own columns at this first stage, or None if it leaves no solution."""
        if not (self._last and np.array_equal(self._last[0], first_stage[self.group.touched])):
            self.evaluate(first_stage, penalty, wants_feasibility_cut=False)
        return self._last[1] if self._last else None

    def evaluate_integer(self, first_stage: Floats, penalty: float, seconds: float) -> IntegerCost:
        """With its integer columns integral, and so many CPU seconds for each block.

        `values` then gives that solution, if there is one.
        """
        if self._is_last_integral:
            self._last = None
        x, relaxed = first_stage[self.group.touched], self.values(first_stage, penalty)
        if relaxed is None:
            return IntegerCost(-math.inf, math.inf)
        cost, values = integer_recourse(self.group, x, relaxed, self._unit, seconds, self._backend)
        self._last, self._is_last_integral = (x, values), True
        return cost


def _slacks(model: Model, own_columns: int) -> sp.csr_array:
    """One for each side of each row, as large as the row's largest coefficient."""
    sizes = abs(model.coefficients[:, :own_columns]).max(axis=1).toarray().ravel()
    units = sp.diags_array(np.where(sizes > 0, sizes, 1.0), format="csc")
    raising, lowering = np.isfinite(model.row_lower), np.isfinite(model.row_upper)
    return sp.hstack([units[:, raising], -units[:, lowering]], format="csr")


def _with_columns(
    own: Model, columns: sp.csr_array, lower: Floats | float, upper: Floats | float
) -> Model:
    count = columns.shape[1]
    return replace(
        own,
        objective=np.r_[own.objective, np.zeros(count)],
        column_lower=np.r_[own.column_lower, np.broadcast_to(lower, count)],
        column_upper=np.r_[own.column_upper, np.broadcast_to(upper, count)],
        integer=np.r_[own.integer, np.zeros(count, bool)],
        coefficients=sp.hstack([own.coefficients, columns], format="csr"),
    )
