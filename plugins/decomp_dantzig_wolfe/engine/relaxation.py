"""The model as a minimisation, with its LP relaxation solved."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from decomp_framework import Context, Model, Solution
from decomp_toolkit.numerics.bounds import with_whole_bounds
from decomp_toolkit.numerics.points import Checker, objective_step, rounded_bound
from decomp_toolkit.numerics.scaling import cost_scale, is_well_scaled, with_tolerant_rows
from decomp_toolkit.reductions.chain import Scaled

from ..implied import has_integral_vertices


class Relaxation:
    """Unless it is `exact`, bounds also hold for points that only a solver's tolerance lets in.

    `lp` is the optimum of the given model's LP, or solves that of the minimisation.
    """

    def __init__(
        self, model: Model, lp: Solution | Callable[[Model], Solution], *, exact: bool = False
    ) -> None:
        scaled = Scaled(model, cost_scale(model))
        self.factor = scaled.factor
        """Turns a value of `model` back to the user's sense and scale."""
        self.stated = scaled.model
        """With the bounds of the integer columns as they were given."""
        self.for_solver = with_whole_bounds(self.stated)
        self.model = self.for_solver if exact else with_tolerant_rows(self.for_solver)
        """What the bounds are proved for."""
        self.step, self.checker = _optimum_step(self.model), Checker(self.for_solver)
        self.is_well_scaled = is_well_scaled(self.model)
        """If not, the back end's "infeasible" is not passed on."""
        self.lp = lp(self.model) if callable(lp) else _divided(lp, self.factor)
        self.duals = np.zeros(model.shape[0]) if self.lp.duals is None else self.lp.duals

    @classmethod
    def solved(
        cls, model: Model, seconds: float, context: Context, *, exact: bool = False
    ) -> Relaxation:
        def solve(minimisation: Model) -> Solution:
            solver = context.backend().load(minimisation, relaxed=True)
            return solver.solve(seconds, stopped=lambda: context.stopped)

        return cls(model, solve, exact=exact)

    def rounded(self, bound: float) -> float:
        """A bound raised to the next value that an integral objective can take."""
        return rounded_bound(bound, self.step, self.model.offset)


def _optimum_step(model: Model) -> float:
    """The step between the values that the optimum may have; or 0."""
    if step := objective_step(model):
        return step
    step = objective_step(replace(model, integer=np.ones(model.shape[1], bool)))
    return step if step and has_integral_vertices(model) else 0.0


def _divided(lp: Solution, factor: float) -> Solution:
    assert lp.objective is not None and lp.duals is not None
    return Solution(lp.outcome, lp.objective / factor, duals=lp.duals / factor)
