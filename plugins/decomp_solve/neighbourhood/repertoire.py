"""The kinds of neighbourhood that suit a model. More join as the board learns more."""

from __future__ import annotations

import threading
from collections.abc import Callable
from functools import cached_property

import numpy as np

from decomp_toolkit.arrays import Floats

from .block_shapes import BlockShapes
from .learning import Kept, Kind, Learner
from .shapes import Cores, Differences, Regions, Shape, Windows
from .workspace import Workspace

_FIRST_INTEGERS = 30
"""The size that each kind starts from. A try that is too small costs far less than a large one."""
_FIRST_INTEGERS_PER_NONZERO = 8e-4
"""But in a large model every try has its price."""
_FIRST_SHARE = 0.3
"""But at most this share of the integer columns."""
_FIRST_WINDOW_NONZEROS = 20_000
"""The size that windows start from in a large model, where their LP is what takes the time."""
_LARGE = 50_000
"""With more nonzeros, it pays to fix the continuous columns outside a window too."""
_HUGE = 400_000
"""With more, no try can afford the LP of all continuous columns."""
_SPARSE = 0.3
"""With fewer of the integer columns in use, fixing only those leaves much to choose."""
_LEAST_PARENTS = 3


class Repertoire:
    def __init__(self, space: Workspace) -> None:
        self.learner, self._space = Learner(), space
        self._integer, self._lock = space.model.integer, threading.Lock()
        first = _FIRST_INTEGERS + _FIRST_INTEGERS_PER_NONZERO * space.model.coefficients.nnz
        self._share = min(first / self._integer.sum(), _FIRST_SHARE)
        self._window_share = _FIRST_WINDOW_NONZEROS / max(space.model.coefficients.nnz, _LARGE)
        self._is_large = space.model.coefficients.nnz > _LARGE and not self._integer.all()
        self._awaited: list[Callable[[], bool]] = [
            self._add_windows,
            self._add_cores,
            self._add_blocks,
            self._add_cores_of_blocks,
            self._add_crossover,
            self._add_guided,
        ]
        """Each adds its kinds and returns True, once it has what they need."""
        self._cores: Cores | None = None
        self._block_shapes: BlockShapes | None = None

    def update(self, point: Floats) -> None:
        with self._lock:
            self._is_sparse = np.mean(point[self._integer] != 0) < _SPARSE
            self._awaited = [add for add in self._awaited if not add()]

    @cached_property
    def _regions(self) -> Regions:
        return Regions(self._space.model)

    def _add(self, name: str, shape: Shape, *ways: Kept, share: float = 0.0) -> None:
        is_huge = self._space.model.coefficients.nnz > _HUGE and self._space.timeline.periods > 1
        pays = {
            Kept.ALL: not self._integer.all(),
            Kept.INTEGERS: not (is_huge and self._is_large),
            Kept.NONZEROS: self._is_sparse and not self._is_large,
        }
        for kept in ways:
            if pays[kept]:
                self.learner.add(Kind(name, shape, kept, share or self._share))

    def _windows(self) -> Windows | None:
        """Each kind has its own, so that each covers the horizon evenly."""
        timeline = self._space.timeline
        return Windows(timeline, self._integer) if timeline.periods > 1 else None

    def _add_windows(self) -> bool:
        if not (windows := self._windows()):
            self._add("region", self._regions.region, Kept.INTEGERS, Kept.NONZEROS)
        elif self._is_large:
            self._add("window", windows.window, Kept.ALL, share=self._window_share)
        else:
            self._add("window", windows.window, Kept.ALL, Kept.INTEGERS)
        return True

    def _add_cores(self) -> bool:
        space, root = self._space, self._space.board.relaxation
        if not root or root.values is None or root.duals is None:
            return False
        reduced_costs = space.original.objective - root.duals @ space.original.coefficients
        relaxed = space.reduced(root.values)
        self._cores = cores = Cores(relaxed, reduced_costs[space.presolved.columns], self._integer)
        if self._is_large and (windows := self._windows()):
            shape = windows.window_of(cores.core_and_used)
            self._add("core of a window", shape, Kept.ALL, share=self._window_share / 3)
        self._add("core", cores.core, Kept.INTEGERS)
        return True

    def _add_blocks(self) -> bool:
        space = self._space
        if not space.blocks.done():
            return False
        if not (found := space.blocks.result()):
            if self._windows():
                self._add("region", self._regions.region, Kept.INTEGERS, Kept.NONZEROS)
            return True
        space.board.post_blocks(found)
        labels = space.presolved.reduced_labels(found.row_blocks, found.column_blocks)
        self._block_shapes = shapes = BlockShapes(*labels, self._integer, self._regions)
        if len(shapes.border):
            self._add("border region", shapes.border_region, Kept.INTEGERS, Kept.NONZEROS)
        if shapes.blocks > 1:
            self._add("random blocks", shapes.random_blocks, Kept.INTEGERS, Kept.ALL)
            if self._is_large and (windows := self._windows()):
                shape = windows.window_of(shapes.random_blocks)
                self._add("blocks in a window", shape, Kept.ALL, share=self._window_share / 2)
            if shapes.has_relatives:
                self._add("related blocks", shapes.related_blocks, Kept.INTEGERS, Kept.ALL)
        if len(shapes.border) > 1:
            self._add("slices", shapes.slices, Kept.INTEGERS, Kept.NONZEROS)
            self._add("patch", shapes.patch, Kept.INTEGERS, Kept.NONZEROS)
        return True

    def _add_cores_of_blocks(self) -> bool:
        if not (self._cores and self._block_shapes):
            return False
        shape = self._cores.core_of(self._block_shapes.random_blocks)
        self._add("core of blocks", shape, Kept.INTEGERS)
        return True

    def _add_crossover(self) -> bool:
        if len(self._space.pool()) < _LEAST_PARENTS:
            return False
        self._add("crossover", Differences(self._space, self._regions).crossover, Kept.INTEGERS)
        return True

    def _add_guided(self) -> bool:
        if self._space.board.guide is None:
            return False
        self._add("guided", Differences(self._space, self._regions).guided, Kept.INTEGERS)
        return True
