"""How far apart a model's numbers are, and what follows for a solver's tolerances."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from decomp_framework import Model

from ..arrays import entry_rows, extents, smallest_size
from .points import TOLERANCE

__all__ = ["cost_scale", "is_well_scaled", "with_tolerant_rows"]

_MOST_ROW_RANGE = 1e7
_LEAST_COEFFICIENT = 2e-5
_LARGEST_SIDE = 1e7
"""Rounding in a larger sum comes near a solver's tolerance, which is absolute."""
_LARGEST_ROUNDED_SIDE = 1e5
"""A MIP's presolve substitutes by its equations, which magnifies the rounding of their decimals."""
_WIDEST_INTEGER = 1e8


def is_well_scaled(model: Model) -> bool:
    """Whether a solver's tolerances suit the model's numbers.

    Otherwise it may miss feasible points, so that neither its bound nor its "infeasible" is proof.
    """
    a = model.coefficients
    filled = np.diff(a.indptr) > 0
    if not filled.any():
        return True
    starts, sizes = a.indptr[:-1][filled], abs(a.data)
    sides = extents(model.row_lower, model.row_upper)[filled]
    largest = np.maximum(np.maximum.reduceat(sizes, starts), sides)
    smallest = np.minimum.reduceat(sizes, starts)
    domains = extents(model.column_lower, model.column_upper)[model.integer]
    return bool(
        (smallest >= np.maximum(largest / _MOST_ROW_RANGE, _LEAST_COEFFICIENT)).all()
        and sides.max() <= _LARGEST_SIDE
        and domains.max(initial=0) <= _WIDEST_INTEGER
        and not (model.integer.any() and _has_large_rounded_equation(model))
    )


def _has_large_rounded_equation(model: Model) -> bool:
    a = model.coefficients
    is_large = (model.row_lower == model.row_upper) & (abs(model.row_lower) > _LARGEST_ROUNDED_SIDE)
    return bool(
        (model.row_lower[is_large] % 1).any() or (a.data[is_large[entry_rows(a)]] % 1).any()
    )


def with_tolerant_rows(model: Model) -> Model:
    """The model with room in each row where a solver's tolerance lets an integer column move.

    Solvers return such points, so a bound has to hold for them.
    """
    a = model.coefficients
    is_faint = model.integer[a.indices] & (abs(a.data) < _LEAST_COEFFICIENT)
    room = np.zeros(a.shape[0])
    room[entry_rows(a)[is_faint]] = 1.1 * TOLERANCE
    return replace(model, row_lower=model.row_lower - room, row_upper=model.row_upper + room)


def cost_scale(model: Model) -> float:
    """A power of two to divide the costs by, so that they suit a solver's absolute tolerances."""
    smallest, largest = smallest_size(model.objective), float(abs(model.objective).max(initial=0))
    scale = max(100 * smallest, 1e-6 * largest)
    if scale >= 0.5:
        scale = max(min(smallest, 1e-3 * largest), 1.0)
    return 2.0 ** math.floor(math.log2(scale))
