"""What passes between the run and a strategy's process."""

from __future__ import annotations

from typing import Any, NamedTuple

from decomp_framework import Cuts, Model
from decomp_toolkit.arrays import Floats, Ints


class Labels(NamedTuple):
    """A decomposition without its matrix."""

    rows: Ints
    columns: Ints
    blocks: int


class Assignment(NamedTuple):
    components: bytes
    """The strategy and the back end. Those defined in a script are pickled with their code."""
    model: Model
    names: dict[str, Any]
    """The keywords of `Matrix`."""
    settings: dict[str, Any]
    gap: float
    blocks: Labels | None


class News(NamedTuple):
    """The state of the board. A solution or cuts that the worker has already are left out."""

    bound: float
    values: Floats | None
    cuts: Cuts | None


class Stop(NamedTuple):
    """The last message of an assignment."""


class Point(NamedTuple):
    values: Floats
    duals: Floats | None


class Bound(NamedTuple):
    value: float


class Ray(NamedTuple):
    direction: Floats


class Done(NamedTuple):
    remark: str | None = None
    error: Exception | None = None


Post = Point | Bound | Ray | Cuts | Labels | Done
