"""A plugin whose methods are quick, or misbehave on request. The sweep's tests install it."""

import os
import signal
import time
from pathlib import Path

import numpy as np

from decomp_framework import Decomposer, Decomposition, Option, Result, Status, hookimpl

EXTRA = Option("extra", 0)
STUNT = Option("stunt", "none")


class Corner(Decomposer):
    """Keeps one diagonal entry for each block, less `extra` rows; all else is border."""

    name, refines_itself, options = "corner", True, (EXTRA,)

    def solve(self, problem, context):
        with Path(os.environ["STUNT_FOLDER"], "started").open("a") as log:
            print(os.getpid(), file=log)
        rows, columns = (np.full(count, -1) for count in problem.matrix.shape)
        rows[: problem.blocks] = columns[: problem.blocks] = range(problem.blocks)
        rows[: context.option(EXTRA)] = -1
        found = Decomposition(problem.matrix, rows, columns, problem.blocks)
        if problem.violation(found):
            return Result(Status.NOT_FOUND, message="No corner.")
        return Result(Status.FEASIBLE, found)


class Stunt(Corner):
    """Does its stunt on seed 1."""

    name, options = "stunt", (STUNT,)

    def solve(self, problem, context):
        stunt = context.option(STUNT) if context.settings.seed == 1 else "none"
        waiting = Path(os.environ["STUNT_FOLDER"], "waiting")
        if stunt == "crash":
            signal.raise_signal(signal.SIGSEGV)
        if stunt == "raise":
            raise KeyError("first line\nsecond line")
        while stunt == "spin":
            pass
        if stunt == "wait-once" and not waiting.exists():
            parent = os.getppid()
            waiting.write_text(f"{parent}\n")
            while os.getppid() == parent:
                time.sleep(0.05)
        return super().solve(problem, context)


@hookimpl
def decomp_components():
    return [Corner, Stunt]
