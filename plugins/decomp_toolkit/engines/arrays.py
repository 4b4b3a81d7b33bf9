"""A caller's arrays, in the one form that engines get."""

from __future__ import annotations

from copy import copy
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

from decomp_framework import InputError

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

# Solvers take a number of this size for infinite.
INFINITE = 1e20


class Rows(NamedTuple):
    """The rows `lower <= coefficients @ x <= upper`."""

    coefficients: sp.csr_array
    lower: Floats
    upper: Floats


class Columns(NamedTuple):
    """Continuous columns, with their coefficients in all rows."""

    coefficients: sp.csc_array
    costs: Floats
    lower: Floats
    upper: Floats


def as_rows(coefficients: Any, lower: ArrayLike, upper: ArrayLike) -> Rows:
    return Rows(_canonical(sp.csr_array, coefficients), as_limits(lower), as_limits(upper))


def as_columns(coefficients: Any, costs: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> Columns:
    entries = _canonical(sp.csc_array, coefficients)
    return Columns(entries, as_finite(costs), as_limits(lower), as_limits(upper))


def as_finite(given: ArrayLike) -> Floats:
    values = np.array(given, dtype=np.float64)
    if np.count_nonzero(abs(values) < INFINITE) < values.size:
        raise InputError(f"A coefficient or cost of the model is not a number below {INFINITE:g}.")
    return values


def as_limits(given: ArrayLike) -> Floats:
    values = np.array(given, dtype=np.float64)
    is_finite = abs(values) < INFINITE
    if np.count_nonzero(is_finite) == values.size:
        return values
    if np.count_nonzero(np.isnan(values)):
        raise InputError("A bound of the model is NaN. A missing bound is infinite.")
    return np.where(is_finite, values, np.copysign(np.inf, values))


def _canonical(layout: Any, coefficients: Any) -> Any:
    # SciPy's own `copy` checks the array again, which takes as long as a tiny solve.
    entries = copy(coefficients if isinstance(coefficients, layout) else layout(coefficients))
    entries.data = as_finite(entries.data)
    entries.indices, entries.indptr = entries.indices.copy(), entries.indptr.copy()
    entries.sum_duplicates()
    return entries
