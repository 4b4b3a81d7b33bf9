"""The kinds of neighbourhood. Each picks about a given share of the model's columns."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from numpy.random import Generator
from scipy.sparse.csgraph import dijkstra

from decomp_framework import BORDER, Decomposition, Solution
from decomp_toolkit.arrays import Floats, Mask

Shape = Callable[[float, Floats, Generator], Mask]
"""From a share, the present solution and a source of chance, to the columns that are set free."""

_IDLE_BLOCK_CHANCE = 0.2
"""How likely a block whose integer columns are all 0 is picked, beside one that is in use."""
_BLOCKS_PART = 0.3
_NOISE = 0.3
"""How much chance blurs the order of nearness, so that one seed gives many neighbourhoods."""


class Shapes:
    def __init__(self, found: Decomposition, lp: Solution) -> None:
        matrix, self._blocks, self._labels = found.matrix, found.blocks, found.column_blocks
        assert matrix.model
        self._integer, self._rows = matrix.model.integer, matrix.rows
        self._lp_values, self._reduced_cost_rank = lp.values, np.zeros(matrix.columns)
        """For each column, the rank of its reduced cost's size among the integer ones, up to 1."""
        if lp.duals is not None:
            sizes = abs(matrix.model.objective - lp.duals @ matrix.model.coefficients).round(9)
            self._reduced_cost_rank = (
                np.searchsorted(np.sort(sizes[self._integer]), sizes) / self._integer.sum()
            )
        rows, columns = matrix.entries()
        # A step through a long row says little about nearness.
        length = np.log1p(matrix.row_lengths[rows]) + np.log1p(matrix.column_lengths[columns])
        lines = matrix.rows + matrix.columns
        graph = sp.csr_array((length, (rows, matrix.rows + columns)), (lines, lines))
        self._graph = (graph + graph.T).tocsr()
        self._border = np.flatnonzero(found.line_blocks == BORDER)
        labels, ends = found.line_blocks, self._graph[self._border].tocoo()
        inside = labels[ends.col] != BORDER
        links = np.ones(inside.sum()), (labels[ends.col[inside]], ends.row[inside])
        self._touches = sp.csr_array(links, (found.blocks, len(self._border))).sign()
        """Which border lines each block touches."""
        self._to_border = self._distances(self._border) if len(self._border) else np.zeros(0)

    def all(self) -> dict[str, Shape]:
        shapes: dict[str, Shape] = {"region": self.region}
        if self._blocks > 1:
            shapes["random blocks"] = self.random_blocks
            if self._touches.nnz < 0.9 * math.prod(self._touches.shape):
                shapes["related blocks"] = self.related_blocks
        if len(self._border) > 1:
            shapes |= {"slices": self.slices, "patch": self.patch}
        if self._lp_values is not None:
            shapes |= {"core": self.core, "core of blocks": self.core_of_blocks}
        return shapes

    def _distances(self, seeds: np.ndarray) -> Floats:
        """From the nearest of these lines to each column."""
        distances: Floats = dijkstra(self._graph, indices=seeds, min_only=True)[self._rows :]
        return distances

    def _chances(self, point: Floats) -> Floats:
        used = np.bincount(self._labels + 1, self._integer & (point != 0), self._blocks + 1)[1:]
        chances = np.where(used > 0, 1.0, _IDLE_BLOCK_CHANCE)
        return np.asarray(chances / chances.sum())

    def _count(self, share: float, random: Generator) -> int:
        return min(max(int(share * self._blocks + random.random()), 1), self._blocks)

    def _columns_of(self, blocks: np.ndarray) -> Mask:
        return np.isin(self._labels, [*blocks, BORDER])

    def random_blocks(self, share: float, point: Floats, random: Generator) -> Mask:
        count = self._count(share, random)
        return self._columns_of(random.choice(self._blocks, count, False, self._chances(point)))

    def related_blocks(self, share: float, point: Floats, random: Generator) -> Mask:
        """A block, and those that share most of its rarer border lines."""
        touches = self._touches
        first = random.choice(self._blocks, p=self._chances(point))
        rarity = 1 / np.maximum(touches.sum(axis=0), 1)
        shared = touches @ (touches[[first]].toarray()[0] * rarity)
        likeness = shared / np.sqrt(np.maximum(touches @ rarity, 1e-9))
        likeness = (likeness + 1e-9) * random.lognormal(0, _NOISE, self._blocks)
        likeness[first] = np.inf
        return self._columns_of(np.argsort(-likeness)[: self._count(share, random)])

    def region(self, share: float, point: Floats, random: Generator) -> Mask:
        """The columns nearest to one border line, in all blocks: often a window of time."""
        seeds = self._border if len(self._border) else np.arange(self._rows)
        distances = self._distances(random.choice(seeds, 1))
        distances += _NOISE * random.random(len(distances))
        return np.asarray(distances <= np.quantile(distances[self._integer], share, method="lower"))

    def slices(self, share: float, point: Floats, random: Generator) -> Mask:
        """In all blocks, the columns that are as near to some border lines as to any other."""
        count = max(int(share * len(self._border) + random.random()), 1)
        seeds = random.choice(self._border, min(count, len(self._border)), False)
        return np.asarray(self._distances(seeds) <= self._to_border + _NOISE)

    def patch(self, share: float, point: Floats, random: Generator) -> Mask:
        """A region or slices within some blocks."""
        across, part = self.region if random.random() < 0.5 else self.slices, math.sqrt(share)
        return np.asarray(across(part, point, random) & self.random_blocks(part, point, random))

    def core(self, share: float, point: Floats, random: Generator) -> Mask:
        """The columns that differ from the LP's solution, and then those that it finds cheap."""
        assert self._lp_values is not None
        differs = abs(point - self._lp_values) > 1e-6
        order = np.where(differs, 0.0, self._reduced_cost_rank) + _NOISE * share * random.random(
            len(point)
        )
        return np.asarray(order <= np.quantile(order[self._integer], share, method="lower"))

    def core_of_blocks(self, share: float, point: Floats, random: Generator) -> Mask:
        """Of more blocks than could be solved at once, only the core."""
        part = share**_BLOCKS_PART
        in_use = self._integer & (point != 0)
        core = self.core(share / part, point, random) | in_use
        return np.asarray(core & self.random_blocks(part, point, random))
