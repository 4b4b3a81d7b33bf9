"""What each thread does next: build a solution while that is promising, and else improve one."""

from __future__ import annotations

import math
import threading
import time
from collections import deque
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from decomp_framework import BORDER, Board, Context, Matrix, Outcome
from decomp_toolkit.arrays import Floats

from .construction import construct
from .improvement import Improvement
from .periods import Timeline
from .proving import prove
from .reduced_costs import ReducedCosts
from .repertoire import Repertoire
from .rounding import Rounding
from .workers import Workers, in_background
from .workspace import Workspace

Job = Callable[[Generator], object]

_LP_PATIENCE = 0.5
_LP_PATIENCE_PER_NONZERO = 5e-5
"""Seconds for which the root LP is waited for, since it leads to a far better start."""
_FRESH_START_AFTER = 2.0
"""CPU seconds without a gain, after which a solution is built from nothing."""
_FRESH_START_PER_NONZERO = 1e-4
_LIMITS_STEP = 0.9
"""The reduced costs are asked again when the gap to the root LP has shrunk by this factor."""


class NeighbourhoodSearch:
    def __init__(self, matrix: Matrix, board: Board, context: Context) -> None:
        self._board, self._context, self._nonzeros = board, context, matrix.nonzeros
        self._root = in_background(board.root_lp)
        self._space, self._workers = Workspace(matrix, board, context), Workers(context)
        self._deadline = (
            time.monotonic() + _LP_PATIENCE + _LP_PATIENCE_PER_NONZERO * matrix.nonzeros
        )
        self._lock = threading.Lock()
        self._jobs: deque[Job] = deque()
        self._running = 0
        self._fresh_starts: deque[Job] = deque([self._build_along_time, self._build_by_blocks])
        self._has_root = False
        self._guide: Floats | None = None
        self._reduced_costs: ReducedCosts | None = None
        self._limits_gap, self._proof_seconds = math.inf, _FRESH_START_AFTER
        self._remark: str | None = None

    def run(self) -> str | None:
        space = self._space
        if not space.model.integer.any():
            return prove(space, math.inf)
        self._blocks = in_background(self._board.blocks)
        self._repertoire = Repertoire(space, self._blocks)
        self._improvement = Improvement(space, self._repertoire, self._workers)
        self._workers.run(self._step, lambda: space.is_over or self._remark is not None)
        return self._remark

    def _step(self, random: Generator) -> bool:
        with self._lock:
            self._follow_board()
            job = self._next_job()
            self._running += job is not None
        if job:
            before = self._board.objective
            job(random)
            with self._lock:
                self._running -= 1
            if self._board.objective < before:
                self._repertoire.learner.forget_gains()
        elif (base := self._board.values) is not None and not self._awaits_root():
            self._improvement.try_once(base, random)
        else:
            return False
        return True

    def _awaits_root(self) -> bool:
        is_settled = self._has_root or self._root.done()
        return not is_settled and time.monotonic() < self._deadline

    def _follow_board(self) -> None:
        board, space = self._board, self._space
        root = board.relaxation or (self._root.result() if self._root.done() else None)
        if root and root.outcome is Outcome.OPTIMAL and root.values is not None:
            if not self._has_root:
                self._has_root = True
                self._jobs.append(Rounding(root.values, root.duals, space, self._workers).run)
                if root.duals is not None:
                    self._reduced_costs = ReducedCosts(space.original, root.duals, root.values)
            gap = board.cutoff - root.bound
            if self._reduced_costs and gap < _LIMITS_STEP * self._limits_gap:
                self._limits_gap = gap
                board.post_limits(*self._reduced_costs.limits(board.cutoff))
        is_new = board.guide is not self._guide
        if is_new and board.guide is not None and (self._guide is None or board.values is None):
            self._guide = board.guide
            self._jobs.append(Rounding(board.guide, None, space, self._workers).run)

    def _next_job(self) -> Job | None:
        improvement = self._improvement
        if self._jobs:
            return self._jobs.popleft()
        if self._running or self._awaits_root():
            return None
        if improvement.has_outgrown:
            improvement.has_outgrown = False
            return self._prove
        if self._board.values is None:
            return self._fresh_starts.popleft() if self._fresh_starts else self._prove
        patience = _FRESH_START_AFTER + _FRESH_START_PER_NONZERO * self._nonzeros
        if self._fresh_starts and improvement.stalled > patience:
            improvement.stalled = 0.0
            return self._fresh_starts.popleft()
        return None

    def _build_along_time(self, random: Generator) -> None:
        construct(self._space.timeline, self._space, self._workers, random)

    def _build_by_blocks(self, random: Generator) -> None:
        space = self._space
        if self._blocks.done() and (found := self._blocks.result()):
            labels = space.presolved.reduced_labels(found.row_blocks, found.column_blocks)[1]
            order = Timeline(np.where(labels == BORDER, np.nan, labels), space.model.integer)
            construct(order, space, self._workers, random, may_cut_off=False)

    def _prove(self, random: Generator) -> None:
        self._proof_seconds *= 2
        self._remark = prove(self._space, self._proof_seconds, int(random.integers(2**31)))
