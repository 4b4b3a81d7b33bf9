"""Checks of what a strategy claims besides a point: a ray, and an LP's duals."""

from __future__ import annotations

import numpy as np

from decomp_framework import Model
from decomp_toolkit.arrays import Floats, box_minimum
from decomp_toolkit.numerics.points import TOLERANCE


def is_ray(model: Model, ray: Floats) -> bool:
    """Whether a minimisation improves without end in this direction."""
    if ray.shape != model.objective.shape or not model.objective @ ray < 0:
        return False
    ray = ray / abs(ray).max()
    a, special = model.coefficients, model.nonlinear_rows
    moves = np.where(special, 0.0, a @ ray / np.maximum(abs(a) @ abs(ray), 1))
    return all(
        (step[np.isfinite(lower)] >= -TOLERANCE).all()
        and (step[np.isfinite(upper)] <= TOLERANCE).all()
        for step, lower, upper in (
            (moves, model.row_lower, model.row_upper),
            (ray, model.column_lower, model.column_upper),
        )
    )


def dual_bound(model: Model, duals: Floats) -> float:
    """What these duals prove for a minimisation's LP, to a solver's tolerance."""
    if duals.shape != model.row_lower.shape:
        return -np.inf
    a = model.coefficients
    reduced = model.objective - a.T @ duals
    noise = TOLERANCE * (1 + abs(model.objective) + abs(a.T) @ abs(duals))
    rows = box_minimum(duals, model.row_lower, model.row_upper, TOLERANCE)
    return model.offset + rows + box_minimum(reduced, model.column_lower, model.column_upper, noise)
