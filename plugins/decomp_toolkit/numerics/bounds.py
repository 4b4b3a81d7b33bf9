"""The bounds on a model's columns that its rows imply."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from decomp_framework import Model

from ..arrays import ROUNDING

__all__ = ["extreme_terms", "with_implied_bounds", "with_whole_bounds"]

_ROUNDS = 8
_MARGIN = 1e-9
_ROW_TOLERANCE = 1e-6
_LARGEST = 1e9


def with_whole_bounds(model: Model) -> Model:
    """The same model, with its integer columns' bounds rounded inwards."""
    lower = np.where(model.integer, np.ceil(model.column_lower - _MARGIN), model.column_lower)
    upper = np.where(model.integer, np.floor(model.column_upper + _MARGIN), model.column_upper)
    return replace(model, column_lower=lower, column_upper=upper)


def extreme_terms(model: Model, sign: float) -> NDArray[np.float64]:
    """For each nonzero of `sign` × the coefficients, the least that it can add to its row."""
    a = model.coefficients
    ends = np.where(sign * a.data > 0, model.column_lower[a.indices], model.column_upper[a.indices])
    return np.asarray(sign * a.data * ends)


def with_implied_bounds(model: Model) -> Model:
    """The same feasible points, within bounds that each row narrows in turn.

    Only linear rows count. No column may be semi-continuous.

    >>> model = Model([1, 1], [0], [7], [0, 0], [np.inf, 1], [True, True], coefficients=[[2, 3]])
    >>> with_implied_bounds(model).column_upper.tolist()
    [3.0, 1.0]
    """
    a, is_linear = model.coefficients, ~model.nonlinear_rows
    rows = np.repeat(np.arange(a.shape[0]), np.diff(a.indptr))
    for _ in range(_ROUNDS):
        lower, upper = model.column_lower.copy(), model.column_upper.copy()
        for sign, side in ((1.0, model.row_upper), (-1.0, model.row_lower)):
            terms = extreme_terms(model, sign)
            endless = np.isinf(terms)
            terms[endless] = 0.0
            total, size, gaps = (
                np.bincount(rows, w, len(side)) for w in (terms, abs(terms), endless)
            )
            # An integer column keeps each value at which a solver would let the row pass.
            passing = _ROW_TOLERANCE * model.integer[a.indices]
            doubt = ROUNDING * (size + np.where(np.isfinite(side), abs(side), 0))[rows] + passing
            room = sign * side[rows] - total[rows] + terms + doubt
            limit = room / (sign * a.data)
            known = (gaps[rows] == endless) & (abs(limit) < _LARGEST) & is_linear[rows]
            caps = sign * a.data > 0
            np.minimum.at(upper, a.indices[known & caps], (limit + passing)[known & caps])
            np.maximum.at(lower, a.indices[known & ~caps], (limit - passing)[known & ~caps])
        narrower = with_whole_bounds(replace(model, column_lower=lower, column_upper=upper))
        lower, upper = narrower.column_lower, narrower.column_upper
        if (lower > upper).any():
            break  # infeasible, or rounding: that is for a solver to say
        # Bounds that only creep are left as they were.
        least = np.minimum(0.05 * (upper - lower), 1.0) + 1e-6
        raised, lowered = lower - least > model.column_lower, upper + least < model.column_upper
        if not (raised | lowered).any():
            break
        lower = np.where(raised, lower, model.column_lower)
        upper = np.where(lowered, upper, model.column_upper)
        model = replace(model, column_lower=lower, column_upper=upper)
    return model
