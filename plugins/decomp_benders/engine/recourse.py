"""A group's blocks as MIPs, each by itself, for one first stage."""

from __future__ import annotations

import math
import time
from itertools import pairwise

from decomp_framework import Backend, Model, Solution
from decomp_toolkit.arrays import Floats

from .planes import IntegerCost
from .two_stage import Group

_INTEGRALITY = 1e-7
_GAP = 1e-5


def integer_recourse(
    group: Group, x: Floats, relaxed: Floats, unit: float, seconds: float, backend: Backend
) -> tuple[IntegerCost, Floats]:
    """The cost, and the solution if `at_most` is finite. Where `relaxed` is integral, it serves."""
    own, used, values = group.own, group.links @ x, relaxed.copy()
    is_fractional = own.integer & (abs(relaxed - relaxed.round()) > _INTEGRALITY)
    at_least = at_most = float(own.objective @ relaxed)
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
        found = _solved(block, seconds, backend)
        of_lp = float(own.objective[columns] @ relaxed[columns])
        at_least += max(unit * found.bound - of_lp, 0.0)
        if found.values is None or found.objective is None:
            return IntegerCost(at_least, math.inf), values
        at_most += unit * found.objective - of_lp
        values[columns] = found.values
    return IntegerCost(at_least, at_most), values


def _solved(block: Model, cpu_seconds: float, backend: Backend) -> Solution:
    end = time.thread_time() + cpu_seconds
    return backend.load(block).solve(gap=_GAP, stopped=lambda: time.thread_time() > end)
