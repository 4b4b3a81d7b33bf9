"""Small tools for arrays that grow while a file is read."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def objects(items: Sequence[Any]) -> Array:
    """A flat array of the items, even if they are sequences."""
    return np.fromiter(items, object, len(items))


def ranges(starts: Array, lengths: Array) -> Array:
    """The indices of several ranges, one range after another."""
    offsets: Array = np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)
    offsets += np.arange(len(offsets))
    return offsets


class Growing:
    """An array that is built piece by piece, without a second copy at the end."""

    def __init__(self, dtype: Any) -> None:
        self._dtype = np.dtype(dtype)
        self._buffer = bytearray()

    def __len__(self) -> int:
        return len(self._buffer) // int(self._dtype.itemsize)

    def add(self, values: Any) -> None:
        """Append one value or several."""
        self._buffer += np.ascontiguousarray(values, self._dtype).data

    def view(self) -> Array:
        """The array so far. Nothing can be added while the view lives."""
        return np.frombuffer(self._buffer, self._dtype)

    def take(self) -> Array:
        """The array so far, which leaves this one empty."""
        taken, self._buffer = self.view(), bytearray()
        return taken


class Entries:
    """The nonzeros that a reader has found so far."""

    def __init__(self, dtype: Any = float) -> None:
        self._parts = Growing(np.int32), Growing(np.int32), Growing(dtype)

    def add(self, rows: Any, columns: Any, values: Any) -> None:
        """Append nonzeros."""
        for part, new in zip(self._parts, (rows, columns, values), strict=True):
            part.add(new)

    def take(self) -> tuple[Array, Array, Array]:
        """The rows, columns and values so far, which leaves this empty."""
        rows, columns, values = (part.take() for part in self._parts)
        return rows, columns, values
