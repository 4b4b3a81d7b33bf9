"""The price of breaking a row, which starts near the ordinary costs and rises as needed.

A model's own penalties are capped at the same price. Their full size would give cuts so steep that
the master could no longer tell the ordinary costs apart.
"""

from __future__ import annotations

import numpy as np

from decomp_toolkit.arrays import Floats

from .planes import Unsolved

_GROWTH = 10.0
_MOST_GROWTH = 1e9
_GULF = 300.0
"""Costs are taken for penalties if they are so many times all lower ones."""
_LEAST_PENALTY = 1e4


class Penalty:
    def __init__(self, costs: Floats) -> None:
        sizes = np.sort(abs(costs[costs != 0]))
        largest = float(sizes[-1]) if len(sizes) else 1.0
        gulfs = np.flatnonzero((sizes[1:] >= _GULF * sizes[:-1]) & (sizes[1:] >= _LEAST_PENALTY))
        self.largest_ordinary_cost = float(sizes[gulfs[-1]]) if len(gulfs) else largest
        self.value = self.largest_ordinary_cost * (_GROWTH if len(gulfs) else 1.0)
        self._most = max(_MOST_GROWTH * self.value, _GULF * largest)

    def grow(self) -> None:
        if self.value >= self._most:
            raise Unsolved("no first stage was found that all subproblems can follow")
        self.value *= _GROWTH
