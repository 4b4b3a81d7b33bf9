"""What a subproblem tells the master."""

from __future__ import annotations

from typing import NamedTuple

from decomp_framework import DecompError
from decomp_toolkit.arrays import Floats, Ints


class Unsolved(DecompError):
    """Why Benders' method cannot go on, as a clause."""


class MaybeUnbounded(DecompError):
    """The master or a subproblem improves without end, so no bound can be had."""


class Multipliers(NamedTuple):
    """Those of a group's rows that are not zero."""

    rows: Ints
    values: Floats


class Plane(NamedTuple):
    """A function of the first stage x is at least `constant + slope @ x`."""

    constant: float
    slope: Floats
    multipliers: Multipliers | None = None
    """Those that prove it, if they were asked for."""


class Request(NamedTuple):
    """What the master asks of the groups."""

    x: Floats
    penalty: float
    wants_feasibility_cut: bool = False
    wants_multipliers: bool = False


class Reply(NamedTuple):
    """A group's answer to a first stage."""

    cost: float
    """That of its LP with the penalty."""
    optimality: Plane | None
    """Under the group's cost Q."""
    feasibility: Plane | None
    """Under the least total by which rows must be broken. The master has to keep it at 0."""
    is_feasible: bool
    is_exact: bool
    """Whether the LP's solution pays no penalty, so that `cost` is Q."""


class IntegerCost(NamedTuple):
    """A group's cost at one first stage, with its integer columns integral."""

    at_least: float
    at_most: float
    needs_time: bool = False
    """Whether more time could bring these closer."""
