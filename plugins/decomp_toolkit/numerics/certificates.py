"""What multipliers and rays prove about a minimisation's LP, whoever has found them.

Any multipliers y give the reduced costs d = c − Aᵀy, and with them the bound

    Σ_i min (y_i · side of row i) + Σ_j min (d_j · bound of column j)

(Neumaier and Shcherbina, "Safe bounds in linear and mixed-integer programming", 2004). Only beside
an infinite bound is a tolerance needed, since no computed reduced cost is exactly zero.
"""

from __future__ import annotations

import numpy as np

from decomp_framework import Model

from ..arrays import Floats, box_minimum, smallest_size
from .scaling import cost_scale

_DUAL_TOLERANCE = 1e-6
"""A reduced cost that points at an infinite bound may be so large, if the costs are not tiny."""
_SHARE_OF_A_COST = 0.1
_DUST = 0.01
"""A cost below this share of that tolerance is lost on every solver, and so on us."""
_CANCELLED = 1e-10
"""And beside that, this share of its terms. With more, real costs would vanish beside penalties."""
_SOLVED_TO_ZERO = 1e-13
"""Below this share of its terms, a reduced cost is a basic column's."""
_LEAST_MISS = 1e-8
"""A model is infeasible if some row must be missed by more. Less may be its data's rounding."""
_ROUNDING = 1e-15
"""Of the terms' sizes. NumPy sums in pairs, which keeps the error to a few last digits."""
_RAY_NOISE = 1e-11
_INFINITE = 1e20


def signed_duals(model: Model, duals: Floats) -> Floats:
    """Without the multipliers that point at a row's missing side."""
    side = np.where(duals > 0, model.row_lower, model.row_upper)
    return np.where(abs(side) < _INFINITE, duals, 0.0)


def dual_bound(model: Model, duals: Floats, point: Floats | None = None) -> float:
    """A lower bound on the LP; −∞ if a reduced cost points at an infinite bound.

    One that does so within the tolerance is priced as if its column could move by its own size
    from `point`, which should be near the optimum.
    """
    if duals.shape != model.row_lower.shape or not np.isfinite(duals).all():
        return -np.inf
    a, duals = model.coefficients, signed_duals(model, duals)
    reduced = model.objective - duals @ a
    sizes = abs(model.objective) + abs(duals) @ abs(a)
    places = np.where(reduced > 0, model.column_lower, model.column_upper)
    is_open = abs(places) >= _INFINITE
    tolerance = _dual_tolerance(model) + _CANCELLED * sizes
    if (is_open & (abs(reduced) > tolerance)).any():
        return -np.inf
    near = np.clip(0.0 if point is None else point, model.column_lower, model.column_upper)
    places = np.where(is_open, near - np.sign(reduced) * abs(near), places)
    places = np.where(abs(reduced) <= _SOLVED_TO_ZERO * sizes, near, places)
    sides = np.select([duals > 0, duals < 0], [model.row_lower, model.row_upper], 0.0)
    terms = np.r_[model.offset, duals * sides, reduced * places]
    return float(terms.sum() - _ROUNDING * (abs(terms).sum() + sizes @ abs(places)))


def _dual_tolerance(model: Model) -> float:
    """It stays below the smallest cost, or that could be left out in full."""
    usual = _DUAL_TOLERANCE * min(cost_scale(model), 1.0)
    return min(usual, max(_SHARE_OF_A_COST * smallest_size(model.objective), _DUST * usual))


def proves_infeasible(model: Model, multipliers: Floats) -> bool:
    """Whether this sum of rows cannot hold within the columns' bounds (Farkas's lemma)."""
    if multipliers.shape != model.row_lower.shape or not np.isfinite(multipliers).all():
        return False
    a, ray = model.coefficients, signed_duals(model, multipliers)
    ray = np.where(abs(ray) > _SOLVED_TO_ZERO * abs(ray).max(initial=0), ray, 0.0)
    noise = _CANCELLED * (abs(ray) @ abs(a))
    least = box_minimum(ray, model.row_lower, model.row_upper)
    least += box_minimum(-(ray @ a), model.column_lower, model.column_upper, noise)
    return bool(least > _LEAST_MISS * abs(ray).sum())


def is_ray(model: Model, ray: Floats) -> bool:
    """Whether the model improves without end in this direction, once its noise is cut off."""
    if ray.shape != model.objective.shape or not np.isfinite(ray).all():
        return False
    ray = tidied_ray(model, ray)
    a, is_linear = model.coefficients, ~model.nonlinear_rows
    moves, noise = a @ ray, _RAY_NOISE * (abs(a) @ abs(ray))
    falls_out = (moves < -noise) & (model.row_lower > -_INFINITE)
    rises_out = (moves > noise) & (model.row_upper < _INFINITE)
    improves = model.objective @ ray < -_RAY_NOISE * (abs(model.objective) @ abs(ray))
    return bool(improves and not ((falls_out | rises_out) & is_linear).any())


def tidied_ray(model: Model, ray: Floats) -> Floats:
    """Without noise, and without a step towards a finite bound."""
    is_free = abs(np.where(ray > 0, model.column_upper, model.column_lower)) >= _INFINITE
    return np.where(is_free & (abs(ray) > _RAY_NOISE * abs(ray).max(initial=0)), ray, 0.0)
