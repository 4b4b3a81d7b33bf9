"""The neighbourhoods that follow the blocks. Each picks about a given share of the columns."""

from __future__ import annotations

import math

import numpy as np
import scipy.sparse as sp
from numpy.random import Generator

from decomp_framework import BORDER
from decomp_toolkit.arrays import Floats, Ints, Mask

from .shapes import NOISE, Regions

_IDLE_BLOCK_CHANCE = 0.2
"""How likely a block whose integer columns are all 0 is picked, beside one that is in use."""
_ALL_RELATED = 0.9
"""If the blocks touch this share of the border, none is nearer to one than to another."""


class BlockShapes:
    def __init__(self, rows: Ints, columns: Ints, integer: Mask, regions: Regions) -> None:
        """`rows` and `columns` are the blocks of those lines."""
        self._labels, self._integer, self._regions = columns, integer, regions
        labels = np.r_[rows, columns]
        self.blocks = max(int(labels.max()) + 1, 1)
        self.border = np.flatnonzero(labels == BORDER)
        ends = regions.graph[self.border].tocoo()
        inside = labels[ends.col] != BORDER
        links = np.ones(inside.sum()), (labels[ends.col[inside]], ends.row[inside])
        self._touches = sp.csr_array(links, (self.blocks, len(self.border))).sign()
        """Which border lines each block touches."""
        self._to_border = regions.distances(self.border) if len(self.border) else np.zeros(0)
        self.has_relatives = self._touches.nnz < _ALL_RELATED * math.prod(self._touches.shape)

    def _chances(self, point: Floats) -> Floats:
        used = np.bincount(self._labels + 1, self._integer & (point != 0), self.blocks + 1)[1:]
        chances = np.where(used > 0, 1.0, _IDLE_BLOCK_CHANCE)
        return np.asarray(chances / chances.sum())

    def _count(self, share: float, random: Generator) -> int:
        return min(max(int(share * self.blocks + random.random()), 1), self.blocks)

    def _columns_of(self, blocks: Ints) -> Mask:
        return np.isin(self._labels, [*blocks, BORDER])

    def random_blocks(self, share: float, point: Floats, random: Generator) -> Mask:
        count = self._count(share, random)
        return self._columns_of(random.choice(self.blocks, count, False, self._chances(point)))

    def related_blocks(self, share: float, point: Floats, random: Generator) -> Mask:
        """A block, and those that share most of its rarer border lines."""
        touches = self._touches
        first = random.choice(self.blocks, p=self._chances(point))
        rarity = 1 / np.maximum(touches.sum(axis=0), 1)
        shared = touches @ (touches[[first]].toarray()[0] * rarity)
        likeness = shared / np.sqrt(np.maximum(touches @ rarity, 1e-9))
        likeness = (likeness + 1e-9) * random.lognormal(0, NOISE, self.blocks)
        likeness[first] = np.inf
        return self._columns_of(np.argsort(-likeness)[: self._count(share, random)])

    def border_region(self, share: float, point: Floats, random: Generator) -> Mask:
        """The columns nearest to one border line, in all blocks."""
        return self._regions.around(self.border, share, random)

    def slices(self, share: float, point: Floats, random: Generator) -> Mask:
        """In all blocks, the columns that are as near to some border lines as to any other."""
        count = max(int(share * len(self.border) + random.random()), 1)
        seeds = random.choice(self.border, min(count, len(self.border)), False)
        return np.asarray(self._regions.distances(seeds) <= self._to_border + NOISE)

    def patch(self, share: float, point: Floats, random: Generator) -> Mask:
        """A region or slices within some blocks."""
        across = self.border_region if random.random() < 0.5 else self.slices
        part = math.sqrt(share)
        return np.asarray(across(part, point, random) & self.random_blocks(part, point, random))
