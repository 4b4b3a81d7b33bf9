"""The master: the first stage x, with a column θ_g that the cuts hold above each group's cost.

    minimise  c x + Σ_g θ_g   with   θ_g ≥ constant + slope x   for each optimality cut
                                       0 ≥ constant + slope x   for each feasibility cut

The solver sees costs and θ in a `unit` that follows the size of the objective. Its value only
steers the method: the bound comes from its duals, and "infeasible" from a Farkas ray.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from decomp_framework import Backend, Model, Outcome, Solution, Solver
from decomp_toolkit.arrays import Floats, smallest_size

from .cuts import FEASIBILITY, Cut, CutPool, MasterPoint, on_first_stage
from .master_proofs import BoundProver, InfeasibilityProver
from .patience import solve_within
from .planes import MaybeUnbounded, Unsolved
from .proofs import DUAL_TOLERANCE

_OBJECTIVE_SIZE = 1e4
"""In units."""
_MOST_DRIFT = 100.0
"""The factor by which the objective may leave that size, before a new unit costs the basis."""
_LEAST_COST = 1e-3
"""In units. A smaller cost would be lost in the solver's tolerance."""
_LARGEST_OBJECTIVE = 1e7
"""In units. The rounding of a larger one would outgrow that tolerance."""
_SHARPENING = 32.0
_MOST_SHARPENINGS = 4
_IDLE_SOLVES = 10
"""A cut may be retired after so many solves without a dual."""
_LEAST_KEPT = 300
_KEPT_PER_COLUMN = 6
"""More cuts slow each solve down, and fewer have to be found again."""
_BOX_GROWTH = 4.0
_WIDEST_BOX = 1e10
_LEVEL_BOX = 10.0
_LEVEL_SECONDS = 20.0


class BendersMaster:
    """`lower_bounds` has one for each group's cost. `cost_range` spans the ordinary costs."""

    def __init__(
        self,
        first_stage: Model,
        lower_bounds: Floats,
        cost_range: tuple[float, float],
        backend: Backend,
    ) -> None:
        self.first_stage, self._lower_bounds, self._backend = first_stage, lower_bounds, backend
        self.lower, self.upper = first_stage.column_lower.copy(), first_stage.column_upper.copy()
        self._width, self._box = first_stage.shape[1], 1.0
        self._prover = BoundProver(first_stage, lower_bounds, DUAL_TOLERANCE * cost_range[0])
        self._least_unit, self._most_unit = cost_range[1] / _OBJECTIVE_SIZE, math.inf
        self.unit, self._sharpenings = 1.0, 0
        self.cuts: list[Cut] = []
        self.retired = CutPool(self._width)
        self._idle = np.zeros(0)
        self._solver: Solver | None = None
        self._infeasibility: InfeasibilityProver | None = None

    def _suits(self, value: float) -> bool:
        """Whether the unit suits an objective of this value. If not, it is changed."""
        first, size = self.first_stage, abs(value - self.first_stage.offset)
        unit = max(size / _OBJECTIVE_SIZE, self._least_unit)
        unit = min(
            unit, max(smallest_size(first.objective) / _LEAST_COST, size / _LARGEST_OBJECTIVE)
        )
        unit = min(unit, self._most_unit)
        if 1 / _MOST_DRIFT < unit / self.unit < _MOST_DRIFT:
            return True
        self.unit, self._solver = 2.0 ** round(math.log2(unit)), None
        return False

    def sharpen(self) -> bool:
        """Take a smaller unit, in which the solver's tolerances hide less; if any is left."""
        if self._sharpenings == _MOST_SHARPENINGS:
            return False
        self._sharpenings += 1
        self.unit = self._most_unit = self.unit / _SHARPENING
        self._solver = None
        return True

    def rows(self, cuts: list[Cut]) -> tuple[sp.csr_array, Floats, Floats]:
        """The cuts as the arguments of `Solver.add_rows`."""
        groups = np.array([cut.group for cut in cuts], int)
        has_cost, on_x = groups != FEASIBILITY, on_first_stage(cuts, self._width)
        scales, ends = np.where(has_cost, 1 / self.unit, 1.0), on_x.indptr[1:][has_cost]
        entries = np.insert(on_x.data * np.repeat(scales, np.diff(on_x.indptr)), ends, 1.0)
        columns = np.insert(on_x.indices, ends, self._width + groups[has_cost])
        starts = on_x.indptr + np.append(0, has_cost.cumsum())
        shape = len(cuts), self._width + len(self._lower_bounds)
        sides = scales * [cut.side for cut in cuts]
        return sp.csr_array((entries, columns, starts), shape), sides, np.full(len(cuts), np.inf)

    def model(self) -> Model:
        """The master as it stands, in units."""
        first, count = self.first_stage, len(self._lower_bounds)
        cuts, sides, ends = self.rows(self.cuts)
        own = sp.hstack([first.coefficients, sp.csr_array((first.shape[0], count))], format="csr")
        return Model(
            np.r_[first.objective / self.unit, np.ones(count)],
            np.r_[first.row_lower, sides],
            np.r_[first.row_upper, ends],
            np.r_[self.lower, self._lower_bounds / self.unit],
            np.r_[self.upper, np.full(count, np.inf)],
            np.r_[first.integer, np.zeros(count, bool)],
            first.offset / self.unit,
            coefficients=sp.vstack([own, cuts], format="csr"),
        )

    def point(self, values: Floats) -> MasterPoint:
        """From a solution of `model`."""
        x = np.clip(values[: self._width], self.lower, self.upper)
        return MasterPoint(x, self.unit * values[self._width :])

    def add(self, cuts: list[Cut]) -> None:
        self.cuts += cuts
        self._idle = np.concatenate([self._idle, np.zeros(len(cuts))])
        if self._solver and cuts:
            self._solver.add_rows(*self.rows(cuts))
        if any(cut.group == FEASIBILITY for cut in cuts):
            self._infeasibility = None

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        moved = np.flatnonzero((lower != self.lower) | (upper != self.upper))
        self.lower, self.upper = lower.copy(), upper.copy()
        if self._solver and len(moved):
            self._solver.set_bounds(moved, lower[moved], upper[moved])

    def solve(self) -> MasterPoint | None:
        """The optimum of its LP, or None if that is proved infeasible."""
        self._retire()
        point = self._solve()
        if point and point.value > -math.inf and not self._suits(point.value):
            return self._solve()
        return point

    def _solve(self) -> MasterPoint | None:
        if not self._solver:
            self._solver = self._backend.load(self.model(), relaxed=True, repeated=True)
            self._solver.tune(lp_method="dual")
        found = self._solver.solve()
        if found.outcome in (Outcome.INFEASIBLE, Outcome.FAILED) and self._is_infeasible():
            return None
        if found.outcome is not Outcome.OPTIMAL:
            found = self._backend.load(self.model(), relaxed=True).solve()
        if found.outcome is Outcome.UNBOUNDED:
            return self._solve_in_box(found)
        if found.values is None or found.duals is None or found.objective is None:
            raise Unsolved("the master's LP is too ill-conditioned")
        self._idle = np.where(found.duals[self.first_stage.shape[0] :] != 0, 0, self._idle + 1)
        point = self.point(found.values)
        duals = self._prover.duals(found.duals, self.cuts, self.unit)
        bound = self._prover.bound(duals, (self.lower, self.upper), point.x)
        return point._replace(value=self.unit * found.objective, bound=bound, duals=duals)

    def _is_infeasible(self) -> bool:
        if not self._infeasibility:
            cuts = [cut for cut in self.cuts if cut.group == FEASIBILITY]
            self._infeasibility = InfeasibilityProver(self.first_stage, cuts, self._backend)
        return self._infeasibility.excludes(self.lower, self.upper)

    def _solve_in_box(self, unbounded: Solution) -> MasterPoint:
        """The cuts do not bound it yet. A point far out in a growing box brings those that do."""
        self._box *= _BOX_GROWTH
        if unbounded.values is not None and self._box < _WIDEST_BOX:
            model = _boxed(self.model(), unbounded.values, self._box)
            if (values := self._backend.load(model, relaxed=True).solve().values) is not None:
                return self.point(values)
        raise MaybeUnbounded("the master is unbounded")

    def level_point(self, level: float, optimum: MasterPoint, centre: Floats) -> Floats | None:
        """A first stage in the middle of those for which the cuts allow a value below `level`."""
        model, count = self.model(), len(self._lower_bounds)
        radius = _LEVEL_BOX * (1 + float(abs(np.r_[optimum.x, centre]).max(initial=0)))
        model = _boxed(model, np.r_[optimum.x, np.full(count, np.inf)], radius)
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
        values = solve_within(solver, _LEVEL_SECONDS).values
        return None if values is None else self.point(values).x

    def _retire(self) -> None:
        room = max(_LEAST_KEPT, _KEPT_PER_COLUMN * (self._width + len(self._lower_bounds)))
        if len(self.cuts) > 2 * room:
            is_recent = self._idle <= max(np.partition(self._idle, room)[room], _IDLE_SOLVES)
            kept = np.flatnonzero(is_recent)
            if len(kept) < 0.75 * len(self.cuts):
                self.retired.add([self.cuts[at] for at in np.flatnonzero(~is_recent)])
                self.cuts, self._idle = [self.cuts[at] for at in kept], self._idle[kept]
                self._solver = None


def _boxed(model: Model, centre: Floats, radius: float) -> Model:
    lower = np.where(model.column_lower == -np.inf, centre - radius, model.column_lower)
    upper = np.where(model.column_upper == np.inf, centre + radius, model.column_upper)
    return replace(model, column_lower=lower, column_upper=upper)
