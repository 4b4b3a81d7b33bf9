"""What passes between the run and a strategy's process."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple

from decomp_framework import Cuts, Decomposition, Model
from decomp_toolkit.arrays import Floats, Ints

from ..gaps import Gap

Topic = Literal["shared_blocks", "root"]
"""What is computed once for all strategies, by its name in the news."""

FAILED = "it failed"
"""The remark of a strategy that has crashed or raised an error."""

News = dict[str, Any]
"""What has changed on the board, by the name of each attribute."""


class Labels(NamedTuple):
    """A decomposition without its matrix."""

    rows: Ints
    columns: Ints
    blocks: int

    @classmethod
    def of(cls, found: Decomposition) -> Labels:
        return cls(found.row_blocks, found.column_blocks, found.blocks)


class Assignment(NamedTuple):
    components: bytes
    """The strategy and the back end. Those defined in a script are pickled with their code."""
    model: Model
    names: dict[str, Any]
    """The keywords of `Matrix`."""
    settings: dict[str, Any]
    gap: Gap
    wants_duals: bool
    blocks: Labels | None
    memo: bytes | None


class Stop(NamedTuple):
    """The last message of an assignment."""


class Started(NamedTuple):
    """A worker's first message. In a Windows venv, the process that we start is only a launcher."""

    pid: int


class Point(NamedTuple):
    values: Floats
    duals: Floats | None = None
    is_vertex: bool = False


class Duals(NamedTuple):
    values: Floats
    near: Floats | None
    """A point near the LP's optimum."""


class Bound(NamedTuple):
    value: float
    is_borrowed: bool = False
    """Whether the strategy has seen another's cuts or limits, on which the bound may rest."""


class Ray(NamedTuple):
    direction: Floats


class Limits(NamedTuple):
    """Bounds on the columns that every solution below `cutoff` keeps."""

    lower: Floats
    upper: Floats
    cutoff: float


class Guide(NamedTuple):
    point: Floats


class Memo(NamedTuple):
    pickled: bytes


class Forecast(NamedTuple):
    cpu_seconds: float


class Wanted(NamedTuple):
    topic: Topic


class Computed(NamedTuple):
    topic: Topic
    value: Any


class Done(NamedTuple):
    remark: str | None = None
    error: Exception | None = None


Finding = Point | Duals | Bound | Ray | Cuts | Limits | Guide | Memo | Labels | Computed
"""What the ledger takes."""
Post = Finding | Forecast | Wanted | Done
