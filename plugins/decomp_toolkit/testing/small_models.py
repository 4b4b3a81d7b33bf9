"""Models for a back end's tests, and what enumeration or duality says about them."""

from __future__ import annotations

import itertools
import math
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

from decomp_framework import Model
from decomp_framework.toolkit.models import OBJECTIVE

INF = math.inf
TOLERANCE = 1e-5

Floats = NDArray[np.float64]


def model_of(
    coefficients: ArrayLike,
    costs: ArrayLike,
    sides: tuple[ArrayLike, ArrayLike],
    bounds: tuple[ArrayLike, ArrayLike] = (0, INF),
    integer: ArrayLike = False,
    **more: Any,
) -> Model:
    """A single side, bound or integrality holds for all rows or columns."""
    entries = sp.csr_array(np.array(coefficients, dtype=float))
    rows, columns = entries.shape
    row_lower, row_upper = (np.full(rows, side, dtype=float) for side in sides)
    lower, upper = (np.full(columns, bound, dtype=float) for bound in bounds)
    objective, flags = np.array(costs, dtype=float), np.full(columns, integer)
    return Model(objective, row_lower, row_upper, lower, upper, flags, coefficients=entries, **more)


def random_model(seed: int, *, integer: bool) -> Model:
    """Feasible, with every kind of row. Odd seeds are maximised."""
    random = np.random.default_rng(seed)
    entries, costs = random.integers(-4, 6, (5, 6)), random.integers(-5, 6, 6)
    activity = entries @ random.integers(-1, 2, 6)
    lower = activity - random.permutation([0, 2, 3, INF, INF] if seed % 4 else [1, 2, 3, 4, INF])
    upper = np.where(lower == activity, activity, activity + random.choice([1, 4, INF], 5))
    maximize = bool(seed % 2)
    return model_of(entries, costs, (lower, upper), (-1, 1), integer, offset=2.5, maximize=maximize)


def knapsack(columns: int = 14, seed: int = 1) -> Model:
    """A maximisation that takes some branching."""
    weights = np.random.default_rng(seed).integers(1, 100, (3, columns))
    sides = -INF, weights.sum(axis=1) // 2
    return model_of(weights, weights.sum(axis=0), sides, (0, 1), True, maximize=True)


def market_split(sign: int = 1) -> tuple[Model, Floats]:
    """Far too hard to solve, with the one good point that was planted in it. That has value 0.

    The last column buys the way out of every row, so a bad point is easy to find.
    """
    random = np.random.default_rng(0)
    entries, planted = random.integers(0, 100, (7, 60)), random.integers(0, 2, 60)
    sides = entries @ planted
    costs = sign * np.append(np.zeros(60), 1000)
    entries = np.column_stack([entries, sides])
    model = model_of(entries, costs, (sides, sides), (0, 1), True, maximize=sign < 0)
    return model, np.append(planted, 0.0)


def dense_lp(size: int) -> Model:
    """A maximisation that takes more iterations than it has rows."""
    random = np.random.default_rng(size)
    entries, costs = random.normal(size=(size, 2 * size)), random.normal(size=2 * size)
    return model_of(entries, costs, (-INF, random.random(size)), (-9, 9), maximize=True)


def sign_of(model: Model) -> int:
    return -1 if model.maximize else 1


def value_at(model: Model, points: Floats) -> Any:
    """The objective at one point, or at each of several."""
    return points @ model.objective + model.offset + _products(model, OBJECTIVE, points)


def _products(model: Model, row: int, points: Floats) -> Any:
    return sum(q * points[..., i] * points[..., j] for i, j, q in model.special.terms(row))


def are_feasible(model: Model, points: Floats) -> NDArray[np.bool_]:
    """For each point, whether it keeps all of the model."""
    special, is_zero = model.special, abs(points) <= TOLERANCE
    activity = points @ model.coefficients.toarray().T
    for row in special.products.keys() - {OBJECTIVE}:
        activity[:, row] += _products(model, row, points)
    rows_hold = _within(activity, model.row_lower, model.row_upper)
    for row, (column, value) in special.indicators.items():
        rows_hold[:, row] |= points[:, column].round() != value
    for row, group in special.groups.items():
        is_used = ~is_zero[:, np.array(group.columns)[np.argsort(group.weights)]]
        first, last = is_used.argmax(axis=1), is_used.shape[1] - is_used[:, ::-1].argmax(axis=1)
        rows_hold[:, row] = ~is_used.any(axis=1) | (last - first <= int(group.kind[1]))
    columns_hold = _within(points, model.column_lower, model.column_upper)
    columns_hold |= model.semicontinuous & is_zero
    columns_hold &= ~model.integer | (abs(points - points.round()) <= TOLERANCE)
    return np.asarray(rows_hold.all(axis=1) & columns_hold.all(axis=1))


def _within(values: Floats, lower: Floats, upper: Floats) -> NDArray[np.bool_]:
    return (values >= lower - TOLERANCE) & (values <= upper + TOLERANCE)


def best_whole_value(model: Model) -> float:
    """The optimum among the points of whole numbers, by trying all. Infinite if there is none."""
    ends = zip(model.column_lower, model.column_upper, strict=True)
    ranges = (range(min(math.ceil(low), 0), max(math.floor(high), 0) + 1) for low, high in ends)
    points, sign = np.array(list(itertools.product(*ranges)), dtype=float), sign_of(model)
    values = value_at(model, points[are_feasible(model, points)])
    return float(sign * (sign * values).min(initial=INF))


def dual_value(model: Model, duals: Floats) -> float:
    """The bound that row duals prove for an LP. A wrong sign makes it weak or infinite."""
    sign, total = sign_of(model), model.offset
    reduced_costs = model.objective - model.coefficients.T @ duals
    for prices, lower, upper in (
        (duals, model.row_lower, model.row_upper),
        (reduced_costs, model.column_lower, model.column_upper),
    ):
        is_priced = abs(prices) > 1e-7
        total += float(prices[is_priced] @ np.where(sign * prices > 0, lower, upper)[is_priced])
    return total


def with_rows(model: Model, coefficients: Any, lower: ArrayLike, upper: ArrayLike) -> Model:
    return replace(
        model,
        row_lower=np.append(model.row_lower, lower),
        row_upper=np.append(model.row_upper, upper),
        coefficients=sp.vstack([model.coefficients, sp.csr_array(coefficients)], "csr"),
    )


def with_column(model: Model, entries: Any, cost: float, lower: float, upper: float) -> Model:
    return replace(
        model,
        objective=np.append(model.objective, cost),
        column_lower=np.append(model.column_lower, lower),
        column_upper=np.append(model.column_upper, upper),
        integer=np.append(model.integer, False),
        coefficients=sp.hstack([model.coefficients, sp.csr_array(entries)], "csr"),
    )
