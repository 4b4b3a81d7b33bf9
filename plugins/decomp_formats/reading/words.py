"""Words as places in a buffer, so that the readers make no Python object for each nonzero."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, overload

import numpy as np

from .arrays import Array, ranges

KEY = 8
"""A word of up to this many bytes is its own key."""
PIECE = 32
"""Longer words are hashed and compared this many bytes at a time."""
PADDING = b" " * PIECE
_PIECE_MASKS = (np.tri(PIECE + 1, PIECE, -1, np.uint8) * np.uint8(255)).view("<u8")
"""By length, the 64-bit numbers that keep so many bytes of a piece."""
_KEY_MASKS = _PIECE_MASKS[: KEY + 1, 0].copy()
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


def has_pair(text: bytes, pair: bytes) -> bool:
    """`pair in text` for two bytes, which is many times slower if one of them is common."""
    odd = np.frombuffer(text, "<u2", max(len(text) - 1, 0) // 2, offset=min(len(text), 1))
    even, wanted = np.frombuffer(text, "<u2", len(text) // 2), int.from_bytes(pair, "little")
    return bool((even == wanted).any() or (odd == wanted).any())


def line_ends(text: bytes) -> int:
    """How many there are. `bytes.count` takes several times as long."""
    return int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))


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
        edges = np.diff(is_blank(data), prepend=True).nonzero()[0]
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
        if not isinstance(start, np.ndarray):
            return self.data[start : start + length].tobytes()
        picked = Words(self.data, start, length)
        if "keys" in vars(self):
            picked.keys = self.keys[pick]
        return picked

    def __iter__(self) -> Iterator[bytes]:
        return iter(self.as_lines().split(b"\n")[:-1])

    def as_lines(self) -> bytes:
        """The words, each with a line end."""
        text = self.data.take(ranges(self.starts, self.lengths + 1))
        text[np.cumsum(self.lengths + 1) - 1] = ord("\n")
        return text.tobytes()

    @cached_property
    def initials(self) -> Array:
        """Each word's first byte."""
        initials: Array = self.data.take(self.starts)
        return initials

    def _windows(self, dtype: str) -> Array:
        """The item of this type that starts at each byte."""
        return np.ndarray(len(self.data) - PIECE + 1, dtype, self.data, strides=(1,))

    def _pieces(self) -> tuple[Array, Array, Array | None]:
        """The pieces of all words as rows of numbers, and how many bytes are left at each.

        The third item has each word's first piece, or is None if every word has only one.
        """
        places, left, firsts = self.starts, self.lengths, None
        if left.max() > PIECE:
            counts = -(-self.lengths // PIECE)
            offsets = PIECE * ranges(np.zeros_like(counts), counts)
            places, left = np.repeat(places, counts) + offsets, np.repeat(left, counts) - offsets
            firsts = np.cumsum(counts) - counts
        pieces = self._windows(f"V{PIECE}")[places].view("<u8").reshape(len(places), -1)
        pieces &= _PIECE_MASKS.take(left, axis=0, mode="clip")
        return pieces, left, firsts

    @cached_property
    def keys(self) -> Array:
        """A short word's own bytes. For a long one a hash, whose first byte is NUL."""
        keys: Array = self._windows("<u8")[self.starts]
        keys &= _KEY_MASKS.take(self.lengths, mode="clip")
        if len(long := (self.lengths > KEY).nonzero()[0]):
            pieces, left, firsts = self[long]._pieces()
            hashes = np.zeros(len(left), np.uint64)
            # From the end, so that the zeros after a word leave its hash at 0 and can be skipped.
            for numbers in pieces.T[: -(-left.max() // KEY)][::-1]:
                hashes = scrambled(hashes + numbers)
            hashes = scrambled(hashes + left.astype(np.uint64))
            sums = hashes if firsts is None else np.add.reduceat(hashes, firsts)
            keys[long] = sums & ~_KEY_MASKS[1]
        return keys

    def confirm(self, same_key: Array, other: Callable[[Array], Words]) -> Array:
        """Which words equal their counterparts, given which have the same key.

        `other` gives the counterparts of some words.
        """
        if len(long := (same_key & (self.lengths > KEY)).nonzero()[0]):
            ours, theirs = Words(self.data, self.starts[long], self.lengths[long]), other(long)
            same_key[long] = alike = ours.lengths == theirs.lengths
            if not alike.all():
                long, ours, theirs = long[alike], ours[alike], theirs[alike]
            if len(long):
                (left, _, firsts), (right, _, _) = ours._pieces(), theirs._pieces()
                if not np.array_equal(left, right):
                    same = (left == right).all(axis=1)
                    same_key[long] = same if firsts is None else np.minimum.reduceat(same, firsts)
        return same_key

    def _leaders(self) -> Array:
        """For each word, the index of the first one with a like hash."""
        keys, bits = self.keys, len(self).bit_length() + 1
        slots = (scrambled(keys) >> np.uint64(64 - bits)).view(np.int64)
        table, own = np.empty(1 << bits, np.int32), np.arange(len(self), dtype=np.int32)
        table[slots[::-1]] = own[::-1]  # the last one written stays
        return table.take(slots).astype(np.intp)

    def _equal_to(self, others: Array) -> Array:
        """Which words equal the ones at these indices."""
        is_own = others == np.arange(len(self))
        same_key = (self.keys.take(others) == self.keys) & ~is_own
        equal: Array = is_own | self.confirm(same_key, lambda long: self[others[long]])
        return equal

    def distinct(self) -> tuple[Words, Array]:
        """Each word once, in the order of first mention, and each word's index among those."""
        own = np.arange(len(self))
        leaders, pending, words = own.copy(), own, self
        while len(pending):
            found = words._leaders()
            leaders[pending] = pending.take(found)
            unsettled = (~words._equal_to(found)).nonzero()[0]
            pending, words = pending[unsettled], words[unsettled]
        firsts = (leaders == own).nonzero()[0]
        ranks = np.empty_like(leaders)
        ranks[firsts] = own[: len(firsts)]
        return self[firsts], ranks.take(leaders)

    def mapped(self, function: Callable[[bytes], Any], dtype: Any) -> Array:
        """A function's value for each word, with one call for equal words."""
        distinct, which = self.distinct()
        values: Array = np.fromiter(map(function, distinct), dtype, len(distinct))[which]
        return values

    def looked_up(self, table: Mapping[bytes, int]) -> Array:
        """Each word's value in a table, or −1."""
        return self.mapped(lambda word: table.get(word, -1), np.int32)
