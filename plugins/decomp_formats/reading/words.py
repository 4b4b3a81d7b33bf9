"""Words as places in a buffer, so that the readers make no Python object for each nonzero."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, overload

import numpy as np

from .arrays import Array, ranges

PIECE = 8
"""Words are hashed and compared this many bytes at a time."""
PADDING = b" " * PIECE
_MASKS = np.array([(1 << 8 * length) - 1 for length in range(PIECE + 1)], np.uint64)
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)  # 2^64 / φ, as in Fibonacci hashing


def scrambled(keys: Array) -> Array:
    """A hash of 64-bit numbers, whose high bits are the good ones."""
    hashes: Array = keys * _GOLDEN
    hashes ^= hashes >> np.uint64(29)
    hashes *= _GOLDEN
    return hashes


def is_blank(data: Array) -> Array:
    """Which bytes `bytes.split` would split at."""
    blank: Array = (data == ord(" ")) | (data - np.uint8(9) < 5)
    return blank


class Words:
    """An array of words without NUL or line ends. Its `data` ends with `PADDING`."""

    def __init__(self, data: Array, starts: Array, lengths: Array) -> None:
        self.data, self.starts, self.lengths = data, starts, lengths

    @classmethod
    def of(cls, words: Sequence[bytes]) -> Words:
        """These words, in a buffer of their own."""
        lengths = np.fromiter(map(len, words), np.intp, len(words))
        data = np.frombuffer(b"".join(words) + PADDING, np.uint8)
        return cls(data, np.cumsum(lengths) - lengths, lengths)

    @classmethod
    def split(cls, text: bytes) -> Words:
        """The words between blanks."""
        data = np.frombuffer(text + PADDING, np.uint8)
        edges = np.flatnonzero(np.diff(is_blank(data), prepend=True))
        return cls(data, edges[::2].copy(), edges[1::2] - edges[::2])

    @classmethod
    def chained(cls, parts: Sequence[Words]) -> Words:
        """Several runs of words as one. None is empty, and each is in the order of its text."""
        texts = [part.data[part.starts[0] :] for part in parts]
        shifts = np.cumsum([0, *map(len, texts)])
        starts = [part.starts + (shifts[at] - part.starts[0]) for at, part in enumerate(parts)]
        return cls(*map(np.concatenate, (texts, starts, [part.lengths for part in parts])))

    def __len__(self) -> int:
        return len(self.starts)

    @overload
    def __getitem__(self, pick: int | np.integer[Any]) -> bytes: ...
    @overload
    def __getitem__(self, pick: slice | Array) -> Words: ...
    def __getitem__(self, pick: Any) -> bytes | Words:
        start, length = self.starts[pick], self.lengths[pick]
        if isinstance(start, np.ndarray):
            return Words(self.data, start, length)
        return self.data[start : start + length].tobytes()

    def __iter__(self) -> Iterator[bytes]:
        return iter(self.as_lines().split(b"\n")[:-1])

    def as_lines(self) -> bytes:
        """The words, each with a line end."""
        text = self.data[ranges(self.starts, self.lengths + 1)]
        text[np.cumsum(self.lengths + 1) - 1] = ord("\n")
        return text.tobytes()

    @cached_property
    def initials(self) -> Array:
        """Each word's first byte."""
        initials: Array = self.data[self.starts]
        return initials

    def _loaded(self, places: Array, lengths: Array) -> Array:
        """The bytes at these places as numbers, up to `PIECE` of them each."""
        windows: Array = np.ndarray(len(self.data) - PIECE + 1, "<u8", self.data, strides=(1,))
        loaded: Array = windows[places] & _MASKS.take(lengths, mode="clip")
        return loaded

    def _pieces(self) -> tuple[Array, Array, Array]:
        """The pieces of all words, how many bytes are left at each, and each word's first piece."""
        counts = -(-self.lengths // PIECE)
        offsets = PIECE * ranges(np.zeros_like(counts), counts)
        left = np.repeat(self.lengths, counts) - offsets
        pieces = self._loaded(np.repeat(self.starts, counts) + offsets, left)
        return pieces, left, np.cumsum(counts) - counts

    @cached_property
    def keys(self) -> Array:
        """A short word's own bytes. For a long one a hash, whose first byte is NUL."""
        keys = self._loaded(self.starts, self.lengths)
        if len(long := np.flatnonzero(self.lengths > PIECE)):
            pieces, left, firsts = self[long]._pieces()
            hashes = scrambled(scrambled(pieces) + left.astype(np.uint64))
            keys[long] = np.add.reduceat(hashes, firsts) & ~_MASKS[1]
        return keys

    def confirm(self, same_key: Array, at: Array, other: Callable[[Array], Words]) -> Array:
        """Which of the words `at` equal their counterparts, given which have the same key.

        `other` gives the counterparts for some indices into `at`.
        """
        if len(long := np.flatnonzero(same_key & (self.lengths[at] > PIECE))):
            ours, theirs = self[at[long]], other(long)
            same_key[long] = alike = ours.lengths == theirs.lengths
            if alike.any():
                (left, _, firsts), (right, _, _) = ours[alike]._pieces(), theirs[alike]._pieces()
                same_key[long[alike]] = np.logical_and.reduceat(left == right, firsts)
        return same_key

    def _leaders(self, pending: Array) -> tuple[Array, Array]:
        """For words in falling order, the first with a like hash, and whether that is the same."""
        keys, bits = self.keys[pending], len(pending).bit_length() + 1
        slots = (scrambled(keys) >> np.uint64(64 - bits)).view(np.int64)
        table = np.empty(1 << bits, np.int32)
        table[slots] = pending  # the last one written stays
        leaders = table[slots].astype(np.intp)
        return leaders, self.confirm(
            self.keys[leaders] == keys, pending, lambda i: self[leaders[i]]
        )

    def distinct(self) -> tuple[Words, Array]:
        """Each word once, in the order of first mention, and each word's index among those."""
        leaders, pending = np.empty(len(self), np.intp), np.arange(len(self) - 1, -1, -1)
        while len(pending):
            leaders[pending], settled = self._leaders(pending)
            pending = pending[~settled]
        firsts = np.flatnonzero(leaders == np.arange(len(self)))
        ranks = np.empty_like(leaders)
        ranks[firsts] = np.arange(len(firsts))
        return self[firsts], ranks[leaders]

    def mapped(self, function: Callable[[bytes], Any], dtype: Any) -> Array:
        """A function's value for each word, with one call for equal words."""
        distinct, which = self.distinct()
        values: Array = np.fromiter(map(function, distinct), dtype, len(distinct))[which]
        return values

    def looked_up(self, table: Mapping[bytes, int]) -> Array:
        """Each word's value in a table, or −1."""
        return self.mapped(lambda word: table.get(word, -1), np.int32)
