"""One strategy from its start to its last word."""

from __future__ import annotations

import os

from decomp_framework import Board, Context, DecompError, Matrix, Stopped, Strategy
from decomp_framework.toolkit.errors import blame

from .messages import Done


def run_strategy(strategy: Strategy, matrix: Matrix, board: Board, context: Context) -> Done:
    try:
        with blame(strategy):
            remark = strategy.solve(matrix, board, context)
    except Stopped:
        return Done()
    except (DecompError, MemoryError) as error:
        if os.environ.get("DECOMP_TRACEBACK"):
            raise
        return Done(error=error)
    return Done(remark and str(remark))
