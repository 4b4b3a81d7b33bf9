"""What a subproblem tells the master."""

from __future__ import annotations

from typing import NamedTuple

from decomp_framework import DecompError
from decomp_toolkit.arrays import Floats


class Unsolved(DecompError):
    """Why Benders' method cannot go on, as a clause."""


class Plane(NamedTuple):
    """A function of the first stage x is at least `value + slope @ (x − x̂)`."""

    value: float
    slope: Floats


class Reply(NamedTuple):
    """A group's answer to a first stage x̂."""

    cost: Plane | None
    """Under the group's cost Q. If it `is_feasible`, the value is Q(x̂)."""
    infeasibility: Plane | None
    """Under the least total by which rows must be broken. The master has to keep it at 0."""
    is_feasible: bool


class IntegerCost(NamedTuple):
    """A group's cost at x̂ with its integer columns integral."""

    at_least: float
    at_most: float
