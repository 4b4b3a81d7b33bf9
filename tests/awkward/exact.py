"""The second solver: branch and bound on a dual simplex method, in exact integer arithmetic.

It has no tolerance and shares nothing with the product. The tableau is kept free of fractions as
in Bareiss's elimination: basic values = tableau @ nonbasic values / determinant.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

_FAR = 2**200
"""Stands for an infinite bound. An optimum that needs it is no optimum."""


class Truth(NamedTuple):
    status: str
    """"optimal", "infeasible" or "unbounded"."""
    value: float
    """In the model's own sense. Infinite without an optimum."""
    point: list[Fraction] | None
    """The optimum; for an unbounded model a solution far out."""

    def on(self, model):
        """For a model that differs only by its constant, or by the sign of its objective."""
        if self.status == "optimal":
            return self._replace(value=float(value_at(model, self.point)))
        is_low = (self.status == "unbounded") != model.maximize
        return self._replace(value=-math.inf if is_low else math.inf)


def value_at(model, point):
    terms = (Fraction(cost) * Fraction(x) for cost, x in zip(model.objective, point, strict=True))
    return sum(terms, Fraction(model.offset))


def _denominator(values):
    """The power of two that makes these floats integers."""
    return max((x.as_integer_ratio()[1] for x in values if math.isfinite(x)), default=1)


def _integers(values, factor):
    return [
        int(Fraction(x) * factor) if math.isfinite(x) else int(math.copysign(_FAR, x))
        for x in values
    ]


class _Tableau:
    """Its variables are the columns, and then the rows' activities. Its last row is the cost."""

    def __init__(self, entries, lower, upper, basic, nonbasic, at, determinant):
        self.entries, self.lower, self.upper = entries, lower, upper
        self.basic, self.nonbasic, self.at, self.determinant = basic, nonbasic, at, determinant

    def copy(self):
        parts = self.entries, self.lower, self.upper, self.basic, self.nonbasic, self.at
        return _Tableau(*(part.copy() for part in parts), self.determinant)

    def optimise(self):
        """The basic values and the cost, times the determinant; or None if there is no solution.

        Choosing by the least index on both sides is Bland's rule, which cannot cycle.
        """
        while True:
            values = self.entries @ self.at
            broken = [
                (variable, row)
                for row, variable in enumerate(self.basic)
                if values[row] < self.lower[variable] * self.determinant
                or values[row] > self.upper[variable] * self.determinant
            ]
            if not broken:
                return values
            leaving, row = min(broken)
            rises = values[row] < self.lower[leaving] * self.determinant
            if (place := self._entering(row, rises)) is None:
                return None
            self._pivot(row, place)
            self.at[place] = self.lower[leaving] if rises else self.upper[leaving]

    def _entering(self, row, rises):
        ratios = []
        for place, entry in enumerate(self.entries[row]):
            variable = self.nonbasic[place]
            limit = self.upper[variable] if (entry > 0) == rises else self.lower[variable]
            if entry and self.at[place] != limit:
                ratios.append((Fraction(abs(self.entries[-1, place]), abs(entry)), variable, place))
        return min(ratios)[2] if ratios else None

    def _pivot(self, row, place):
        old, pivot = self.entries, self.entries[row, place]
        new = (old * pivot - np.outer(old[:, place], old[row])) // self.determinant
        new[row], new[:, place], new[row, place] = -old[row], old[:, place], self.determinant
        self.entries, self.determinant = (new, pivot) if pivot > 0 else (-new, -pivot)
        self.basic[row], self.nonbasic[place] = self.nonbasic[place], self.basic[row]


def _first_tableau(model):
    """The tableau of the slack basis, and the factor by which it enlarges all values."""
    a, (height, width) = model.coefficients.toarray(), model.shape
    costs = -model.objective if model.maximize else model.objective
    row_factor = _denominator(a.ravel().tolist())
    lower = np.r_[model.column_lower, row_factor * model.row_lower].tolist()
    upper = np.r_[model.column_upper, row_factor * model.row_upper].tolist()
    factor = _denominator(lower + upper)
    lower, upper = _integers(lower, factor), _integers(upper, factor)
    entries = [[int(entry) for entry in row] for row in (row_factor * a).tolist()]
    entries.append(_integers(costs.tolist(), _denominator(costs.tolist())))
    at = [
        low if cost > 0 else high if cost < 0 else min(max(0, low), high)
        for cost, low, high in zip(costs, lower, upper, strict=False)
    ]
    lines = list(range(width, width + height)), list(range(width))
    return _Tableau(
        np.array(entries, object), lower, upper, *lines, np.array(at, object), 1
    ), factor


def solve_exactly(model):
    """For a small linear model whose integer columns have finite, integral bounds."""
    root, factor = _first_tableau(model)
    integer, width = set(np.flatnonzero(model.integer).tolist()), model.shape[1]
    waiting, least, best = [root], math.inf, None
    while waiting:
        node = waiting.pop()
        values = node.optimise()
        if values is None or (cost := Fraction(values[-1], node.determinant)) >= least:
            continue
        unit = factor * node.determinant
        fractional = [
            (variable, value)
            for variable, value in zip(node.basic, values, strict=False)
            if variable in integer and value % unit
        ]
        if fractional:
            column, value = min(fractional)
            down, up = node, node.copy()
            down.upper[column] = value // unit * factor
            up.lower[column] = down.upper[column] + factor
            waiting += [up, down] if 2 * (value % unit) < unit else [down, up]
            continue
        scaled = dict(zip(node.nonbasic, node.at * node.determinant, strict=True))
        scaled |= zip(node.basic, values, strict=False)
        least, best = cost, [Fraction(scaled[column], unit) for column in range(width)]
        if abs(value_at(model, best)) > math.sqrt(_FAR):
            return Truth("unbounded", 0.0, best).on(model)
    return Truth("infeasible" if best is None else "optimal", 0.0, best).on(model)
