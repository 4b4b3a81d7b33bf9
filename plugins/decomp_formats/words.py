"""Text as arrays of words, so that the readers need no Python loop for each nonzero."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import count, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from decomp_framework import Source

Array = NDArray[Any]

_FORTRAN_EXPONENT = re.compile(rb"(?<=[\d.])(?:[dDqQ](?=[-+]?\d+$)|(?=[-+]\d+$))")


class Fault(Exception):
    """What is wrong with a line. `located` adds the file's name."""

    def __init__(self, line: Any, cause: str) -> None:
        self.line, self.cause = int(line), cause


@contextmanager
def located(source: Source) -> Iterator[None]:
    try:
        yield
    except Fault as fault:
        raise source.error(fault.line, fault.cause) from None


def shown(word: bytes | str) -> str:
    """A word of the file, fit for a message."""
    text = word.decode(errors="replace") if isinstance(word, bytes) else word
    return repr(text[:60].replace("\x01", " ") + "…" * (len(text) > 60))


def refuse(wrong: Array, lines: Array, cause: str, words: Array | None = None) -> None:
    """Raise a fault for the first item that is wrong. Its word takes the place of {} in `cause`."""
    if wrong.any():
        at = wrong.argmax()
        raise Fault(lines[at], cause if words is None else cause.format(shown(words[at])))


def objects(items: Sequence[Any]) -> Array:
    return np.fromiter(items, object, len(items))


def _number(word: bytes) -> float:
    try:
        return np.nan if b"_" in word else float(_FORTRAN_EXPONENT.sub(b"e", word))
    except ValueError:
        return np.nan


def is_number(word: bytes) -> bool:
    return not np.isnan(_number(word))


def numbers(words: Array, lines: Array, *, finite: bool = False) -> Array:
    """The values of words, which may have Fortran's exponents (1D3, 1.0-100)."""
    try:
        if b"_" in b"".join(words.tolist()):  # Python reads 1_000
            raise ValueError
        values = words.astype(float)
    except ValueError:
        values = np.fromiter(map(_number, words), float, len(words))
    refuse(np.isnan(values), lines, "{} is not a number", words)
    if finite:
        refuse(np.isinf(values), lines, "the coefficient {} is not finite", words)
    return values


def indices(words: Array, lines: Array, most: int, what: str) -> Array:
    """Words that count from 1 to `most`, as indices from 0."""
    values = numbers(words, lines)
    wrong = (values < 1) | (values > most) | (values != np.floor(values))
    refuse(wrong, lines, f"the {what} {{}} is not a whole number from 1 to {most}", words)
    return values.astype(np.int32 if most < 2**31 else np.int64) - 1


def numbering() -> defaultdict[bytes, int]:
    """A table that gives each new name the next index."""
    return defaultdict(count().__next__)


def mapped(function: Callable[[Any], Any], words: Array, dtype: Any = np.int32) -> Array:
    return np.fromiter(map(function, words.tolist()), dtype, len(words))


def find(table: Mapping[bytes, int], words: Array) -> Array:
    """The index of each word in a table, or −1."""
    return np.fromiter(map(table.get, words.tolist(), repeat(-1)), np.int32, len(words))


def ranges(starts: Array, lengths: Array) -> Array:
    """The indices of several ranges, one range after another."""
    offsets: Array = np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)
    return offsets + np.arange(len(offsets))


@dataclass(frozen=True)
class Lines:
    """The lines of a chunk that are not blank. Indexing picks lines; all words are shared."""

    words: Array
    offsets: Array
    """Where each word starts in the chunk."""
    initials: Array
    """The first byte of each word."""
    first: Array
    """The index of each line's first word."""
    counts: Array
    indents: Array
    numbers: Array

    @classmethod
    def of(cls, chunk: bytes, first_line: int) -> Lines:
        data = np.frombuffer(b"\n" + chunk, np.uint8)
        blank = (data == ord(" ")) | (data - np.uint8(9) < 5)  # as `bytes.split` has it
        offsets = np.flatnonzero(blank[:-1] > blank[1:])
        line_starts = np.flatnonzero(data == ord("\n"))
        edges = np.searchsorted(offsets, line_starts)
        filled = np.flatnonzero(np.diff(edges))
        first = edges[filled]
        return cls(
            objects(chunk.split()),
            offsets,
            data[1:][offsets],
            first,
            edges[filled + 1] - first,
            offsets[first] - line_starts[filled],
            filled + first_line,
        )

    def __len__(self) -> int:
        return len(self.first)

    def __getitem__(self, pick: slice | Array) -> Lines:
        fields = ("first", "counts", "indents", "numbers")
        return replace(self, **{field: getattr(self, field)[pick] for field in fields})

    def word(self, position: int | Array) -> Array:
        """Each line's word at a position."""
        return self.words[self.first + position]

    def line(self, index: int) -> list[bytes]:
        return list(self.words[self.first[index] : self.first[index] + self.counts[index]])

    def each(self) -> Iterator[tuple[int, list[bytes]]]:
        """Each line's number and words."""
        return zip(self.numbers.tolist(), map(self.line, range(len(self))), strict=True)

    def without(self, initials: bytes) -> Lines:
        """The lines that do not start with one of these bytes."""
        return self[~np.isin(self.initials[self.first], list(initials))]

    def expect(self, right: Array, what: str) -> None:
        if not right.all():
            at = int(right.argmin())
            raise Fault(self.numbers[at], f"expected {what}, not {shown(b' '.join(self.line(at)))}")


class Growing:
    """An array that is built piece by piece, without a second copy at the end."""

    def __init__(self, dtype: Any) -> None:
        self._dtype = np.dtype(dtype)
        self._buffer = bytearray()

    def __len__(self) -> int:
        return len(self._buffer) // self._dtype.itemsize

    def add(self, values: Any) -> None:
        self._buffer += np.asarray(values, self._dtype).tobytes()

    def take(self) -> Array:
        """The array so far, which leaves this one empty."""
        buffer, self._buffer = self._buffer, bytearray()
        return np.frombuffer(buffer, self._dtype)


class Entries:
    """The nonzeros that a reader has found so far."""

    def __init__(self, dtype: Any = float) -> None:
        self._parts = Growing(np.int32), Growing(np.int32), Growing(dtype)

    def add(self, rows: Any, columns: Any, values: Any) -> None:
        for part, new in zip(self._parts, (rows, columns, values), strict=True):
            part.add(new)

    def take(self) -> tuple[Array, Array, Array]:
        rows, columns, values = (part.take() for part in self._parts)
        return rows, columns, values
