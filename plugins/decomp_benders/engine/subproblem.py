"""One group's answers to the master.

With the duals y of its LP at x̂, each x has Q(x) ≥ Q(x̂) − (Tᵀy)(x − x̂): the optimality cut. A
solver is trusted with nothing but finding good duals, and `CutProver` computes what they prove. A
point that breaks a row is never taken for a solution.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from decomp_framework import Backend, Solution
from decomp_toolkit.arrays import Floats, box_minimum

from .group_lp import GroupLp, with_columns
from .planes import IntegerCost, Plane, Reply, Request, Unsolved
from .proofs import DUAL_TOLERANCE, CutProver, least_cost, packed
from .recourse import integer_recourse
from .row_bounds import ImpliedBounds, RowBounds
from .two_stage import Group

_UNUSED = 1e-8
"""A column whose cost is capped counts as unused up to this value, and is then set to its bound."""
_FARKAS_TOLERANCE = 1e-9
_FINER = 1024.0
"""A second try sees costs so much larger, which narrows the solver's tolerance on them."""
_DIVES_FROM = 10_000
"""Blocks with so many nonzeros are dived into before a MIP solver gets them."""
_DIVE_RISES = (0.1, 0.002)
"""The share by which a step may raise the value: in a quick dive, and then in a careful one."""
_BLOCK_SECONDS = 3.0
_LONGER = 4.0
"""A block's MIP gets so many times as long in each further attempt."""


class Subproblem:
    def __init__(self, group: Group, backend: Backend) -> None:
        self.group, self._backend, own = group, backend, group.own
        is_bound, self._width = np.diff(own.coefficients.indptr) == 1, own.shape[1]
        self._bounds, self._prover = RowBounds(group, np.flatnonzero(is_bound)), CutProver(group)
        self._lp = GroupLp(group, np.flatnonzero(~is_bound), self._bounds.columns, backend)
        self._by_bounded = self._prover.by_column[self._bounds.columns]
        self._tolerance = DUAL_TOLERANCE * min(self._lp.unit, 1.0)
        self._last: tuple[Floats, Floats] | None = None
        """The last first stage that had a solution, and that solution."""
        self._integral: tuple[Floats, Floats] | None = None
        """The same for the best solution whose integer columns are integral."""

    def __reduce__(self) -> tuple[type[Subproblem], tuple[Group, Backend]]:
        return Subproblem, (self.group, self._backend)  # a solver stays in its process

    def start_like(self, other: Subproblem) -> None:
        self._lp.start_like(other._lp)

    def lower_bound(self, lower: Floats, upper: Floats) -> Plane:
        """A level plane under Q, for any first stage within these bounds. It may be at −∞."""
        own, level, unit = self.group.own, np.zeros(len(self.group.touched)), self._lp.unit
        if math.isfinite(least := box_minimum(own.objective, own.column_lower, own.column_upper)):
            return Plane(least, level)
        if self.group.has_small_blocks and not own.integer.any():  # only integer cuts need it
            return Plane(-math.inf, level)  # and this LP would cost more than all rounds
        box = lower[self.group.touched], upper[self.group.touched]
        free = with_columns(replace(own, objective=own.objective / unit), self.group.links, *box)
        found = self._backend.load(free, relaxed=True).solve()
        if found.duals is not None and found.values is not None:
            duals = self._prover.sides.signed(unit * found.duals)
            near, x = np.split(found.values, [self._width])
            if plane := self._prover.plane(duals, own.objective, near, x, self._tolerance):
                least = least_cost(plane.slope, abs(plane.slope), box, x, 0.0)
                return Plane(plane.constant + least, level, packed(duals))
        return Plane(-math.inf, level)

    def evaluate(self, request: Request) -> Reply:
        lp, x, self._last = self._lp, request.x[self.group.touched], None
        bounds = self._bounds.implied_by(x)
        if (crossing := self._bounds.crossing(bounds)) is not None:
            return Reply(math.inf, None, self._crossing_plane(crossing, request), False, False)
        lp.fix(x, bounds)
        found = lp.optimum(request.penalty)
        plane = self._plane(found, bounds, request, lp.unit)
        if plane is None:
            found = lp.solve_afresh(_FINER)
            plane = self._plane(found, bounds, request, lp.unit / _FINER)
        if plane is None or found.values is None:
            raise Unsolved("a subproblem's duals prove nothing")
        values, is_exact = found.values[: self._width], True
        cost = float(lp.costs @ values)
        if len(lp.capped):
            # Above its lower bound a column pays the capped cost, and up to there its own.
            lowest = self.group.own.column_lower[lp.capped]
            paid = float((self.group.own.objective - lp.costs)[lp.capped] @ lowest)
            cost, plane = cost + paid, plane._replace(constant=plane.constant + paid)
            if is_exact := bool((values[lp.capped] - lowest).max() <= _UNUSED):
                values[lp.capped] = lowest
        if not lp.breaks_rows(found.values):
            self._last = x, values
            return Reply(cost, plane, None, True, is_exact)
        cut = self._feasibility_plane(bounds, request) if request.wants_feasibility_cut else None
        return Reply(cost + lp.slack_cost(found.values), plane, cut, False, False)

    def _plane(
        self, found: Solution, bounds: ImpliedBounds, request: Request, unit: float | None
    ) -> Plane | None:
        """What an LP's duals prove, if it had the costs in this unit; or without one, no costs."""
        if found.duals is None or found.values is None:
            return None
        costs = self._lp.costs if unit else np.zeros(self._width)
        duals = np.zeros(self.group.own.shape[0])
        duals[self._lp.rows] = (unit or 1.0) * found.duals
        duals = self._prover.sides.signed(duals)
        if len(self._bounds.rows):
            reduced = costs[self._bounds.columns] - self._by_bounded @ duals
            duals[self._bounds.rows] = self._bounds.multipliers(bounds, reduced)
        x, near = request.x[self.group.touched], found.values[: self._width]
        tolerance = self._tolerance if unit else _FARKAS_TOLERANCE
        return _with_proof(self._prover.plane(duals, costs, near, x, tolerance), duals, request)

    def _crossing_plane(self, multipliers: Floats, request: Request) -> Plane | None:
        own, zeros, x = self.group.own, np.zeros(self._width), request.x[self.group.touched]
        duals, near = np.zeros(own.shape[0]), zeros.clip(own.column_lower, own.column_upper)
        duals[self._bounds.rows] = multipliers
        plane = self._prover.plane(duals, zeros, near, x, _FARKAS_TOLERANCE)
        return _with_proof(plane, duals, request)

    def _feasibility_plane(self, bounds: ImpliedBounds, request: Request) -> Plane | None:
        """None if the first stage has a solution after all, so that the penalty was too low."""
        found = self._lp.least_infeasibility()
        if found.values is None or not self._lp.breaks_rows(found.values):
            return None
        return self._plane(found, bounds, request, None)

    def values(self, request: Request) -> Floats | None:
        """The group's own columns at this first stage, or None if it leaves no solution."""
        if (integral := self._at(self._integral, request)) is not None:
            return integral
        if self._at(self._last, request) is None:
            self.evaluate(request)
        return self._at(self._last, request)

    def _at(self, known: tuple[Floats, Floats] | None, request: Request) -> Floats | None:
        return (
            known[1] if known and np.array_equal(known[0], request.x[self.group.touched]) else None
        )

    def evaluate_integer(self, request: Request, attempt: int) -> IntegerCost:
        """With its integer columns integral. Each further attempt, from 0, takes more time.

        `values` then gives the best such solution, if there is one.
        """
        group, x, reply = self.group, request.x[self.group.touched], self.evaluate(request)
        if not (self._last and reply.optimality and reply.is_exact):
            return IntegerCost(-math.inf, math.inf)
        at_least = reply.optimality.constant + float(reply.optimality.slope @ x)
        is_large = group.own.coefficients.nnz >= _DIVES_FROM * (len(group.row_starts) - 1)
        dives, known = len(_DIVE_RISES) if is_large else 0, self._at(self._integral, request)
        if attempt < dives:
            values, needs_time = self._lp.dive(_DIVE_RISES[attempt]), True
        else:
            seconds = _BLOCK_SECONDS * _LONGER ** (attempt - dives + is_large)
            surplus, values, needs_time = integer_recourse(
                group, x, self._last[1], known, seconds, self._backend
            )
            at_least += surplus
        solutions = [each for each in (values, known) if each is not None]
        if not solutions:
            return IntegerCost(at_least, math.inf, needs_time)
        self._integral = x, min(solutions, key=lambda each: float(group.own.objective @ each))
        return IntegerCost(at_least, float(group.own.objective @ self._integral[1]), needs_time)


def _with_proof(plane: Plane | None, duals: Floats, request: Request) -> Plane | None:
    return (
        plane._replace(multipliers=packed(duals)) if plane and request.wants_multipliers else plane
    )
