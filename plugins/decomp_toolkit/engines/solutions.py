"""What every back end does with its solver's answer to a minimisation."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from decomp_framework import Model, Outcome, Solution
from decomp_framework.toolkit.models import OBJECTIVE, SpecialParts

__all__ = ["in_own_sense", "unbounded_or_infeasible", "without_columns"]

_ZERO = 1e-9


def in_own_sense(found: Solution, sign: float) -> Solution:
    """The answer for the model whose objective, times `sign`, was minimised."""
    if sign == 1:
        return found
    return replace(
        found,
        bound=sign * found.bound,
        objective=None if found.objective is None else sign * found.objective,
        duals=None if found.duals is None else sign * found.duals,
    )


def without_columns(
    row_lower: NDArray[np.float64], row_upper: NDArray[np.float64], offset: float
) -> Solution:
    """The answer for a model that has only rows, on which solvers disagree."""
    if (row_lower > 0).any() or (row_upper < 0).any():
        return Solution(Outcome.INFEASIBLE, math.inf)
    return Solution(Outcome.OPTIMAL, offset, offset, np.zeros(0), np.zeros(len(row_lower)))


def unbounded_or_infeasible(model: Model, solve: Callable[[Model], Solution]) -> Solution:
    """Solvers often cannot say which. Unbounded takes a feasible point and an improving ray."""
    products = {row: terms for row, terms in model.special.products.items() if row != OBJECTIVE}
    special = replace(model.special, products=products)
    point = solve(replace(model, objective=np.zeros(len(model.objective)), special=special))
    if point.values is None:
        if point.outcome is Outcome.INFEASIBLE:
            return point
        return Solution(_undecided(point), -math.inf)
    values = point.values
    quadratic = sum(q * values[i] * values[j] for i, j, q in model.special.terms(OBJECTIVE))
    objective = float(model.objective @ values + quadratic + model.offset)
    ray = solve(_directions_from(values, model))
    if ray.objective is None or ray.objective >= 0:
        return Solution(_undecided(ray), -math.inf, objective, values)
    return Solution(Outcome.UNBOUNDED, -math.inf, objective, values, ray=ray.values)


def _undecided(found: Solution) -> Outcome:
    return Outcome.LIMIT if found.outcome is Outcome.LIMIT else Outcome.FAILED


def _directions_from(point: NDArray[np.float64], model: Model) -> Model:
    """An LP of directions, within the unit box, in which `point` can move without end.

    A column whose move could break a special part is held, so such a model may have other rays.
    """
    special, is_zero = model.special, abs(point) <= _ZERO
    is_held = model.semicontinuous & is_zero
    for group in special.groups.values():
        is_held[group.columns] |= is_zero[group.columns]
    for row in special.products:
        is_held[list(special.columns_of(row))] = True
    applies = np.ones(len(model.row_lower), bool)
    for row, (column, value) in special.indicators.items():
        applies[row] = round(point[column]) == value
    return replace(
        model,
        row_lower=np.where(np.isfinite(model.row_lower) & applies, 0.0, -np.inf),
        row_upper=np.where(np.isfinite(model.row_upper) & applies, 0.0, np.inf),
        column_lower=np.where(np.isfinite(model.column_lower) | is_held, 0.0, -1.0),
        column_upper=np.where(np.isfinite(model.column_upper) | is_held, 0.0, 1.0),
        integer=np.zeros(len(point), bool),
        offset=0.0,
        special=SpecialParts(),
    )
