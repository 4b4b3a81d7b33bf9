"""The model as a minimisation, with its LP relaxation solved."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from decomp_framework import Context, Model
from decomp_toolkit.numerics.bounds import with_whole_bounds
from decomp_toolkit.numerics.points import Checker, objective_step, rounded_bound
from decomp_toolkit.numerics.scaling import cost_scale, is_well_scaled, with_tolerant_rows


class Relaxation:
    """Unless it is `exact`, bounds also hold for points that only a solver's tolerance lets in."""

    def __init__(
        self, model: Model, seconds: float, context: Context, *, exact: bool = False
    ) -> None:
        self.factor = (-1.0 if model.maximize else 1.0) * cost_scale(model)
        """Turns a value of `model` back to the user's sense and scale."""
        costs, offset = model.objective / self.factor, model.offset / self.factor
        self.stated = replace(model, objective=costs, offset=offset, maximize=False)
        """With the bounds of the integer columns as they were given."""
        self.for_solver = with_whole_bounds(self.stated)
        self.model = self.for_solver if exact else with_tolerant_rows(self.for_solver)
        """What the bounds are proved for."""
        self.step, self.checker = objective_step(self.model), Checker(self.for_solver)
        self.is_well_scaled = is_well_scaled(self.model)
        """If not, the back end's "infeasible" is not passed on."""
        solver = context.backend().load(self.model, relaxed=True)
        self.lp = solver.solve(seconds, stopped=lambda: context.stopped)
        self.duals = np.zeros(model.shape[0]) if self.lp.duals is None else self.lp.duals

    def rounded(self, bound: float) -> float:
        """A bound raised to the next value that an integral objective can take."""
        return rounded_bound(bound, self.step, self.model.offset)
