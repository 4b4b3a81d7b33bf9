"""A group's blocks as MIPs, each by itself, for one first stage."""

from __future__ import annotations

import time
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from decomp_framework import Backend, Model, Outcome
from decomp_toolkit.arrays import Floats
from decomp_toolkit.numerics.scaling import cost_scale, is_well_scaled

from .two_stage import Group

_INTEGRALITY = 1e-12
"""A larger fraction beside a big M can stand in for a switch that is on."""
_GAP = 1e-5


class Recourse(NamedTuple):
    surplus: float
    """The MIPs cost at least so much more than their LPs."""
    values: Floats | None
    needs_time: bool


def integer_recourse(
    group: Group, x: Floats, relaxed: Floats, start: Floats | None, seconds: float, backend: Backend
) -> Recourse:
    """With so many CPU seconds for each block. Where the LP's optimum is integral, it serves.

    A MIP's bound has no multipliers to check, so it counts only on numbers that suit a solver.
    """
    own, used, values = group.own, group.links @ x, relaxed.copy()
    is_fractional = own.integer & (abs(relaxed - relaxed.round()) > _INTEGRALITY)
    surplus, needs_time, unit = 0.0, False, min(cost_scale(own), 1.0)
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
        found = backend.load(block, precise=not is_trusted).solve(
            gap=_GAP, start=None if start is None else start[columns], stopped=_after(seconds)
        )
        needs_time |= found.outcome is Outcome.LIMIT
        if is_trusted:
            surplus += max(
                unit * found.bound - float(own.objective[columns] @ relaxed[columns]), 0.0
            )
        if found.values is None:
            return Recourse(surplus, None, needs_time)
        values[columns] = found.values
    return Recourse(surplus, values, needs_time)


def _after(cpu_seconds: float) -> Callable[[], bool]:
    end = time.thread_time() + cpu_seconds
    return lambda: time.thread_time() > end
