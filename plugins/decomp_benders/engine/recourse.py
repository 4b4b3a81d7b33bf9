"""A group's blocks as MIPs, each by itself, for one first stage."""

from __future__ import annotations

import math
import time
from itertools import pairwise

from decomp_framework import Backend, Model, Outcome, Solution
from decomp_toolkit.arrays import Floats
from decomp_toolkit.numerics.scaling import cost_scale, is_well_scaled

from .planes import IntegerCost
from .two_stage import Group

_INTEGRALITY = 1e-12
"""A larger fraction beside a big M can stand in for a switch that is on."""
_GAP = 1e-5


def integer_recourse(
    group: Group, x: Floats, relaxed: Floats, proved: float, seconds: float, backend: Backend
) -> tuple[IntegerCost, Floats]:
    """The cost, and the solution if `at_most` is finite.

    `relaxed` is the LP's optimum, which serves where it is integral, and `proved` the LP's bound.
    A MIP's bound has no multipliers to check, so it counts only on numbers that suit a solver.
    """
    own, used, values = group.own, group.links @ x, relaxed.copy()
    is_fractional = own.integer & (abs(relaxed - relaxed.round()) > _INTEGRALITY)
    at_least, at_most, unit = proved, float(own.objective @ relaxed), min(cost_scale(own), 1.0)
    needs_time = False
    for height, width in zip(
        pairwise(group.row_starts), pairwise(group.column_starts), strict=True
    ):
        rows, columns = slice(*height), slice(*width)
        if not is_fractional[columns].any():
            continue
        block = Model(
            own.objective[columns] / unit,
            own.row_lower[rows] - used[rows],
            own.row_upper[rows] - used[rows],
            own.column_lower[columns],
            own.column_upper[columns],
            own.integer[columns],
            coefficients=own.coefficients[rows, columns],
        )
        is_trusted = is_well_scaled(block)
        found = _solved(block, seconds, backend, precise=not is_trusted)
        of_lp = float(own.objective[columns] @ relaxed[columns])
        if is_trusted:
            at_least += max(unit * found.bound - of_lp, 0.0)
        if found.values is None or found.objective is None:
            return IntegerCost(at_least, math.inf, found.outcome is Outcome.LIMIT), values
        needs_time |= found.outcome is Outcome.LIMIT
        at_most += unit * found.objective - of_lp
        values[columns] = found.values
    return IntegerCost(at_least, at_most, needs_time), values


def _solved(block: Model, cpu_seconds: float, backend: Backend, *, precise: bool) -> Solution:
    end = time.thread_time() + cpu_seconds
    solver = backend.load(block, precise=precise)
    return solver.solve(gap=_GAP, stopped=lambda: time.thread_time() > end)
