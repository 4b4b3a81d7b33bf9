"""A chunk of text as lines of words, for the formats that have one statement a line."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .arrays import Array, ranges
from .faults import Fault, shown
from .words import Words


@dataclass(frozen=True)
class Lines:
    """The lines of a chunk that are not blank. Indexing picks lines; all words are shared."""

    words: Words
    first: Array
    """The index of each line's first word."""
    counts: Array
    indents: Array
    numbers: Array

    @classmethod
    def of(cls, chunk: bytes, first_line: int) -> Lines:
        """The lines of a chunk that ends with a line end."""
        words = Words.split(chunk)
        line_starts = np.append(0, np.flatnonzero(words.data == ord("\n")) + 1)
        edges = np.searchsorted(words.starts, line_starts)
        filled = np.flatnonzero(np.diff(edges))
        first = edges[filled]
        indents = words.starts[first] - line_starts[filled]
        return cls(words, first, edges[filled + 1] - first, indents, filled + first_line)

    def __len__(self) -> int:
        return len(self.first)

    def __getitem__(self, pick: slice | Array) -> Lines:
        fields = self.first, self.counts, self.indents, self.numbers
        return Lines(self.words, *(field[pick] for field in fields))

    @property
    def initials(self) -> Array:
        """The first byte of each line's first word."""
        initials: Array = self.words.initials[self.first]
        return initials

    def word(self, position: int | Array) -> Words:
        """Each line's word at a position."""
        places: Array = self.first + position
        return self.words[places]

    def line(self, index: int) -> list[bytes]:
        """The words of one line."""
        first = int(self.first[index])
        return [self.words[at] for at in range(first, first + self.counts[index])]

    def each(self) -> Iterator[tuple[int, list[bytes]]]:
        """Each line's number and words."""
        words, done = list(self.words[ranges(self.first, self.counts)]), 0
        for number, count in zip(self.numbers.tolist(), self.counts.tolist(), strict=True):
            yield number, words[done : done + count]
            done += count

    def expect(self, right: Array, what: str) -> None:
        """Refuse the first line that is not right."""
        if not right.all():
            at = int(right.argmin())
            raise Fault(self.numbers[at], f"expected {what}, not {shown(b' '.join(self.line(at)))}")
