"""The master: the first stage x, with a column θ_g that the cuts hold above each group's cost.

    minimise  c x + Σ_g θ_g   with   θ_g ≥ value + slope (x − x̂)   for each optimality cut
                                       0 ≥ value + slope (x − x̂)   for each feasibility cut

The solver sees costs and θ in a `unit` that follows the size of the objective.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from decomp_framework import Backend, Model, Outcome, Solution, Solver
from decomp_toolkit.arrays import Floats, smallest_size

from .cuts import FEASIBILITY, Cut, CutPool, MasterPoint, on_first_stage
from .planes import Unsolved

_OBJECTIVE_SIZE, _MOST_DRIFT = 1e4, 100.0
"""The objective's size in units, and the factor by which it may leave that before a new unit."""
_LEAST_COST = 1e-3
"""In units. A smaller cost would be lost in the solver's tolerance, and the bound be false."""
_IDLE_SOLVES = 10
"""A cut may be retired after so many solves without a dual."""
_LEAST_KEPT, _KEPT_PER_COLUMN = 300, 6
"""More cuts slow each solve down, and fewer have to be found again."""
_BOX_GROWTH, _WIDEST_BOX = 4.0, 1e10
_LEVEL_BOX = 10.0
_LEVEL_SECONDS = 20.0


class BendersMaster:
    """`lower_bounds` has a bound on each group's cost."""

    def __init__(
        self, first_stage: Model, lower_bounds: Floats, largest_cost: float, backend: Backend
    ) -> None:
        self.first_stage, self._lower_bounds, self._backend = first_stage, lower_bounds, backend
        self.lower, self.upper = first_stage.column_lower.copy(), first_stage.column_upper.copy()
        self._width, self._box = first_stage.shape[1], 1.0
        self.unit, self._least_unit = 1.0, largest_cost / _OBJECTIVE_SIZE
        self.cuts: list[Cut] = []
        self.retired = CutPool(self._width)
        self._idle = np.zeros(0)
        self._solver: Solver | None = None

    def _suits(self, value: float) -> bool:
        """Whether the unit suits an objective of this value. If not, it is changed."""
        first = self.first_stage
        size = max(abs(value - first.offset) / _OBJECTIVE_SIZE, self._least_unit)
        size = min(size, smallest_size(first.objective) / _LEAST_COST)
        if 1 / _MOST_DRIFT < size / self.unit < _MOST_DRIFT:
            return True
        self.unit, self._solver = 2.0 ** round(math.log2(size)), None
        return False

    def rows(self, cuts: list[Cut]) -> tuple[sp.csr_array, Floats, Floats]:
        """The cuts as the arguments of `Solver.add_rows`."""
        scales = np.array([1.0 if cut.group == FEASIBILITY else 1 / self.unit for cut in cuts])
        on_x = on_first_stage(cuts, self._width)
        on_x.data *= np.repeat(scales, np.diff(on_x.indptr))
        groups = np.array([cut.group for cut in cuts], int)
        costing = np.flatnonzero(groups != FEASIBILITY)
        ones = np.ones(len(costing)), (costing, groups[costing])
        on_costs = sp.csr_array(ones, (len(cuts), len(self._lower_bounds)))
        sides = scales * [cut.side for cut in cuts]
        return sp.hstack([on_x, on_costs], format="csr"), sides, np.full(len(cuts), np.inf)

    def model(self) -> Model:
        """The whole master as it stands, in units."""
        first, count, (a, sides, ends) = (
            self.first_stage,
            len(self._lower_bounds),
            self.rows(self.cuts),
        )
        own = sp.hstack([first.coefficients, sp.csr_array((first.shape[0], count))])
        return Model(
            np.r_[first.objective / self.unit, np.ones(count)],
            np.r_[first.row_lower, sides],
            np.r_[first.row_upper, ends],
            np.r_[self.lower, self._lower_bounds / self.unit],
            np.r_[self.upper, np.full(count, np.inf)],
            np.r_[first.integer, np.zeros(count, bool)],
            first.offset / self.unit,
            coefficients=sp.vstack([own, a], format="csr"),
        )

    def point(self, values: Floats, bound: float) -> MasterPoint:
        """From a solution of `model`."""
        x = np.clip(values[: self._width], self.lower, self.upper)
        return MasterPoint(x, self.unit * values[self._width :], self.unit * bound)

    def add(self, cuts: list[Cut]) -> None:
        self.cuts += cuts
        self._idle = np.r_[self._idle, np.zeros(len(cuts))]
        if self._solver and cuts:
            self._solver.add_rows(*self.rows(cuts))

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        moved = np.flatnonzero((lower != self.lower) | (upper != self.upper))
        self.lower, self.upper = lower.copy(), upper.copy()
        if self._solver and len(moved):
            self._solver.set_bounds(moved, lower[moved], upper[moved])

    def solve(self) -> MasterPoint | None:
        """The optimum of its LP, or None if that is infeasible."""
        self._retire()
        point = self._solve()
        if point and point.bound > -math.inf and not self._suits(point.bound):
            return self._solve()
        return point

    def _solve(self) -> MasterPoint | None:
        if not self._solver:
            self._solver = self._backend.load(self.model(), relaxed=True, repeated=True)
            self._solver.tune(lp_method="dual")
        found = self._solver.solve()
        if found.outcome is not Outcome.OPTIMAL and (
            found.outcome is not Outcome.INFEASIBLE or self._is_unrestricted()
        ):
            found = self._backend.load(self.model(), relaxed=True).solve()
        if found.outcome is Outcome.INFEASIBLE:
            return None
        if found.outcome is Outcome.UNBOUNDED:
            return self._solve_in_box(found)
        if found.values is None or found.duals is None:
            raise Unsolved("the master's LP is too ill-conditioned")
        self._idle = np.where(found.duals[self.first_stage.shape[0] :] != 0, 0, self._idle + 1)
        return self.point(found.values, found.bound)

    def _is_unrestricted(self) -> bool:
        first = self.first_stage
        return bool(((self.lower == first.column_lower) & (self.upper == first.column_upper)).all())

    def _boxed(self, model: Model, centre: Floats, radius: float) -> Model:
        lower = np.where(model.column_lower == -np.inf, centre - radius, model.column_lower)
        upper = np.where(model.column_upper == np.inf, centre + radius, model.column_upper)
        return replace(model, column_lower=lower, column_upper=upper)

    def _solve_in_box(self, unbounded: Solution) -> MasterPoint:
        """The cuts do not bound it yet. A point far out in a growing box brings those that do."""
        self._box *= _BOX_GROWTH
        if unbounded.values is not None and self._box < _WIDEST_BOX:
            model = self._boxed(self.model(), unbounded.values, self._box)
            if (values := self._backend.load(model, relaxed=True).solve().values) is not None:
                return self.point(values, -math.inf)
        raise Unsolved("the master is unbounded")

    def level_point(self, level: float, optimum: MasterPoint, centre: Floats) -> Floats | None:
        """A first stage in the middle of those for which the cuts allow a value below `level`."""
        model, count = self.model(), len(self._lower_bounds)
        radius = _LEVEL_BOX * (1 + float(abs(np.r_[optimum.x, centre]).max()))
        model = self._boxed(model, np.r_[optimum.x, np.full(count, np.inf)], radius)
        below = replace(
            model,
            objective=np.zeros(model.shape[1]),
            row_lower=np.r_[model.row_lower, -np.inf],
            row_upper=np.r_[model.row_upper, level / self.unit - model.offset],
            column_lower=np.r_[model.column_lower[: self._width], self._lower_bounds / self.unit],
            coefficients=sp.vstack([model.coefficients, [model.objective]], format="csr"),
        )
        solver = self._backend.load(below, relaxed=True, repeated=True)
        solver.tune(lp_method="interior")
        values = solver.solve(_LEVEL_SECONDS).values
        return None if values is None else self.point(values, -math.inf).x

    def _retire(self) -> None:
        room = max(_LEAST_KEPT, _KEPT_PER_COLUMN * (self._width + len(self._lower_bounds)))
        if len(self.cuts) > 2 * room:
            is_recent = self._idle <= max(np.partition(self._idle, room)[room], _IDLE_SOLVES)
            kept = np.flatnonzero(is_recent)
            if len(kept) < 0.75 * len(self.cuts):
                self.retired.add([self.cuts[at] for at in np.flatnonzero(~is_recent)])
                self.cuts, self._idle = [self.cuts[at] for at in kept], self._idle[kept]
                self._solver = None
