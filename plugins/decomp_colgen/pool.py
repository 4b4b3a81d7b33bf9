"""The pool of generated patterns. Most of them never enter the master."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from decomp_framework import Problem
from decomp_toolkit.compiling import in_place

from .patterns import Floats, Masks, neighbours

_BITS = np.unpackbits(np.arange(256, dtype=np.uint8)[None, :], axis=0).astype(float)


class PatternPool:
    """Every pattern found so far, once each, with its neighbours. An index stays valid."""

    def __init__(self, problem: Problem) -> None:
        assert problem.blocks
        self.problem, self.blocks = problem, problem.blocks
        self._lines = sum(problem.matrix.shape)
        self._known: dict[bytes, int] = {}
        self._packed = np.zeros((0, 2, -(-self._lines // 8)), np.uint8)

    def __len__(self) -> int:
        return len(self._known)

    def add(self, patterns: Masks) -> list[int]:
        """Keep the new ones among some feasible patterns. Returns the index of each."""
        first, packed = len(self), np.packbits(patterns, axis=1)
        indices = [self._known.setdefault(bits.tobytes(), len(self._known)) for bits in packed]
        if len(self) > len(self._packed):
            self._packed = np.pad(self._packed, ((0, len(self)), (0, 0), (0, 0)))
        if len(self) > first:
            self._packed[indices, 0] = packed
            fresh = slice(first, len(self))
            around = neighbours(self.problem, self.patterns(fresh))
            self._packed[fresh, 1] = np.packbits(around, axis=1)
        return indices

    def patterns(self, indices: Any) -> Masks:
        """The patterns at these indices."""
        return np.unpackbits(self._packed[indices, 0], axis=1, count=self._lines).view(bool)

    def usage(self, indices: Any) -> Floats:
        """The master's coefficients: a pattern uses up its lines, and 1/k of each neighbour."""
        bits = np.unpackbits(self._packed[indices], axis=2, count=self._lines)
        usage: Floats = bits[:, 0] + bits[:, 1] / self.blocks
        return usage

    def totals(self, inside: Floats, around: Floats) -> Floats:
        """For each pattern, the sum of `inside` over its lines and `around` over its neighbours."""
        width = self._packed.shape[2]
        weights, totals = np.zeros((2, 8 * width)), np.zeros(len(self))
        weights[:, : self._lines] = inside, around
        _look_up(self._packed.reshape(-1, 2 * width), weights.reshape(-1, 8) @ _BITS, totals)
        return totals


@in_place
def _look_up(packed: NDArray[np.uint8], tables: Floats, totals: Floats) -> None:
    """Add up eight lines at a time, from a table for each byte."""
    for pattern in range(len(totals)):
        total = 0.0
        for byte in range(len(tables)):
            total += tables[byte, packed[pattern, byte]]
        totals[pattern] = total
