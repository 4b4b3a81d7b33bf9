"""One group's LP, which stays loaded and keeps its basis from one first stage to the next.

With the duals y at x̂, each x has Q(x) ≥ Q(x̂) − (Tᵀy)(x − x̂): the optimality cut. Once a first
stage has left no solution, the rows get slacks with a penalty, and no cost counts for more than
that penalty. Both only lower Q, so cuts stay valid. The solver is trusted with nothing but finding
good duals: `CutProver` computes what they prove.
"""

from __future__ import annotations

import math
import time
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from decomp_framework import BORDER, Backend, Model, Outcome, Solution, Solver
from decomp_toolkit.arrays import Floats, box_minimum
from decomp_toolkit.numerics.scaling import cost_scale

from .elastic import slack_columns, with_columns
from .patience import solve_within
from .planes import IntegerCost, MaybeUnbounded, Plane, Reply, Request, Unsolved
from .proofs import DUAL_TOLERANCE, CutProver, least_cost, packed
from .recourse import integer_recourse
from .row_bounds import ImpliedBounds, RowBounds
from .two_stage import Group

if TYPE_CHECKING:
    from .small_lps import SmallLps

_MOST_SMALL_FAILURES = 3
_SLACK = 3e-7
"""A larger slack breaks its row. The board allows three times as much."""
_UNUSED = 1e-8
"""A column whose cost is capped counts as unused up to this value, and is then set to its bound."""
_FARKAS_TOLERANCE = 1e-9
_MOST_RAISE = 1e12
_FINER = 1024.0
"""A second try sees costs so much larger, which narrows the solver's tolerance on them."""
_LEAST_PATIENCE = 10.0
_PATIENCE = 30.0
"""A warm solve counts as stuck after so many times the CPU time of the longest so far."""


class Subproblem:
    """Its LP has the group's own columns, then the first stage's as fixed ones, then any slacks."""

    def __init__(self, group: Group, backend: Backend) -> None:
        self.group, self._backend, own = group, backend, group.own
        self._unit = cost_scale(own)
        """Probabilities make costs too small for a solver's tolerances, so they are scaled."""
        self._tolerance = DUAL_TOLERANCE * min(self._unit, 1.0)
        is_bound, self._width = np.diff(own.coefficients.indptr) == 1, own.shape[1]
        self._bounds, self._prover = RowBounds(group, np.flatnonzero(is_bound)), CutProver(group)
        self._rows = np.flatnonzero(~is_bound)
        links = group.links[self._rows]
        self._linking = np.unique(links.indices)
        kept = own.part(self._rows, np.arange(self._width))
        self._model = with_columns(kept, links[:, self._linking], 0.0, 0.0)
        self._moved = np.r_[self._bounds.columns, self._width + np.arange(len(self._linking))]
        self._by_bounded = own.coefficients[:, self._bounds.columns].T.tocsr()
        self._first_slack, self._slack_costs = self._model.shape[1], np.zeros(0)
        self._penalty, self._costs, self._capped = 0.0, own.objective, np.zeros(0, np.int64)
        self._solver: Solver | None = None
        self._phase_one: Solver | None = None
        self._small: SmallLps | None = None
        self._longest, self._small_failures = 0.0, 0
        self._last: tuple[Floats, Floats] | None = None
        """The last first stage that had a solution, and that solution."""

    def __reduce__(self) -> tuple[type[Subproblem], tuple[Group, Backend]]:
        return Subproblem, (self.group, self._backend)  # a solver stays in its process

    def _loaded(self, model: Model) -> Solver:
        solver = self._backend.load(model, relaxed=True, repeated=True)
        solver.tune(lp_method="dual")
        return solver

    def start_like(self, other: Subproblem) -> None:
        """Scenarios differ little, so one's basis saves another most of its first solve."""
        if not self._solver and other._solver and self._model.shape == other._model.shape:
            self._set_penalty(max(self._penalty, other._penalty))
            self._solver = self._loaded(self._model)
            self._solver.set_basis(other._solver.basis())

    def lower_bound(self, lower: Floats, upper: Floats) -> Plane:
        """A level plane under Q, for any first stage within these bounds. It may be at −∞."""
        own, level = self.group.own, np.zeros(len(self.group.touched))
        if math.isfinite(least := box_minimum(own.objective, own.column_lower, own.column_upper)):
            return Plane(least, level)
        box = lower[self.group.touched], upper[self.group.touched]
        scaled = replace(own, objective=own.objective / self._unit)
        found = self._backend.load(
            with_columns(scaled, self.group.links, *box), relaxed=True
        ).solve()
        if found.duals is not None and found.values is not None:
            duals = self._prover.sides.signed(self._unit * found.duals)
            near, x = np.split(found.values, [self._width])
            if plane := self._prover.plane(duals, own.objective, near, x, self._tolerance):
                least = least_cost(plane.slope, abs(plane.slope), box, x, 0.0)
                return Plane(plane.constant + least, level, packed(duals))
        return Plane(-math.inf, level)

    def evaluate(self, request: Request) -> Reply:
        x, self._last = request.x[self.group.touched], None
        bounds = self._bounds.implied_by(x)
        if (crossing := self._bounds.crossing(bounds)) is not None:
            return Reply(math.inf, None, self._crossing_plane(crossing, request), False, False)
        found = self._optimum(x, bounds, request.penalty)
        plane = self._plane(found, bounds, request, self._costs, self._unit)
        if plane is None:
            found = self._solve_afresh(x, bounds, _FINER)
            plane = self._plane(found, bounds, request, self._costs, self._unit / _FINER)
        if plane is None or found.values is None:
            raise Unsolved("a subproblem's duals prove nothing")
        values, slacks = found.values[: self._width], found.values[self._first_slack :]
        cost, is_exact = float(self._costs @ values), True
        if len(self._capped):
            own, capped = self.group.own, self._capped
            # Above its lower bound a column pays the capped cost, and up to there its own.
            paid = float((own.objective - self._costs)[capped] @ own.column_lower[capped])
            cost, plane = cost + paid, plane._replace(constant=plane.constant + paid)
            if is_exact := bool((values[capped] - own.column_lower[capped]).max() <= _UNUSED):
                values[capped] = own.column_lower[capped]
        if slacks.max(initial=0) <= _SLACK:
            self._last = x, values
            return Reply(cost, plane, None, True, is_exact)
        cost += self._penalty * float(self._slack_costs @ slacks)
        cut = self._feasibility_plane(bounds, request) if request.wants_feasibility_cut else None
        return Reply(cost, plane, cut, False, False)

    def _optimum(self, x: Floats, bounds: ImpliedBounds, penalty: float) -> Solution:
        if self._penalty < penalty:
            self._set_penalty(penalty)
        found = self._solve(x, bounds)
        if found.outcome is Outcome.INFEASIBLE and not len(self._slack_costs):
            self._add_slacks()
            found = self._solve(x, bounds)
        # With too low a penalty, breaking a row may pay without end.
        while found.outcome is Outcome.UNBOUNDED:
            is_relaxed = len(self._slack_costs) or len(self._capped)
            if not is_relaxed or self._penalty > _MOST_RAISE * penalty:
                raise MaybeUnbounded("a subproblem is unbounded")
            self._set_penalty(10 * self._penalty)
            found = self._solve(x, bounds)
        return found

    def _moved_bounds(self, x: Floats, bounds: ImpliedBounds) -> tuple[Floats, Floats]:
        fixed, lower = x[self._linking], np.minimum(bounds.lower, bounds.upper)
        return np.concatenate([lower, fixed]), np.concatenate([bounds.upper, fixed])

    def _fix(self, solver: Solver, x: Floats, bounds: ImpliedBounds) -> None:
        solver.set_bounds(self._moved, *self._moved_bounds(x, bounds))

    def _solve(self, x: Floats, bounds: ImpliedBounds) -> Solution:
        if self._small_failures < _MOST_SMALL_FAILURES and self.group.has_small_blocks:
            found = self._solve_by_blocks(x, bounds)
            may_be_infeasible = found.outcome is Outcome.INFEASIBLE and not len(self._slack_costs)
            if found.outcome is Outcome.OPTIMAL or may_be_infeasible:
                return found
            self._small_failures += 1
        patience = max(_LEAST_PATIENCE, _PATIENCE * self._longest) if self._longest else math.inf
        self._solver, began = self._solver or self._loaded(self._model), time.thread_time()
        self._fix(self._solver, x, bounds)
        found = solve_within(self._solver, patience)
        if found.outcome in (Outcome.LIMIT, Outcome.FAILED):
            found = self._solve_afresh(x, bounds, 1.0)
        self._longest = max(self._longest, time.thread_time() - began)
        return found

    def _solve_by_blocks(self, x: Floats, bounds: ImpliedBounds) -> Solution:
        model = self._model
        if not self._small:
            from .small_lps import SmallLps  # Numba is slow to load

            rows, columns = self.group.labels()
            slacks = model.coefficients[:, self._first_slack :].tocsc().indices
            columns = np.r_[columns, np.full(len(self._linking), BORDER), rows[self._rows][slacks]]
            self._small = SmallLps(model, rows[self._rows], columns)
        lower, upper = model.column_lower.copy(), model.column_upper.copy()
        lower[self._moved], upper[self._moved] = self._moved_bounds(x, bounds)
        return self._small.solve(model.objective, lower, upper)

    def _solve_afresh(self, x: Floats, bounds: ImpliedBounds, factor: float) -> Solution:
        """With presolve, and the costs times this factor."""
        model = replace(self._model, objective=factor * self._model.objective)
        self._solver, solver = None, self._backend.load(model, relaxed=True, precise=True)
        self._fix(solver, x, bounds)
        return solver.solve()

    def _plane(
        self, found: Solution, bounds: ImpliedBounds, request: Request, costs: Floats, unit: float
    ) -> Plane | None:
        """What the duals of an LP with `costs` / `unit` prove."""
        if found.duals is None or found.values is None:
            return None
        duals = np.zeros(self.group.own.shape[0])
        duals[self._rows] = unit * found.duals
        duals = self._prover.sides.signed(duals)
        if len(self._bounds.rows):
            reduced = costs[self._bounds.columns] - self._by_bounded @ duals
            duals[self._bounds.rows] = self._bounds.multipliers(bounds, reduced)
        return self._proved(duals, costs, found.values[: self._width], request)

    def _proved(self, duals: Floats, costs: Floats, near: Floats, request: Request) -> Plane | None:
        tolerance = self._tolerance if costs is self._costs else _FARKAS_TOLERANCE
        plane = self._prover.plane(duals, costs, near, request.x[self.group.touched], tolerance)
        if plane and request.wants_multipliers:
            return plane._replace(multipliers=packed(duals))
        return plane

    def _crossing_plane(self, multipliers: Floats, request: Request) -> Plane | None:
        own, zeros = self.group.own, np.zeros(self._width)
        duals = np.zeros(own.shape[0])
        duals[self._bounds.rows] = multipliers
        return self._proved(duals, zeros, zeros.clip(own.column_lower, own.column_upper), request)

    def _feasibility_plane(self, bounds: ImpliedBounds, request: Request) -> Plane | None:
        """None if the first stage has a solution after all, so that the penalty was too low."""
        if not self._phase_one:
            costs = np.r_[np.zeros(self._first_slack), self._slack_costs]
            self._phase_one = self._loaded(replace(self._model, objective=costs))
        self._fix(self._phase_one, request.x[self.group.touched], bounds)
        found = self._phase_one.solve()
        if found.values is None or found.values[self._first_slack :].max() <= _SLACK:
            return None
        return self._plane(found, bounds, request, np.zeros(self._width), 1.0)

    def _add_slacks(self) -> None:
        slacks, self._slack_costs = slack_columns(self._model, self._width)
        self._model, zeros = with_columns(self._model, slacks, 0.0, np.inf), 0 * self._slack_costs
        if self._solver:
            self._solver.add_columns(slacks, zeros, zeros, zeros + np.inf)
        self._small = None
        self._set_penalty(self._penalty)

    def _set_penalty(self, penalty: float) -> None:
        own, self._penalty = self.group.own, penalty
        self._capped = np.flatnonzero((own.objective > penalty) & np.isfinite(own.column_lower))
        self._costs = own.objective.copy()
        self._costs[self._capped] = penalty
        self._model.objective[: self._width] = self._costs / self._unit
        self._model.objective[self._first_slack :] = penalty / self._unit * self._slack_costs
        if self._solver:
            self._solver.set_costs(self._model.objective)

    def values(self, request: Request) -> Floats | None:
        """The group's own columns at this first stage, or None if it leaves no solution."""
        if not (self._last and np.array_equal(self._last[0], request.x[self.group.touched])):
            self.evaluate(request)
        return self._last[1] if self._last else None

    def evaluate_integer(self, request: Request, seconds: float) -> IntegerCost:
        """With its integer columns integral, and so many CPU seconds for each block.

        `values` then gives that solution, if there is one.
        """
        x, reply = request.x[self.group.touched], self.evaluate(request)
        if not (self._last and reply.optimality and reply.is_exact):
            return IntegerCost(-math.inf, math.inf)
        proved = reply.optimality.constant + float(reply.optimality.slope @ x)
        cost, values = integer_recourse(
            self.group, x, self._last[1], proved, seconds, self._backend
        )
        self._last = x, values
        return cost
