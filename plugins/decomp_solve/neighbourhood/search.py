"""What each thread does next: build a solution while that is promising, and else improve one."""

from __future__ import annotations

import math
import threading
import time
from collections import deque
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from decomp_framework import BORDER, Board, Context, Matrix, Outcome, Solution
from decomp_toolkit.arrays import Floats

from .construction import Construction
from .improvement import Improvement
from .periods import Timeline
from .proving import prove
from .reduced_costs import ReducedCosts
from .repertoire import Repertoire
from .rounding import Rounding
from .workers import Workers, in_background
from .workspace import Workspace

Job = Callable[[Generator], None]

_LP_PATIENCE = 0.5
"""Seconds for which the root LP is waited for, since it leads to a far better start."""
_LP_PATIENCE_PER_NONZERO = 5e-5
_FRESH_START_AFTER = 2.0
"""CPU seconds without a gain, after which a solution is built from nothing."""
_FRESH_START_PER_NONZERO = 1e-4
_BUILD_FIRST_FROM = 400_000
"""With more nonzeros, dives in windows are done long before one in the whole LP."""
_FIRST_PROOF_SECONDS = 4.0
"""For the model itself. Each further attempt has twice as long."""
_LIMITS_STEP = 0.9
"""The reduced costs are asked again when the gap to the root LP has shrunk by this factor."""


class NeighbourhoodSearch:
    def __init__(self, matrix: Matrix, board: Board, context: Context) -> None:
        self._board, self._context = board, context
        self._asked_root = in_background(board.root_lp)
        self._space, self._workers = Workspace(matrix, board, context), Workers(context)
        self._nonzeros: int = self._space.model.coefficients.nnz
        patience = _LP_PATIENCE + _LP_PATIENCE_PER_NONZERO * self._nonzeros
        self._root_deadline = time.monotonic() + patience
        self._root: Solution | None = None
        self._guide: Floats | None = None
        self._reduced_costs: ReducedCosts | None = None
        self._limits_gap = math.inf
        self._jobs: deque[Job] = deque()
        """Ways to build a solution, which come before any neighbourhood."""
        self._fresh_starts: deque[Job] = deque([self._build_along_time, self._build_by_blocks])
        """Each is tried once, if there is no solution or the search stalls at a wide gap."""
        self._lock, self._running_jobs = threading.Lock(), 0
        self._proof_seconds = _FIRST_PROOF_SECONDS
        self._remark: str | None = None

    def run(self) -> str | None:
        space = self._space
        if not space.model.integer.any():
            return prove(space, math.inf)
        self._repertoire = Repertoire(space)
        self._improvement = Improvement(space, self._repertoire, self._workers)
        self._workers.run(self._step, lambda: space.is_over or self._remark is not None)
        return self._remark

    def _step(self, random: Generator) -> bool:
        with self._lock:
            self._follow_root()
            self._follow_guide()
            job = self._next_job()
            self._running_jobs += job is not None
        if job:
            self._do(job, random)
            return True
        # A lone thread is better left to the strategy that solves the root LP.
        is_waiting = self._awaits_root and self._context.threads == 1
        if is_waiting or (base := self._board.values) is None:
            return False
        self._improvement.try_once(base, random)
        return True

    def _do(self, job: Job, random: Generator) -> None:
        before = self._board.objective
        job(random)
        with self._lock:
            self._running_jobs -= 1
        if self._board.objective < before:
            self._repertoire.learner.forget_gains()

    @property
    def _awaits_root(self) -> bool:
        has_failed = self._asked_root.done() and self._asked_root.result().values is None
        return not (self._root or has_failed) and time.monotonic() < self._root_deadline

    def _follow_root(self) -> None:
        board, asked = self._board, self._asked_root
        root = board.relaxation or (asked.result() if asked.done() else None)
        if not (root and root.outcome is Outcome.OPTIMAL and root.values is not None):
            return
        if not self._root:
            self._root = root
            if self._nonzeros > _BUILD_FIRST_FROM and self._space.has_wide_gap:
                self._jobs.append(self._build_along_time)
            self._jobs.append(self._round_root)
            if root.duals is not None:
                self._reduced_costs = ReducedCosts(self._space.original, root.duals, root.values)
        cutoff = board.cutoff
        if self._reduced_costs and cutoff - root.bound < _LIMITS_STEP * self._limits_gap:
            self._limits_gap = cutoff - root.bound
            board.post_limits(*self._reduced_costs.limits(cutoff))

    def _follow_guide(self) -> None:
        """The first guide is rounded, and each later one while there is no solution."""
        guide = self._board.guide
        is_wanted = self._guide is None or (self._board.values is None and not self._jobs)
        if guide is not None and guide is not self._guide and is_wanted:
            self._guide = guide
            self._jobs.append(Rounding(guide, None, self._space, self._workers).run)

    def _next_job(self) -> Job | None:
        improvement = self._improvement
        if self._jobs:
            return self._jobs.popleft()
        if self._running_jobs or self._awaits_root:
            return None
        if improvement.has_outgrown:
            improvement.has_outgrown = False
            return self._prove
        if self._board.values is None:
            if self._fresh_starts:
                return self._fresh_starts.popleft()
            # Afterwards, the blocks may be known, and RENS goes other ways by chance.
            self._jobs.extend([self._build_by_blocks, self._round_root])
            return self._prove
        patience = _FRESH_START_AFTER + _FRESH_START_PER_NONZERO * self._nonzeros
        if self._fresh_starts and improvement.stalled > patience and self._space.has_wide_gap:
            improvement.stalled = 0.0
            return self._fresh_starts.popleft()
        return None

    def _round_root(self, random: Generator) -> None:
        root = self._root
        if not root or root.values is None:
            return
        if self._nonzeros <= _BUILD_FIRST_FROM or self._space.has_wide_gap:
            Rounding(root.values, root.duals, self._space, self._workers).run(random)

    def _build_along_time(self, random: Generator) -> None:
        Construction(self._space.timeline, self._space, self._workers).run(random)

    def _build_by_blocks(self, random: Generator) -> None:
        space = self._space
        if space.blocks.done() and (found := space.blocks.result()):
            labels = space.presolved.reduced_labels(found.row_blocks, found.column_blocks)[1]
            order = Timeline(np.where(labels == BORDER, np.nan, labels), space.model.integer)
            Construction(order, space, self._workers, may_cut_off=False).run(random)

    def _prove(self, random: Generator) -> None:
        self._remark = prove(self._space, self._proof_seconds, int(random.integers(2**31)))
        self._proof_seconds *= 2
