"""One strategy alone in this process, posting to the run's real ledger."""

import math
import threading
import time
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from decomp_framework import Board, Decomposition, Run, Stopped, decompose
from decomp_solve.gaps import cutoff_for
from decomp_solve.minimisation import Minimisation
from decomp_solve.race.ledger import Ledger
from decomp_toolkit.numerics.points import Checker, objective_step

_LOOK_EVERY = 0.005


class Claims(NamedTuple):
    """What the user would be told, and what else the strategy said. In the user's terms."""

    status: str
    objective: float
    values: np.ndarray | None
    bound: float
    boldest_bound: float
    """The best bound that was posted, even if the ledger has dropped it since."""
    remark: str | None


class LedgerBoard(Board):
    def __init__(self, case, task, name, run):
        self._task, self._name, self._run = task, name, run
        self.gap = 1e-4 if task.model.integer.any() else 1e-6
        self.ledger = Ledger(task, self.gap, time.monotonic, lambda step: None)
        self.given_blocks = self._on_task(case.blocks) if case.is_given else None
        self._checker, self._step = Checker(task.model), objective_step(task.model)
        self._matrix = case.blocks.matrix
        self.boldest_bound = -math.inf

    values = property(lambda self: self.ledger.values)
    objective = property(lambda self: self.ledger.objective)
    bound = property(lambda self: self.ledger.bound)
    cuts = property(lambda self: self.ledger.cuts)

    @property
    def cutoff(self):
        return cutoff_for(self.objective, self.gap, self._step, self._task.model.offset)

    def blocks(self):
        return self.given_blocks or self._on_task(_searched_blocks(self._matrix))

    def _on_task(self, found):
        if not found:
            return None
        found = self._task.extended(found)
        return Decomposition(self._task.matrix, found.row_blocks, found.column_blocks, found.blocks)

    def post_solution(self, values, duals=None):
        if (point := self._checker.accepted(np.asarray(values, float))) is not None:
            self.ledger.add_solution(self._name, point, duals)
            self._stop_if_settled()
        return point is not None

    def post_bound(self, bound):
        self.boldest_bound = max(self.boldest_bound, bound)
        self.ledger.add_bound(self._name, bound)
        self._stop_if_settled()

    def post_ray(self, ray):
        self.ledger.add_ray(np.asarray(ray, float))
        self._stop_if_settled()

    def post_cuts(self, cuts):
        self.ledger.add_cuts(self._name, cuts)

    def post_blocks(self, blocks):
        pass

    def _stop_if_settled(self):
        if self.ledger.is_settled:
            self._run.stop("solved")


@lru_cache(1)
def _searched_blocks(matrix):
    return decompose(matrix, effort="fast", threads=1).decomposition


@contextmanager
def _stopping_after(cpu_seconds, run):
    """Some strategies go on until they are stopped. CPU time does not depend on the load."""
    end, is_done = time.process_time() + cpu_seconds, threading.Event()

    def watch():
        while not is_done.wait(_LOOK_EVERY):
            if time.process_time() > end:
                run.stop("time limit")

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        is_done.set()
        watcher.join()


def run_alone(strategy, case, cpu_seconds, **settings):
    """Its `Claims`, or None if it does not suit the model."""
    with Run(threads=1, **settings) as run:
        task = Minimisation(case.blocks.matrix, run.context.backend())
        if strategy.unsuitable(task.matrix):
            return None
        board, remark = LedgerBoard(case, task, strategy.name, run), None
        with _stopping_after(cpu_seconds, run), suppress(Stopped):
            remark = strategy.solve(task.matrix, board, run.context)
    ledger = board.ledger
    if ledger.is_unbounded:
        status = "unbounded"
    elif ledger.values is None:
        status = "infeasible" if ledger.bound == math.inf else "unknown"
    else:
        status = "optimal" if ledger.is_settled else "feasible"
    return Claims(
        status,
        task.factor * ledger.objective,
        None if ledger.values is None else task.restored(ledger.values),
        task.factor * ledger.bound,
        task.factor * board.boldest_bound,
        remark,
    )
