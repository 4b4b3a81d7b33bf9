"""Reads a linopy model."""

from __future__ import annotations

from itertools import product
from typing import Any

import numpy as np
import scipy.sparse as sp

from decomp_framework import Matrix
from decomp_framework.toolkit.models import OBJECTIVE, Indicator, Product

from ..reading.arrays import Array
from .builder import Builder, sides

Place = tuple[str, dict[str, Any]]
"""The name of an array of variables or constraints, and the coordinates within it."""


def from_linopy(model: Any) -> Matrix:
    """The variables and constraints that are not masked, each as its name and its coordinates."""
    built = Builder("model")
    columns = _add_columns(model, built)
    for name, constraint in model.constraints.items():
        _add_rows(name, constraint, columns, built)
    for name, variable in model.variables.items():
        if "sos_type" in variable.attrs:
            _add_sets(name, variable, columns, built)
    _add_objective(model.objective.expression, columns, built)
    built.maximize = model.objective.sense == "max"
    return built.matrix()


def _flat(values: Any, labels: Any, *inner: str) -> Array:
    """The values that go with each label that is not masked."""
    spread = values.broadcast_like(labels).transpose(*labels.dims, *inner).values
    flat: Array = spread[labels.values >= 0]
    return flat


def _places(name: str, labels: Any) -> tuple[list[Place], list[str]]:
    """The place of each label that is not masked, and a name for it such as `x[1,a]`."""
    keys = product(*(labels.get_index(dimension) for dimension in labels.dims))
    kept = [key for key, label in zip(keys, labels.values.flat, strict=True) if label >= 0]
    places = [(name, dict(zip(labels.dims, key, strict=True))) for key in kept]
    return places, [f"{name}[{','.join(map(str, key))}]" if key else name for key in kept]


def _add_columns(model: Any, built: Builder) -> Array:
    """Returns the column of each label. That of −1, which stands for no variable, is −1."""
    used = []
    for name, variable in model.variables.items():
        labels, first, flags = variable.labels, len(built.variables), variable.attrs
        lower, upper = _flat(variable.lower, labels), _flat(variable.upper, labels)
        if flags.get("binary"):
            lower, upper = np.fmax(lower, 0), np.fmin(upper, 1)
        integer = bool(flags.get("binary") or flags.get("integer"))
        built.add_columns(*_places(name, labels), (lower, upper), integer)
        if flags.get("semi_continuous"):
            built.special.semicontinuous.update(range(first, len(built.variables)))
        used.append(_flat(labels, labels))
    every = np.concatenate([np.empty(0, int), *used])
    columns = np.full(every.max(initial=0) + 2, -1)
    columns[every] = np.arange(len(every))
    return columns


def _add_rows(name: str, constraint: Any, columns: Array, built: Builder) -> None:
    """As in linopy's own solve, a row whose terms are all masked or zero is no row."""
    data = constraint.data  # a frozen constraint builds it anew each time
    labels = data.labels.where(((data.vars >= 0) & (abs(data.coeffs) > 0)).any("_term"), -1)
    at = columns.take(_flat(data.vars, labels, "_term"), mode="wrap")
    values, signs = _flat(data.coeffs, labels, "_term"), _flat(data.sign, labels)
    built.check_known("constraint", np.unique(signs), ("<=", ">=", "=", "=="))
    used = (at >= 0) & ~np.isnan(values)
    shape = len(at), len(built.variables)
    entries = sp.coo_array((values[used], (np.nonzero(used)[0], at[used])), shape=shape)
    limits = sides(signs == ">=", signs == "<=", _flat(data.rhs, labels))
    rows = built.add_rows(*_places(name, labels), entries, limits)
    if getattr(constraint, "is_indicator", False):
        triggers = columns[_flat(data["binary_var"], labels)].tolist()
        states = _flat(data["binary_val"], labels).astype(int).tolist()
        built.special.indicators.update(zip(rows, map(Indicator, triggers, states), strict=True))


def _add_sets(name: str, variable: Any, columns: Array, built: Builder) -> None:
    """One SOS along a dimension for each place in the others. Numeric coordinates are weights."""
    dimension, labels = variable.attrs["sos_dim"], variable.labels
    keys = labels.get_index(dimension).to_numpy()
    weights = keys if keys.dtype.kind in "iuf" else np.arange(1, len(keys) + 1)
    sets = labels.max(dimension)
    members = columns[_flat(labels, sets, dimension)]
    for place, title, at in zip(*_places(name, sets), members, strict=True):
        pairs = zip(at[at >= 0].tolist(), weights[at >= 0], strict=True)
        built.add_set(place, f"sos_{title}", int(variable.attrs["sos_type"]), pairs)


def _add_objective(expression: Any, columns: Array, built: Builder) -> None:
    """Each term of a quadratic expression has two factors, of which one may be missing."""
    values, labels = expression.coeffs.values.ravel(), expression.vars
    if "_factor" in labels.dims:
        factors = columns[labels.transpose("_factor", ...).values.reshape(2, -1)]
    else:
        factors = np.stack([columns[labels.values.ravel()], np.full(len(values), -1)])
    (low, high), used = np.sort(factors, axis=0), ~np.isnan(values)
    linear, quadratic = used & (low < 0) & (high >= 0), used & (low >= 0)
    built.add_costs(high[linear], values[linear])
    if quadratic.any():
        parts = (part[quadratic].tolist() for part in (low, high, values))
        built.special.products[OBJECTIVE] = list(map(Product, *parts))
    built.offset = float(np.nansum(expression.const))
