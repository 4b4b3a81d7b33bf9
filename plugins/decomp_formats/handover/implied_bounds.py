"""How large and how small a row or a column can be, by the bounds and the linear rows."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from decomp_framework import Model

from ..reading.arrays import Array

_ROUNDS = 10
_LARGEST_TERM = 1e9
"""A larger term counts as infinite, since it would swallow the others in a sum."""


def least_terms(entries: sp.coo_array, lower: Array, upper: Array) -> Array:
    """The least value of each entry times its column."""
    terms = entries.data * np.where(entries.data > 0, lower[entries.col], upper[entries.col])
    return np.where(np.abs(terms) > _LARGEST_TERM, -np.inf, terms)


def implied_bounds(model: Model) -> tuple[Array, Array]:
    """Lower and upper bounds that hold for every solution. No column may be semi-continuous."""
    plain = np.flatnonzero(~model.nonlinear_rows)
    rows = model.coefficients[plain]
    entries = sp.vstack([rows, -rows], format="coo")  # each as ax ≤ b
    entries.eliminate_zeros()
    sides = np.append(model.row_upper[plain], -model.row_lower[plain])[entries.row]
    lower, upper = model.column_lower.copy(), model.column_upper.copy()
    for _ in range(_ROUNDS):
        terms = least_terms(entries, lower, upper)
        is_open = np.isinf(terms)
        terms[is_open] = 0
        others = np.bincount(entries.row, terms)[entries.row] - terms
        known = (np.bincount(entries.row, is_open)[entries.row] == is_open) & np.isfinite(sides)
        limits, before = (sides - others) / entries.data, np.append(lower, upper)
        above, below = known & (entries.data > 0), known & (entries.data < 0)
        np.minimum.at(upper, entries.col[above], limits[above])
        np.maximum.at(lower, entries.col[below], limits[below])
        if np.array_equal(before, np.append(lower, upper)):
            break
    return lower, upper
