"""The model as a minimisation, with its LP relaxation solved."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from decomp_framework import Context, Model
from decomp_toolkit.arrays import smallest_size
from decomp_toolkit.bounds import with_whole_bounds


class Relaxation:
    def __init__(self, model: Model, seconds: float, context: Context) -> None:
        self.factor = (-1.0 if model.maximize else 1.0) * _cost_scale(model)
        """Turns a value of `model` back to the user's sense and scale."""
        costs, offset = model.objective / self.factor, model.offset / self.factor
        self.stated = replace(model, objective=costs, offset=offset, maximize=False)
        """With the bounds of the integer columns as they were given."""
        self.model = with_whole_bounds(self.stated)
        solver = context.backend().load(self.model, relaxed=True)
        self.lp = solver.solve(seconds, stopped=lambda: context.stopped)
        self.duals = np.zeros(model.shape[0]) if self.lp.duals is None else self.lp.duals

    def rounded(self, bound: float) -> float:
        """A bound raised to the next value that a whole objective can take."""
        model, costs = self.model, self.model.objective
        if not np.isfinite(bound) or (costs % 1).any() or costs[~model.integer].any():
            return bound
        step = (
            float(np.gcd.reduce(np.minimum(abs(costs), 2**62).astype(np.int64), initial=0)) or 1.0
        )
        steps = (bound - model.offset) / step
        return max(bound, float(np.ceil(steps - 1e-6 - 1e-9 * abs(steps))) * step + model.offset)


def _cost_scale(model: Model) -> float:
    """A power of two that lifts tiny costs above the solvers' absolute tolerances."""
    costs = model.objective
    scale = max(100 * smallest_size(costs), 1e-6 * float(abs(costs).max(initial=0)))
    return 2.0 ** math.floor(math.log2(scale)) if scale < 0.5 else 1.0
