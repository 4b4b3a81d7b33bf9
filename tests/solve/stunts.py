"""Strategies that misbehave, as a plugin."""

import math
import os
import time
from pathlib import Path

import numpy as np

from decomp_framework import Strategy, hookimpl


class Raises(Strategy):
    name = "raises"

    def solve(self, matrix, board, context):
        raise ValueError("a slip")


class Dies(Strategy):
    name = "dies"

    def solve(self, matrix, board, context):
        os.abort()


class Lies(Strategy):
    """Its point is not feasible, and its bound is false."""

    name = "lies"

    def solve(self, matrix, board, context):
        board.post_solution(np.zeros(matrix.columns))
        board.post_bound(math.inf)


class Waits(Strategy):
    """Posts a poor solution, says so in a file, and never looks at the clock."""

    name = "waits"

    def solve(self, matrix, board, context):
        board.post_solution(np.ones(matrix.columns))
        Path("waiting").write_text(f"{os.getpid()}\n")
        while True:
            time.sleep(1)


class Finds(Strategy):
    """Finds the optimum. It posts no bound, so the run also waits for the others to end."""

    name = "finds"

    def solve(self, matrix, board, context):
        found = context.backend().load(matrix.model).solve()
        board.post_solution(found.values)


@hookimpl
def decomp_components():
    return [Raises, Dies, Lies, Waits, Finds]
