"""The arguments of SciPy's `milp` and `linprog`, as a model."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint

from decomp_framework import InputError, Model
from decomp_framework.toolkit.models import SpecialParts
from decomp_toolkit.arrays import Floats
from decomp_toolkit.engines import Rows

_INTEGER_KINDS = (1, 3)
_SEMICONTINUOUS_KINDS = (2, 3)


def costs_of(c: Any) -> Floats:
    costs = np.atleast_1d(_numbers("c", c).squeeze())
    if costs.ndim != 1 or not costs.size or not np.isfinite(costs).all():
        raise InputError("c must be a vector of finite numbers, with at least one.")
    return costs


def milp_rows(constraints: Any, columns: int) -> list[Rows]:
    """One `LinearConstraint`, or its arguments, or a sequence of either."""
    if constraints is None:
        return []
    try:
        every = list(constraints) if isinstance(constraints, Iterable) else [constraints]
        if len(every) == 3 and (alone := _as_constraint(every)):
            every = [alone]
        parts = [
            each if isinstance(each, LinearConstraint) else LinearConstraint(*each)
            for each in every
        ]
    except (TypeError, ValueError) as error:
        raise InputError(f"constraints must be LinearConstraints or (A, lb, ub): {error}") from None
    return [Rows(_matrix("A", part.A, columns), part.lb, part.ub) for part in parts]


def _as_constraint(arguments: list[Any]) -> Any:
    """None if these are three constraints, and not the three arguments of one."""
    try:
        return LinearConstraint(*arguments)
    except (TypeError, ValueError, Warning):
        return None


def milp_bounds(bounds: Any, columns: int) -> tuple[Floats, Floats]:
    """`Bounds`, or its arguments."""
    try:
        bounds = Bounds(0, np.inf) if bounds is None else bounds
        bounds = bounds if isinstance(bounds, Bounds) else Bounds(*bounds)
    except (TypeError, ValueError) as error:
        raise InputError(f"bounds must be Bounds or (lb, ub): {error}") from None
    return _spread("bounds", bounds.lb, columns), _spread("bounds", bounds.ub, columns)


def linprog_rows(kind: str, entries: Any, sides: Any, columns: int) -> Rows:
    """`kind` is "ub" or "eq"."""
    matrix = _matrix(f"A_{kind}", np.zeros((0, columns)) if entries is None else entries, columns)
    upper = _numbers(f"b_{kind}", [] if sides is None else sides).ravel()
    if len(upper) != matrix.shape[0]:
        raise InputError(f"A_{kind} has {matrix.shape[0]} rows, but b_{kind} has {len(upper)}.")
    return Rows(matrix, upper if kind == "eq" else np.full(len(upper), -np.inf), upper)


def linprog_bounds(bounds: Any, columns: int) -> tuple[Floats, Floats]:
    """One (min, max) for all columns or for each, in which None is no bound."""
    if isinstance(bounds, Bounds):
        return milp_bounds(bounds, columns)
    pairs = _numbers("bounds", [] if bounds is None else bounds)
    pairs = pairs if pairs.size else np.array([0, np.inf])
    if pairs.size != 2 and pairs.shape != (columns, 2):
        raise InputError(f"bounds must be one (min, max) or {columns}, not of shape {pairs.shape}.")
    lower, upper = np.broadcast_to(pairs.reshape(-1, 2), (columns, 2)).T
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)


def model_of(
    costs: Floats, parts: list[Rows], bounds: tuple[Floats, Floats], integrality: Any
) -> Model:
    kinds = _spread("integrality", 0 if integrality is None else integrality, len(costs))
    if not np.isin(kinds, range(4)).all():
        raise InputError("integrality must hold 0, 1, 2 or 3 for each column.")
    switched = set(np.flatnonzero(np.isin(kinds, _SEMICONTINUOUS_KINDS)).tolist())
    nothing = Rows(sp.csr_array((0, len(costs))), np.zeros(0), np.zeros(0))
    entries, lower, upper = zip(nothing, *parts, strict=True)
    return Model(
        costs,
        np.concatenate(lower),
        np.concatenate(upper),
        *bounds,
        np.isin(kinds, _INTEGER_KINDS),
        coefficients=sp.csr_array(sp.vstack(entries)),
        special=SpecialParts(semicontinuous=switched),
    )


def _numbers(name: str, given: Any) -> Floats:
    try:
        return np.array(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a dense array of numbers: {error}") from None


def _spread(name: str, given: Any, columns: int) -> Floats:
    values = _numbers(name, given)
    if values.shape not in ((), (1,), (columns,)):
        raise InputError(f"{name} has the shape {values.shape}, but c has {columns} values.")
    return np.broadcast_to(values, columns).copy()


def _matrix(name: str, given: Any, columns: int) -> Any:
    entries = given if sp.issparse(given) else _numbers(name, given)
    if entries.ndim != 2 or entries.shape[1] != columns:
        raise InputError(f"{name} has the shape {entries.shape}, but c has {columns} values.")
    return sp.csr_array(entries, dtype=float)
