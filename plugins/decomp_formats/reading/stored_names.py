"""The names of a file, stored compactly."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import overload

import numpy as np

_BATCH = 1 << 14


class Names(Sequence[str]):
    """Names in one buffer, at a sixth of the memory of a list of strings."""

    def __init__(self, lines: bytes) -> None:
        self._lines = lines
        ends = np.flatnonzero(np.frombuffer(lines, np.uint8) == ord("\n")) + 1
        self._starts = np.append(0, ends).astype(np.min_scalar_type(len(lines)))

    def __len__(self) -> int:
        return len(self._starts) - 1

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        at = range(len(self))[index]
        if isinstance(at, range):
            return [self[each] for each in at]
        return self._lines[self._starts[at] : self._starts[at + 1] - 1].decode()

    def __iter__(self) -> Iterator[str]:
        for first in range(0, len(self), _BATCH):
            start, end = self._starts[[first, min(first + _BATCH, len(self))]]
            yield from self._lines[start : end - 1].decode().split("\n")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, list | tuple | Names) and list(self) == list(other)

    def __repr__(self) -> str:
        return repr(self[:]) if len(self) <= 20 else f"<{len(self)} names from {self[0]!r}>"
