"""A point against a model: its value, and by how much it breaks the model."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from decomp_framework import Model
from decomp_framework.toolkit.models import OBJECTIVE, Group

from ..arrays import ROUNDING, Floats

__all__ = ["TOLERANCE", "Checker", "objective_step", "piecewise_cost", "rounded_bound"]

TOLERANCE = 1e-6
"""The greatest `Checker.violation` of a point that counts as feasible."""
_INTEGER_WEIGHT = 1e-3
"""What an integer column's term adds to a row's size. It is exact, so it needs little room."""


class Checker:
    """Checks points on one model. It knows every special part but cones and opaque functions.

    >>> model = Model([1, 2], [3], [np.inf], [0, 0], [5, 5], [True, False], coefficients=[[1, 1]])
    >>> Checker(model).value(np.array([2, 1.0])), Checker(model).violation(np.array([2.5, 1]))
    (4.0, 0.5)
    """

    def __init__(self, model: Model) -> None:
        self._model, self._sizes = model, abs(model.coefficients)
        self._weights = np.where(model.integer, _INTEGER_WEIGHT, 1.0)

    def tidied(self, point: Floats) -> Floats:
        """The point with its integer columns rounded, and no negative zero."""
        return np.where(self._model.integer, point.round(), point) + 0.0

    def accepted(self, point: Floats) -> Floats | None:
        """The tidied point if that is feasible."""
        if point.shape != self._model.objective.shape or not np.isfinite(point).all():
            return None
        point = self.tidied(point)
        return point if self.violation(point) <= TOLERANCE else None

    def value(self, point: Floats) -> float:
        """The objective, in the model's own sense and with its constant."""
        model = self._model
        curves = model.special.piecewise.items()
        bent = sum(piecewise_cost(breakpoints, point[column]) for column, breakpoints in curves)
        linear = model.objective @ point + model.offset
        return float(linear + sum(self._products(OBJECTIVE, point)) + bent)

    def violation(self, point: Floats) -> float:
        """The most by which a row, bound or integrality is broken, for a size of at least 1."""
        rows, columns = self.row_violations(point), self.column_violations(point)
        return float(max(rows.max(initial=0), columns.max(initial=0)))

    def row_violations(self, point: Floats) -> Floats:
        """For each row, its excess over the size of its terms."""
        model, special = self._model, self._model.special
        activity, size = model.coefficients @ point, self._sizes @ (self._weights * abs(point))
        for row in special.products.keys() - {OBJECTIVE}:
            terms = np.fromiter(self._products(row, point), float)
            activity[row] += terms.sum()
            size[row] += abs(terms).sum()
        excess = np.maximum(model.row_lower - activity, activity - model.row_upper)
        excess -= ROUNDING * size / _INTEGER_WEIGHT
        violations: Floats = np.maximum(excess, 0) / np.maximum(size, 1)
        for row, (column, value) in special.indicators.items():
            if round(point[column]) != value:
                violations[row] = 0.0
        for row, group in special.groups.items():
            violations[row] = _outside_set(group, point) if group.is_sos else math.inf
        violations[list(special.opaque.keys() - {OBJECTIVE})] = math.inf
        return violations

    def column_violations(self, point: Floats) -> Floats:
        """For each column, its distance from its bounds over its size, or from a whole number."""
        model = self._model
        excess = np.maximum(model.column_lower - point, point - model.column_upper)
        if switched := list(model.special.semicontinuous):
            excess[switched] = np.minimum(excess[switched], abs(point[switched]))
        fraction = np.where(model.integer, abs(point - point.round()), 0.0)
        return np.maximum(excess / np.maximum(self._weights * abs(point), 1), fraction)

    def _products(self, row: int, point: Floats) -> Iterator[float]:
        for left, right, value in self._model.special.products.get(row, ()):
            yield value * point[left] * point[right]


def _outside_set(group: Group, point: Floats) -> float:
    """The largest value that has to be 0, beside the one or two neighbours that need not."""
    sizes = abs(point[np.array(group.columns, int)[np.argsort(group.weights, kind="stable")]])
    width = 1 if group.kind == "S1" else 2
    if len(sizes) <= width:
        return 0.0
    first = int(np.convolve(sizes, np.ones(width), "valid").argmax())
    return float(np.delete(sizes, slice(first, first + width)).max())


def piecewise_cost(breakpoints: list[tuple[float, float]], value: float) -> float:
    """A piecewise linear cost, whose first and last pieces go on without end."""
    if len(breakpoints) == 1:
        return breakpoints[0][1]
    places = [place for place, _ in breakpoints]
    piece = int(np.clip(np.searchsorted(places, value), 1, len(places) - 1))
    (left, low), (right, high) = breakpoints[piece - 1 : piece + 1]
    return low if left == right else low + (high - low) * (value - left) / (right - left)


def objective_step(model: Model) -> float:
    """The step between the objective's values, if whole costs on integer columns give one; or 0.

    The costs may also be whole numbers times a power of two, as after scaling.
    """
    costs = model.objective
    if not model.is_linear or not costs.any() or costs[~model.integer].any():
        return 0.0
    unit = 2.0 ** (math.frexp(abs(costs).max())[1] - 40)  # so that each has at most 40 bits
    multiples = abs(costs) / unit
    if (multiples % 1).any():
        return 0.0
    return unit * float(np.gcd.reduce(multiples.astype(np.int64)))


def rounded_bound(bound: float, step: float, offset: float) -> float:
    """A lower bound, raised to the next value that an objective with this step can take."""
    if not (step and math.isfinite(bound)):
        return bound
    steps = (bound - offset) / step
    return max(bound, math.ceil(steps - 1e-5 - 1e-8 * abs(steps)) * step + offset)
