"""The interface of a way to solve one block."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from decomp_framework import Component

if TYPE_CHECKING:
    from decomp_framework import Context, Model
    from decomp_toolkit.arrays import Floats


class Block(NamedTuple):
    """A connected part of a block. Of several identical ones, it is the first."""

    model: Model
    """Its rows, and its columns with their widest bounds. The objective means nothing."""
    column_names: Sequence[str] = ()
    row_names: Sequence[str] = ()


@dataclass(slots=True)
class BlockTask:
    """Minimise `costs @ x` over the block's points with `lower <= x <= upper`."""

    block: Block
    costs: Floats
    lower: Floats
    upper: Floats
    wants_proof: bool = True
    """If not, a quick guess at good points will do."""
    seconds: float = math.inf
    """About how long to work on it."""
    start: Floats | None = None
    """The best point known so far."""
    unit: float = 1.0
    """The smallest cost that matters, which a tolerance must not swallow."""
    prepared: Any = None
    """What the solver's `prepare` returned for this block."""


class BlockAnswer(NamedTuple):
    points: Sequence[Any]
    """Good points, the best last. Each is an array, or a mapping from names to nonzero values."""
    is_exact: bool = False
    """Whether no point is better than the best of these. Without any, there is none."""
    bound: float = -math.inf
    """Proved: no point costs less. An exact answer need not give it."""
    ray: Floats | None = None
    """A direction in which the cost falls without end."""
    work: float = 0.0
    """The effort in seconds, if the solver can count it. Otherwise it is measured."""


class BlockSolver(Component, ABC):
    """Solves the blocks of `dantzig-wolfe`. Its methods may be called from several threads."""

    kind = "block solver"
    priority: int = 100
    """Solvers are asked from the highest down, until one is exact. Ours are all below 100."""

    def prepare(self, block: Block, context: Context) -> object | None:
        """None if it does not take this block. Anything else comes back in each task."""
        return block

    @abstractmethod
    def minimise(self, task: BlockTask) -> BlockAnswer | None:
        """Good points, and what is proved about them; or None to leave this task to others."""
