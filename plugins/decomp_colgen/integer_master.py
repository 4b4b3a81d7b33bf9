"""The integer master: the best decomposition that the generated patterns make up."""

from __future__ import annotations

import math

import numpy as np

from decomp_framework import Backend, Context, Decomposition, Model

from .loop import GenerationLoop
from .master import master_model, pattern_columns
from .patterns import Floats, decomposition_of, patterns_of
from .pool import PatternPool

_MOST_NONZEROS = 30_000
_MOST_NODES = 200
_SHARE_OF_TIME = 0.2
_GROWTH = 4


class IntegerMaster:
    """Keeps the decompositions found, and looks for a smaller border among the pool's patterns."""

    def __init__(self, loop: GenerationLoop, context: Context) -> None:
        self._loop, self._context = loop, context
        self._problem = loop.pool.problem
        self._pool_size = 0
        self._found: dict[tuple[int, ...], Decomposition] = {}

    @property
    def ranked(self) -> list[Decomposition]:
        """The distinct decompositions so far, the best first."""
        measure = self._problem.measure
        return sorted(self._found.values(), key=lambda one: (-measure(one), one.border_size))

    def consider(self, decomposition: Decomposition | None) -> None:
        """If it is feasible, keep a decomposition and add its blocks to the pool."""
        if not decomposition or self._problem.violation(decomposition):
            return
        blocks = self._loop.include(patterns_of(decomposition))
        self._found.setdefault(tuple(sorted(blocks)), decomposition)
        self._context.offer(decomposition)

    def solve_if_grown(self) -> None:
        """Solve on the way, in case the run is stopped."""
        if len(self._loop.pool) > _GROWTH * self._pool_size:
            self.solve()

    def solve(self) -> None:
        """Look for a better decomposition among the most promising patterns."""
        loop, problem, context = self._loop, self._problem, self._context
        pool = loop.pool
        if len(pool) == self._pool_size or loop.master_value == math.inf:
            return
        self._pool_size = len(pool)
        lines = sum(problem.matrix.shape)
        to_beat = min((one.border_size for one in self._found.values()), default=lines + 1)
        floors = np.maximum(loop.border_floors(), _counted_floors(pool, loop.blocks))
        chosen = np.argsort(floors, kind="stable")[: (floors < to_beat - 0.99).sum()]
        nonzeros = np.cumsum(pool.totals(np.ones(lines), np.ones(lines))[chosen])
        chosen = chosen[: max((nonzeros <= _MOST_NONZEROS).sum(), 20 * loop.blocks)]
        if not len(chosen):
            return
        context.report(f"integer master over {len(chosen)} columns")
        patterns = pool.patterns(chosen)
        costs, columns = -patterns.sum(axis=1, dtype=float), pattern_columns(pool.usage(chosen))
        model = master_model(pool, costs, columns, whole=True)
        seconds = _SHARE_OF_TIME * context.remaining
        copies = context.isolated(_copies, context.backend(), model, seconds)
        if copies is not None:
            found = decomposition_of(problem, np.repeat(patterns, copies, axis=0))
            if not problem.violation(found):
                self.consider(found)
                self.consider(context.refine(problem, found))


def _counted_floors(pool: PatternPool, blocks: int) -> Floats:
    """Each pattern's neighbours, plus what it leaves and the other blocks cannot hold.

    Infinite if it leaves too little to fill them.
    """
    shape, load = pool.problem.matrix.shape, pool.problem.load
    floors = pool.totals(np.zeros(sum(shape)), np.ones(sum(shape)))
    for side, (least, most) in enumerate((load[:2], load[2:])):
        of_side = np.repeat(np.eye(2)[side], shape)
        left = shape[side] - pool.totals(of_side, of_side)
        floors += np.where(
            left < (blocks - 1) * least, np.inf, (left - (blocks - 1) * most).clip(0)
        )
    return floors


def _copies(backend: Backend, model: Model, seconds: float) -> list[int] | None:
    """How many blocks take each pattern (only the empty one can serve twice), or None."""
    values = backend.load(model).solve(seconds, nodes=_MOST_NODES).values
    return None if values is None else [round(value) for value in values]
