"""The names of a file, stored compactly."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from decomp_toolkit.lazy_names import LazyNames

_BATCH = 1 << 14


class Names(LazyNames):
    """Names in one buffer, at a sixth of the memory of a list of strings."""

    def __init__(self, lines: bytes) -> None:
        self._lines = lines
        ends = np.flatnonzero(np.frombuffer(lines, np.uint8) == ord("\n")) + 1
        self._starts = np.append(0, ends).astype(np.min_scalar_type(len(lines)))

    def __len__(self) -> int:
        return len(self._starts) - 1

    def _name_at(self, at: int) -> str:
        return self._lines[self._starts[at] : self._starts[at + 1] - 1].decode()

    def __iter__(self) -> Iterator[str]:
        for first in range(0, len(self), _BATCH):
            start, end = self._starts[[first, min(first + _BATCH, len(self))]]
            yield from self._lines[start : end - 1].decode().split("\n")
