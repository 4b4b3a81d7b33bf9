"""Frees a neighbourhood of the best solution, solves that MIP, and goes on, on every thread."""

from __future__ import annotations

import math
import threading
import time

import numpy as np
from numpy.random import Generator

from decomp_framework import Board, Context, Decomposition, Outcome
from decomp_toolkit.arrays import Floats, Mask
from decomp_toolkit.engines.timing import solve_for
from decomp_toolkit.reductions.fixing import Fixer

from .construction import construct
from .learning import Kept, Kind, Learner
from .shapes import Shapes

_FIRST_INTEGERS = 150
"""The size that each kind starts from."""
_FIRST_SECONDS = 0.3
"""The least CPU time of a try. More lets it be larger, but there are fewer."""
_MOST_SECONDS = 20.0
_SECONDS_PER_NONZERO = 2e-6
_STAGNATION_SHARE = 0.1
"""A try may take this share of the CPU time since the last gain, so stalls bring larger ones."""
_SPARSE = 0.3
"""With fewer of the integer columns in use, fixing only those leaves much to choose."""
_LONG_TRY = 0.7
_FRESH_START_AFTER = 2.0
"""CPU seconds without a gain, after which a solution is built from nothing, once."""
_LP_SECONDS = 2.0
_WAIT = 0.05


class NeighbourhoodSearch:
    def __init__(self, blocks: Decomposition, board: Board, context: Context) -> None:
        assert blocks.matrix.model
        self._model, self._blocks = blocks.matrix.model, blocks
        self._board, self._context = board, context
        self._fixer, self._once = Fixer(self._model), threading.Lock()
        self._least_seconds = _FIRST_SECONDS + _SECONDS_PER_NONZERO * blocks.matrix.nonzeros
        self._last_gain = time.process_time()

    def run(self) -> str | None:
        board, context = self._board, self._context
        if board.values is None:
            self._construct()
        while board.values is None:
            if context.stopped or board.bound == math.inf:
                return None
            time.sleep(_WAIT)
        self._learner, self._last_gain = Learner(self._kinds(board.values)), time.process_time()
        seeds = np.random.SeedSequence(context.settings.seed).spawn(context.settings.threads)
        context.map(self._go_on, map(np.random.default_rng, seeds))
        return None

    def _construct(self) -> None:
        if self._once.acquire(blocking=False):
            construct(self._blocks, self._board, self._context)

    def _kinds(self, point: Floats) -> list[Kind]:
        integer = self._model.integer
        share, kinds = min(_FIRST_INTEGERS / integer.sum(), 0.3), []
        relaxed = self._context.backend().load(self._model, relaxed=True)
        lp = solve_for(relaxed, _LP_SECONDS, self._context)
        for name, shape in Shapes(self._blocks, lp).all().items():
            ways = [Kept.INTEGERS]
            if name in ("random blocks", "related blocks") and not integer.all():
                ways.append(Kept.ALL)
            if name in ("region", "slices", "patch") and np.mean(point[integer] != 0) < _SPARSE:
                ways.append(Kept.NONZEROS)
            kinds += [Kind(name, shape, kept, share) for kept in ways]
        return kinds

    def _go_on(self, random: Generator) -> None:
        while not self._context.stopped and self._board.bound < self._board.cutoff:
            stalled = time.process_time() - self._last_gain
            if stalled > _FRESH_START_AFTER:
                self._construct()
            allowed = min(self._least_seconds + _STAGNATION_SHARE * stalled, _MOST_SECONDS)
            self._try(self._learner.next_kind(allowed), allowed, random)

    def _try(self, kind: Kind, allowed: float, random: Generator) -> None:
        board, context, began = self._board, self._context, time.thread_time()
        point = board.values
        assert point is not None
        before = float(self._model.objective @ point) + self._model.offset
        free = self._free(kind, point, random)
        rest = self._fixer.rest(free, point)
        # The back end's costlier heuristics pay only in a long try.
        is_quick = allowed < _LONG_TRY or random.random() < 0.5
        seed = int(random.integers(2**31))
        solver = context.backend().load(rest.model, repeated=is_quick, seed=seed)
        found = solve_for(solver, allowed, context, start=point[free], gap=0.1 * board.gap)
        gain = 0.0
        if found.values is not None and found.objective is not None:
            better = rest.completed(found.values)
            if found.objective < before - 1e-9 * abs(before) and self._post(better, point):
                gain, self._last_gain = before - found.objective, time.process_time()
        if free.all():
            board.post_bound(found.bound)
        is_proved = found.outcome is not Outcome.LIMIT
        self._learner.learn(kind, gain, time.thread_time() - began, allowed, is_proved=is_proved)

    def _free(self, kind: Kind, point: Floats, random: Generator) -> Mask:
        if kind.share == 1:
            return np.ones(len(point), bool)
        free = kind.shape(kind.share, point, random)
        if kind.kept is not Kept.ALL:
            free |= ~self._model.integer
        if kind.kept is Kept.NONZEROS:
            free |= point == 0
        return free

    def _post(self, better: Floats, base: Floats) -> bool:
        """If the board has moved on meanwhile, both changes may well fit together."""
        board, latest = self._board, self._board.values
        is_feasible = board.post_solution(better)
        if latest is not base and latest is not None:
            board.post_solution(np.where(better != base, better, latest))
        return is_feasible
