"""A hash table of names that works on arrays, at a quarter of the memory of a `dict`."""

from __future__ import annotations

import numpy as np

from .arrays import Array, Growing
from .words import PADDING, PIECE, Words, scrambled

_BATCH = 1 << 15
_EMPTY = -1


class Table:
    """Numbers names from 0, in the order in which they are added."""

    def __init__(self) -> None:
        self._text = bytearray(PADDING)
        self._starts, self._keys = Growing(np.int64), Growing(np.uint64)
        self._starts.add([0])
        self._slots = np.full(64, _EMPTY, np.int32)
        self._as_dict: dict[bytes, int] = {}

    def __len__(self) -> int:
        return len(self._keys)

    def __contains__(self, name: bytes) -> bool:
        return bool(self.find(Words.of([name]))[0] >= 0)

    def as_lines(self) -> bytes:
        """The names in their order, each with a line end."""
        return bytes(memoryview(self._text)[:-PIECE])

    def as_dict(self) -> dict[bytes, int]:
        """For many look-ups of single names."""
        if (known := len(self._as_dict)) < len(self):
            new = self._names(np.arange(known, len(self)))
            self._as_dict.update(zip(new, range(known, len(self)), strict=True))
        return self._as_dict

    def find(self, names: Words) -> Array:
        """The number of each name, or −1."""
        numbers, pending = np.full(len(names), _EMPTY, np.int32), np.arange(len(names))
        slots, step = self._home(names.keys), 0
        while len(pending) and len(self):
            found = self._slots.take(slots)
            same = self._holds(found, names)
            numbers[pending] = np.where(same, found, _EMPTY)
            unsettled, step = (~same & (found != _EMPTY)).nonzero()[0], step + 1
            pending, names = pending[unsettled], names[unsettled]
            slots = (slots[unsettled] + step) & (len(self._slots) - 1)
        return numbers

    def add(self, names: Words) -> Array:
        """The number of each name. A new one gets the next."""
        numbers = self.find(names)
        if len(missing := np.flatnonzero(numbers == _EMPTY)):
            new, which = names[missing].distinct()
            first = len(self)
            numbers[missing] = first + which
            self._starts.add(len(self._text) - PIECE + np.cumsum(new.lengths + 1))
            self._text[-PIECE:] = new.as_lines() + PADDING
            self._keys.add(new.keys)
            if 3 * len(self) > len(self._slots):
                first, self._slots = 0, np.full(4 << len(self).bit_length(), _EMPTY, np.int32)
            for start in range(first, len(self), _BATCH):
                self._place(start, min(start + _BATCH, len(self)))
        return numbers

    def _names(self, numbers: Array) -> Words:
        starts = self._starts.view()
        lengths = starts[numbers + 1] - starts[numbers] - 1
        return Words(np.frombuffer(self._text, np.uint8), starts[numbers], lengths)

    def _holds(self, numbers: Array, names: Words) -> Array:
        same_key = (self._keys.view().take(numbers) == names.keys) & (numbers != _EMPTY)
        return names.confirm(same_key, lambda long: self._names(numbers[long]))

    def _home(self, keys: Array) -> Array:
        shift = np.uint64(65 - len(self._slots).bit_length())
        return (scrambled(keys) >> shift).view(np.int64)

    def _place(self, first: int, end: int) -> None:
        """Quadratic probing, which reaches every slot since their count is a power of two."""
        numbers = np.arange(first, end, dtype=np.int32)
        slots, step = self._home(self._keys.view()[first:end]), 0
        while len(numbers):
            held = self._slots.take(slots)
            self._slots[slots] = np.where(held == _EMPTY, numbers, held)
            lost, step = (self._slots.take(slots) != numbers).nonzero()[0], step + 1
            numbers, slots = numbers[lost], (slots[lost] + step) & (len(self._slots) - 1)
