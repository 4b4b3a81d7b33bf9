"""A first solution, block by block (relax-and-fix).

A stage keeps a few blocks' columns integral, with the earlier blocks fixed and the later ones
relaxed. If it finds nothing, the stage before it is undone and joins it.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from decomp_framework import Board, Context, Decomposition, Outcome
from decomp_toolkit.engines.timing import solve_for
from decomp_toolkit.reductions.fixing import Fixer

_STAGES = 8
"""More stages are each quicker, but look less far ahead."""
_STAGE_SECONDS = 0.5
_SECONDS_PER_NONZERO = 1e-5
_STAGE_GAP = 0.005


def construct(blocks: Decomposition, board: Board, context: Context) -> None:
    """Once the board has a solution, it ends at the first setback."""
    model = blocks.matrix.model
    assert model
    count, fixer = min(_STAGES, blocks.blocks), Fixer(model)
    stage_of = np.maximum(blocks.column_blocks, 0).astype(np.int64) * count // blocks.blocks
    seconds = _STAGE_SECONDS + _SECONDS_PER_NONZERO * blocks.matrix.nonzeros
    point, first, last = np.zeros(model.shape[1]), 0, 0
    while not context.stopped:
        rest = fixer.rest(~model.integer | (stage_of >= first), point)
        integer = rest.model.integer & (stage_of[rest.columns] <= last)
        solver = context.backend().load(replace(rest.model, integer=integer))
        found = solve_for(solver, seconds, context, gap=_STAGE_GAP)
        if first == 0:
            board.post_bound(found.bound)
        if found.bound >= board.cutoff and board.values is not None:
            return
        if found.values is not None:
            point = rest.completed(found.values)
            if last == count - 1:
                board.post_solution(point)
                return
            first = last = last + 1
        elif board.values is not None or (first == 0 and found.outcome is not Outcome.LIMIT):
            return
        elif found.outcome is Outcome.LIMIT:
            seconds *= 2
        else:
            first -= 1
