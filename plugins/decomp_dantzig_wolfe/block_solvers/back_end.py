"""A block in the back end's MIP solver."""

from __future__ import annotations

import math

import numpy as np

from decomp_framework import Context, Model, Outcome
from decomp_toolkit.engines.timing import Stopwatch
from decomp_toolkit.numerics.scaling import is_well_scaled

from .. import work
from .interface import BlockAnswer, BlockTask
from .tolerances import cost_scale


class BackEndBlock:
    """Where its tolerances do not suit the block's numbers, only its points and rays are taken."""

    def __init__(self, block: Model, context: Context) -> None:
        self._context, self._is_trusted = context, is_well_scaled(block)
        self._solver = context.backend().load(block, repeated=True, precise=True)

    def minimise(self, task: BlockTask) -> BlockAnswer:
        block, scale = task.block.model, cost_scale(task) / 1000
        self._solver.set_bounds(np.arange(block.shape[1]), task.lower, task.upper)
        self._solver.set_costs(task.costs / scale)  # the solver's tolerances are absolute
        watch = Stopwatch(0.5 + 2 * task.seconds, self._context)  # work cannot limit a root node
        found = self._solver.solve(
            watch.wall_limit,
            nodes=max(int(min(task.seconds * work.NODES_PER_UNIT, 1e9)), 1),
            gap=1e-8,
            start=task.start,
            stopped=watch.is_up,
        )
        points = [*found.earlier[-2:], found.values] if found.values is not None else []
        is_finished = found.outcome not in (Outcome.LIMIT, Outcome.FAILED)
        return BlockAnswer(
            [np.where(block.integer, point.round(), point) for point in points],
            is_exact=is_finished and self._is_trusted,
            bound=scale * found.bound if self._is_trusted else -math.inf,
            ray=found.ray,
            work=work.of_overrun(work.of_mip(found, block), watch.seconds),
        )
