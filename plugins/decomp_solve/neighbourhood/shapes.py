"""The neighbourhoods that need no blocks. Each picks about a given share of the integer columns."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from numpy.random import Generator
from scipy.sparse.csgraph import dijkstra

from decomp_framework import Model
from decomp_toolkit.arrays import Floats, Ints, Mask, entry_rows

from .periods import Timeline
from .workspace import INTEGRAL, Workspace

Shape = Callable[[float, Floats, Generator], Mask]
"""From a share, the present solution and a source of chance, to the columns that are set free."""

NOISE = 0.3
"""How much chance blurs the order of nearness, so that one seed gives many neighbourhoods."""
_GOLDEN_STEP = (math.sqrt(5) - 1) / 2
"""Steps of this length around a circle fall as evenly as any can."""
_MARGIN = 0.25
"""The continuous columns are free for this share of a window's width before it and after it."""
_LEAST_MARGIN = 0.02
_OUTER_POWER = 0.3
"""Of a neighbourhood within another, the outer one has the share to this power."""
_MOST_OUTER_RATIO = 8.0
"""But a window is at most so many times the share, since all of its LP has to be solved."""
_TIMELESS_CHANCE = 0.25
"""How often a window frees the capacities too, which brings in all of their rows."""


def least(order: Floats, integer: Mask, share: float) -> Mask:
    """The columns that come no later in this order than a share of the integer ones."""
    return np.asarray(order <= np.quantile(order[integer], share, method="lower"))


class Regions:
    """Nearness in the graph of rows and columns."""

    def __init__(self, model: Model) -> None:
        a, self._integer, self.rows = model.coefficients, model.integer, model.shape[0]
        rows, columns, lines = entry_rows(a), a.indices, sum(model.shape)
        # A step through a long row says little about nearness.
        length = np.log1p(np.diff(a.indptr)[rows]) + np.log1p(np.bincount(columns)[columns])
        graph = sp.csr_array((length, (rows, self.rows + columns)), (lines, lines))
        self.graph = (graph + graph.T).tocsr()

    def distances(self, lines: Ints) -> Floats:
        """From the nearest of these lines, counted rows first, to each column."""
        distances: Floats = dijkstra(self.graph, indices=lines, min_only=True)[self.rows :]
        return distances

    def around(self, lines: Ints, share: float, random: Generator) -> Mask:
        """The columns nearest to one of these lines."""
        distances = self.distances(random.choice(lines, 1))
        distances = np.minimum(distances, distances[np.isfinite(distances)].max(initial=0) + 1)
        return least(distances + NOISE * random.random(len(distances)), self._integer, share)

    def region(self, share: float, point: Floats, random: Generator) -> Mask:
        return self.around(self.rows + np.flatnonzero(self._integer), share, random)


class Windows:
    """Windows of time, which in turn cover the horizon evenly."""

    def __init__(self, timeline: Timeline, integer: Mask) -> None:
        self._timeline, self._integer, self._turns = timeline, integer, itertools.count()

    def window(self, share: float, point: Floats, random: Generator) -> Mask:
        timeline = self._timeline
        centre = np.clip(next(self._turns) * _GOLDEN_STEP % 1, share / 2, 1 - share / 2)
        distances = np.where(timeline.timeless, np.inf, abs(timeline.places - centre))
        radius = max(share / 2, distances[self._integer].min())
        margin = max(_MARGIN * share, _LEAST_MARGIN, 1.5 / timeline.periods)
        free = distances <= radius + margin * ~self._integer
        return np.asarray(free | (timeline.timeless & (random.random() < _TIMELESS_CHANCE)))

    def window_of(self, inner: Shape) -> Shape:
        """A longer window, in which only some of the integer columns are free."""

        def shape(share: float, point: Floats, random: Generator) -> Mask:
            part = min(share**_OUTER_POWER, _MOST_OUTER_RATIO * share)
            chosen = inner(share / part, point, random) | ~self._integer
            return np.asarray(chosen & self.window(part, point, random))

        return shape


class Cores:
    """Where the solution differs from the root LP's (RINS: Danna, Rothberg and Le Pape, 2005)."""

    def __init__(self, relaxed: Floats, reduced_costs: Floats, integer: Mask) -> None:
        self._relaxed, self._integer = relaxed, integer
        sizes = abs(reduced_costs).round(6)
        self._reduced_cost_rank = np.searchsorted(np.sort(sizes[integer]), sizes) / integer.sum()

    def core(self, share: float, point: Floats, random: Generator) -> Mask:
        """The columns that differ, and then those with the least reduced costs."""
        differs = abs(point - self._relaxed) > INTEGRAL
        order = np.where(differs, 0.0, self._reduced_cost_rank)
        order += NOISE * share * random.random(len(point))
        return least(order, self._integer, share)

    def core_and_used(self, share: float, point: Floats, random: Generator) -> Mask:
        return np.asarray(self.core(share, point, random) | (point != 0) | ~self._integer)

    def core_of(self, outer: Shape) -> Shape:
        """Of more blocks than could be solved at once, the core and what is in use."""

        def shape(share: float, point: Floats, random: Generator) -> Mask:
            part = share**_OUTER_POWER
            inner = self.core_and_used(share / part, point, random)
            return np.asarray(inner & outer(part, point, random))

        return shape


class Differences:
    """Where the solution differs from other points. If that is too much, a part of it."""

    def __init__(self, space: Workspace, regions: Regions) -> None:
        self._space, self._regions, self._integer = space, regions, space.model.integer

    def crossover(self, share: float, point: Floats, random: Generator) -> Mask:
        """From other good solutions (Rothberg, 2007), as many as the share allows."""
        pool, differs = self._space.pool(), np.zeros(len(point), bool)
        for other in random.permutation(len(pool)):
            differs |= self._integer & (abs(pool[other] - point) > INTEGRAL)
            if differs.sum() >= share * self._integer.sum():
                break
        return self._fitted(differs, share, random)

    def guided(self, share: float, point: Floats, random: Generator) -> Mask:
        """From the board's guide, such as Dantzig-Wolfe's fractional point."""
        guide = self._space.board.guide
        assert guide is not None
        differs = self._integer & (abs(self._space.reduced(guide) - point) > INTEGRAL)
        return self._fitted(differs, share, random)

    def _fitted(self, differs: Mask, share: float, random: Generator) -> Mask:
        """The part nearest to one of them, or all of them and their nearest neighbours."""
        lines = self._regions.rows + np.flatnonzero(differs if differs.any() else self._integer)
        wanted = share * self._integer.sum()
        if differs.sum() > wanted or not differs.any():
            distances = self._regions.distances(random.choice(lines, 1))
            distances[~differs & differs.any()] = np.inf
        else:
            distances = self._regions.distances(lines)
        farthest = distances[np.isfinite(distances)].max(initial=0) + 1
        blur = 1 + NOISE * random.random(len(differs))
        return least((np.minimum(distances, 2 * farthest) + 1) * blur, self._integer, share)
