"""A point against a model: its value, and by how much it breaks the model."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from decomp_framework import Model
from decomp_framework.toolkit.models import OBJECTIVE, Group

from ..arrays import ROUNDING, Floats
from .bounds import with_whole_bounds

__all__ = ["TOLERANCE", "Checker", "objective_step", "piecewise_cost", "rounded_bound"]

TOLERANCE = 1e-6
"""The greatest `Checker.violation` of a point that counts as feasible."""
_NEAR = 1e-5
"""A point is near if it misses by at most this share of a row's terms, as a solver's may."""


class Checker:
    """Checks points on one model. It knows every special part but cones and opaque functions.

    >>> model = Model([1, 2], [3], [np.inf], [0, 0], [5, 5], [True, False], coefficients=[[1, 1]])
    >>> Checker(model).value(np.array([2, 1.0])), Checker(model).violation(np.array([2.5, 1]))
    (4.0, 0.5)
    """

    def __init__(self, model: Model) -> None:
        self._model, self._sizes = with_whole_bounds(model), abs(model.coefficients)
        self._switched = list(model.special.semicontinuous)

    def tidied(self, point: Floats) -> Floats:
        """The point rounded and clipped, so that each column has a value that it can take."""
        model, switched = self._model, self._switched
        rounded = np.where(model.integer, point.round(), point)
        tidy: Floats = np.clip(rounded, model.column_lower, model.column_upper)
        is_off = abs(point[switched]) < abs(point[switched] - tidy[switched])
        tidy[switched] = np.where(is_off, 0.0, tidy[switched])
        return tidy + 0.0

    def accepted(self, point: Floats) -> Floats | None:
        """The tidied point if that is feasible."""
        if not self._is_point(point):
            return None
        point = self.tidied(point)
        return point if self.violation(point) <= TOLERANCE else None

    def is_near(self, point: Floats) -> bool:
        """Whether it misses by no more than a solver's relative tolerance explains."""
        if not self._is_point(point):
            return False
        excess, sizes = self._excess_and_sizes(point)
        return bool(
            (excess <= _NEAR * np.maximum(sizes, 1)).all()
            and (self.column_violations(point) <= _NEAR * np.maximum(abs(point), 1)).all()
        )

    def _is_point(self, point: Floats) -> bool:
        return point.shape == self._model.objective.shape and bool(np.isfinite(point).all())

    def value(self, point: Floats) -> float:
        """The objective, in the model's own sense and with its constant."""
        model = self._model
        curves = model.special.piecewise.items()
        bent = sum(piecewise_cost(breakpoints, point[column]) for column, breakpoints in curves)
        linear = model.objective @ point + model.offset
        return float(linear + sum(self._products(OBJECTIVE, point)) + bent)

    def violation(self, point: Floats) -> float:
        """The most by which a row, bound or integrality is broken, each in its own units."""
        rows, columns = self.row_violations(point), self.column_violations(point)
        return float(max(rows.max(initial=0), columns.max(initial=0)))

    def row_violations(self, point: Floats) -> Floats:
        """For each row, by how much it is missed beyond what rounding in its sum can explain."""
        excess, sizes = self._excess_and_sizes(point)
        return np.maximum(excess - ROUNDING * sizes, 0)

    def _excess_and_sizes(self, point: Floats) -> tuple[Floats, Floats]:
        model, special = self._model, self._model.special
        activity, sizes = model.coefficients @ point, self._sizes @ abs(point)
        for row in special.products.keys() - {OBJECTIVE}:
            terms = np.fromiter(self._products(row, point), float)
            activity[row] += terms.sum()
            sizes[row] += abs(terms).sum()
        excess = np.maximum(model.row_lower - activity, activity - model.row_upper)
        for row, (column, value) in special.indicators.items():
            if round(point[column]) != value:
                excess[row] = 0.0
        for row, group in special.groups.items():
            excess[row] = _outside_set(group, point) if group.is_sos else math.inf
        excess[list(special.opaque.keys() - {OBJECTIVE})] = math.inf
        return excess, sizes

    def column_violations(self, point: Floats) -> Floats:
        """For each column, its distance from its bounds, or from an integer."""
        model, switched = self._model, self._switched
        excess = np.maximum(model.column_lower - point, point - model.column_upper)
        excess[switched] = np.minimum(excess[switched], abs(point[switched]))
        return np.maximum(excess, np.where(model.integer, abs(point - point.round()), 0.0))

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
