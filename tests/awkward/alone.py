"""One strategy alone in this process, posting to the run's real ledger."""

import math
import threading
import time
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from decomp_framework import Run, Stopped, decompose
from decomp_solve.ending import answer_so_far
from decomp_solve.gaps import Gap
from decomp_solve.minimisation import Minimisation
from decomp_solve.race.alone import local_board
from decomp_solve.race.ledger import Ledger
from decomp_solve.race.messages import Bound, Computed, Labels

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
    lacks_duals: bool = False


class WatchedLedger(Ledger):
    """It stops the run once it is settled, and remembers a bound that it drops later."""

    def __init__(self, task, run):
        super().__init__(task, Gap(1e-6 if task.is_lp else 1e-4), wants_duals=True)
        self._run, self._lock, self.boldest_bound = run, threading.RLock(), -math.inf

    def take(self, strategy, finding):
        with self._lock:
            if isinstance(finding, Bound):
                self.boldest_bound = max(self.boldest_bound, finding.value)
            news = super().take(strategy, finding)
            self.boldest_bound = max(self.boldest_bound, self.proof.bound)
            if self.is_settled:
                self._run.stop("solved")
            return news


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
        ledger, remark = WatchedLedger(task, run), None
        found = case.blocks if case.is_given else _searched_blocks(case.blocks.matrix)
        ledger.take("", Computed("shared_blocks", found and Labels.of(task.extended(found))))
        board = local_board(strategy.name, task, ledger, run.context)
        board.given_blocks = task.extended(case.blocks) if case.is_given else None
        with _stopping_after(cpu_seconds, run), suppress(Stopped):
            remark = strategy.solve(task.matrix, board, run.context)
    answer = answer_so_far(case.blocks.matrix, task, ledger, 0.0)
    values = (task.factor * value for value in (ledger.bound, ledger.boldest_bound))
    lacks_duals = task.is_lp and answer.status == "optimal" and not ledger.is_settled
    objective = task.factor * ledger.objective
    return Claims(answer.status, objective, answer.values, *values, remark, lacks_duals)
