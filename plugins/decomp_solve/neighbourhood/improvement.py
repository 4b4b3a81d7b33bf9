"""One try: free a neighbourhood of the best solution, solve that MIP, and learn from it."""

from __future__ import annotations

import time

import numpy as np
from numpy.random import Generator

from decomp_toolkit.arrays import Floats, Mask

from .learning import Kept, Kind
from .repertoire import Repertoire
from .subproblems import Effort, solve_in_pieces
from .workers import Workers
from .workspace import Workspace

_FIRST_SECONDS = 0.3
"""The least CPU time of a try. More lets it be larger, but there are fewer."""
_SECONDS_PER_NONZERO = 5e-6
_MOST_SECONDS = 20.0
_STAGNATION_SHARE = 0.1
"""A try may take this share of the CPU time since the last gain, so stalls bring larger ones."""
_LONG_TRY = 0.7
"""From so many seconds, half of the tries use the back end's costlier heuristics."""
_GAP_SHARE = 0.1
_LEAST_GAIN = 1e-9


class Improvement:
    def __init__(self, space: Workspace, repertoire: Repertoire, workers: Workers) -> None:
        self._space, self._repertoire, self._workers = space, repertoire, workers
        self._least_seconds = _FIRST_SECONDS + _SECONDS_PER_NONZERO * space.model.coefficients.nnz
        self.stalled = 0.0
        """The CPU seconds of the tries since the last gain."""
        self.has_outgrown = False
        """Whether a neighbourhood has grown to be the model itself."""

    def try_once(self, base: Floats, random: Generator) -> None:
        space, learner, began = self._space, self._repertoire.learner, time.thread_time()
        point = space.reduced(base)
        self._repertoire.update(point)
        allowed = min(self._least_seconds + _STAGNATION_SHARE * self.stalled, _MOST_SECONDS)
        kind = learner.next_kind(allowed)
        free = self._free(kind, point, random)
        rest = space.rest(free, point, keeps_point=True)
        is_quick = allowed < _LONG_TRY or random.random() < 0.5
        gap, seed = _GAP_SHARE * space.board.gap, int(random.integers(2**31))
        effort, preparing = Effort(allowed, gap, seed, is_quick), time.thread_time() - began
        found = solve_in_pieces(
            rest.model, point[free], effort, space.context, self._workers, is_start=True
        )
        assert found.values is not None
        gain, seconds = self._gain(rest.completed(found.values), base), preparing + found.seconds
        self.stalled = 0.0 if gain else self.stalled + seconds
        self.has_outgrown |= bool(found.is_proved and free.all())
        learner.learn(kind, gain, seconds, allowed, is_proved=found.is_proved)

    def _free(self, kind: Kind, point: Floats, random: Generator) -> Mask:
        if kind.share == 1:
            return np.ones(len(point), bool)
        free = kind.shape(kind.share, point, random)
        if kind.kept is not Kept.ALL:
            free |= ~self._space.model.integer
        if kind.kept is Kept.NONZEROS:
            free |= point == 0
        return free

    def _gain(self, point: Floats, base: Floats) -> float:
        """Post the point if it is better than `base`, which is in the board's terms."""
        space, latest = self._space, self._space.board.values
        before = float((space.original.objective * base).sum()) + space.original.offset
        gain = before - space.value(point)
        if gain <= _LEAST_GAIN * abs(before) or not space.post(point):
            return 0.0
        if latest is not base and latest is not None:
            # The board has moved on meanwhile, and both changes may well fit together.
            space.post(np.where(point != space.reduced(base), point, space.reduced(latest)))
        return gain
