"""An integral solution of a large subproblem, by rounding a few columns and solving the LP again.

On a week of unit commitment this takes a second, where a MIP solver is still at its root.
"""

from __future__ import annotations

import math

import numpy as np

from decomp_framework import Model, Solution, Solver
from decomp_toolkit.arrays import Floats, Ints

_INTEGRALITY = 1e-7
_SHARE = 1 / 16
"""Of the fractional columns, so many are rounded at once: the nearest ones. More are faster."""
_MOST_STEPS = 500


def dive(solver: Solver, model: Model, allowed_rise: float) -> Floats | None:
    """`solver` holds the LP of `model`, and is left so.

    A step that raises the value by more than this share is tried with half as many columns, and
    at last with its one column rounded the other way.
    """
    integer, found, basis = np.flatnonzero(model.integer), solver.solve(), solver.basis()
    bounds = own_bounds = model.column_lower[integer], model.column_upper[integer]

    def rounded(
        places: Ints, values: Floats, targets: Floats
    ) -> tuple[Solution, tuple[Floats, Floats]]:
        lower, upper = bounds[0].copy(), bounds[1].copy()
        rises = targets > values[places]
        lower[places[rises]], upper[places[~rises]] = targets[rises], targets[~rises]
        solver.set_bounds(integer, lower, upper)
        return solver.solve(), (lower, upper)

    solution = None
    for _ in range(_MOST_STEPS):
        if found.values is None:
            break
        values = found.values[integer]
        distances = abs(values - values.round())
        fractional = np.flatnonzero(distances > _INTEGRALITY)
        if not len(fractional):
            solution = found.values
            break
        places = fractional[np.argsort(distances[fractional])][
            : math.ceil(_SHARE * len(fractional))
        ]
        highest = _value(found) + allowed_rise * max(abs(_value(found)), 1e-9)
        step = rounded(places, values, values[places].round())
        while not _value(step[0]) < highest and len(places) > 1:
            places = places[: len(places) // 2]
            step = rounded(places, values, values[places].round())
        if not _value(step[0]) < highest:
            other_way = 2 * np.floor(values[places]) + 1 - values[places].round()
            step = min(step, rounded(places, values, other_way), key=lambda each: _value(each[0]))
        found, bounds = step
    solver.set_bounds(integer, *own_bounds)
    solver.set_basis(basis)
    return solution


def _value(found: Solution) -> float:
    return math.inf if found.objective is None else found.objective
