"""The largest neighbourhood: the model itself. Only its bound holds for all solutions."""

from __future__ import annotations

import numpy as np

from decomp_framework import Model, Outcome
from decomp_toolkit.arrays import smallest_size
from decomp_toolkit.engines.timing import solve_for

from .workspace import Workspace

_GAP_SHARE = 0.5
_WIDEST_RANGE = 1e7
"""Of the coefficients' sizes. Beyond it, a solver's tolerances may cut off the optimum."""


def prove(space: Workspace, seconds: float, seed: int = 0) -> str | None:
    """If more time would bring nothing, and yet the gap is open, a clause that says so."""
    board, context, model = space.board, space.context, space.original
    solver = context.backend().load(model, precise=True, seed=seed)
    found = solve_for(solver, seconds, context, start=board.values, gap=_GAP_SHARE * board.gap)
    is_feasible = found.values is not None and board.post_solution(found.values)
    if found.outcome is Outcome.UNBOUNDED:
        if is_feasible and found.ray is not None:
            board.post_ray(found.ray)
    elif _is_well_scaled(model) and (is_feasible or found.values is None):
        board.post_bound(found.bound)
    if found.outcome is Outcome.LIMIT or space.is_over:
        return None
    return "it has searched the whole model, but has no bound that can be trusted"


def _is_well_scaled(model: Model) -> bool:
    sizes = np.r_[abs(model.coefficients.data), 1.0]
    return bool(sizes.max() <= _WIDEST_RANGE * smallest_size(sizes))
