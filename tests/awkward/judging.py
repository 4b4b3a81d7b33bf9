"""What is false in a strategy's claims, by the exact answer."""

import math
from fractions import Fraction

import numpy as np

from .exact import value_at

_TOLERANCE = 1e-6
_ROUNDING = 1e-14
"""A sum of floats may be wrong by this share of its terms' sizes."""
_UNDERCUT = 1e-4
"""A solution that is better than the optimum by this share lives off the tolerance."""


def faults_in(claims, case):
    """Each as a clause. None means that all is true, though maybe not all is proved."""
    model, truth = case.model, case.truth
    sign, faults = -1 if model.maximize else 1, []
    if claims.status in ("optimal", "infeasible", "unbounded") and claims.status != truth.status:
        faults.append(f"status {claims.status}, but the model is {truth.status}")
    highest = sign * truth.value + _bound_allowance(case)
    if sign * claims.bound > highest:
        faults.append(f"bound {claims.bound!r} beyond {truth.value!r}")
    elif sign * claims.boldest_bound > highest:
        faults.append(f"dropped bound {claims.boldest_bound!r} beyond {truth.value!r}")
    if claims.values is not None:
        faults += _faults_of_solution(claims, case)
    return faults


def _bound_allowance(case):
    if case.truth.status != "optimal":
        return 0.0
    terms = abs(case.model.objective) @ abs(np.array(case.truth.point, float))
    return _TOLERANCE * max(abs(case.truth.value), 1) + _ROUNDING * terms


def _faults_of_solution(claims, case):
    model, truth, x = case.model, case.truth, claims.values
    if (x < model.column_lower).any() or (x > model.column_upper).any():
        yield "solution outside a column's bounds"
    if (x[model.integer] % 1).any():
        yield "solution with a fraction in an integer column"
    if miss := _row_miss(model, x):
        yield f"solution that misses a row by {miss:.3g}"
    value, terms = float(value_at(model, x)), abs(model.objective) @ abs(x)
    if abs(value - claims.objective) > _TOLERANCE * max(abs(value), 1) + _ROUNDING * terms:
        yield f"objective {claims.objective!r} for a solution worth {value!r}"
    # The last digit of a large level can stand in for a slack with a large penalty.
    last_digits = _ROUNDING * abs(model.objective).max() * abs(x).max()
    gain = (value - truth.value) * (1 if model.maximize else -1)
    if math.isfinite(gain) and gain > _UNDERCUT * max(abs(truth.value), 1) + last_digits:
        yield f"solution worth {value!r}, better than the optimum {truth.value!r}"


def _row_miss(model, x):
    """The most by which a row is missed beyond the tolerance and rounding, in exact arithmetic."""
    a = model.coefficients
    activity, allowed = a @ x, _TOLERANCE + 2 * _ROUNDING * (abs(a) @ abs(x))
    is_near = np.maximum(model.row_lower - activity, activity - model.row_upper) > _TOLERANCE / 2
    worst = 0.0
    for row in np.flatnonzero(is_near):
        span = slice(*a.indptr[row : row + 2])
        terms = zip(a.data[span], x[a.indices[span]], strict=True)
        total = float(sum(Fraction(entry) * Fraction(value) for entry, value in terms))
        miss = max(model.row_lower[row] - total, total - model.row_upper[row])
        worst = max(worst, miss if miss > allowed[row] else 0.0)
    return worst
