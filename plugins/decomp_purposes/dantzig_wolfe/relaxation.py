"""The model as a minimisation, with its LP relaxation solved."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from decomp_framework import Context, Model
from decomp_framework.toolkit.bounds import with_whole_bounds

from .budget import seconds_for


class Relaxation:
    def __init__(self, model: Model, context: Context) -> None:
        self.sign = -1.0 if model.maximize else 1.0
        """Turns a value of `model` back to the user's sense."""
        costs, offset = self.sign * model.objective, self.sign * model.offset
        self.model = with_whole_bounds(
            replace(model, objective=costs, offset=offset, maximize=False)
        )
        solver = context.backend().load(self.model, relaxed=True)
        self.lp = solver.solve(seconds_for(context, 2.0), stopped=lambda: context.stopped)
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
