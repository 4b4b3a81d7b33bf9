"""Fixed MPS, where the place of a word decides its meaning and names may hold spaces."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from decomp_framework import Source

from ..reading.arrays import ranges
from ..reading.faults import Fault
from ..reading.lines import Lines

# The character positions of the six fields, and of a punched card's sequence number.
_FIELD_STARTS = np.array([1, 4, 14, 24, 39, 49, 72])
_FIELD_ENDS = np.array([3, 12, 22, 37, 47, 72, 80])
_NAME_FIELDS = (1, 2, 4)
_SEQUENCE_FIELD = 6
ROW_FIELD_START = int(_FIELD_STARTS[2])

Layout = Callable[[bytes], bytes]
"""Turns a chunk of a file into free MPS."""
T = TypeVar("T")


def in_any_layout(source: Source, read: Callable[[Layout], T]) -> T:
    """The reading as free, or else as fixed. Of several faults, the furthest one counts."""
    layouts: list[Layout] = [bytes, as_free]
    if "\t" in source.head:
        layouts.append(lambda chunk: as_free(chunk.decode().expandtabs().encode()))
    faults = []
    for layout in layouts:
        try:
            return read(layout)
        except Fault as fault:
            faults.append((fault.line, fault.cause))
    raise source.error(*max(faults, key=lambda fault: fault[0]))


def as_free(chunk: bytes) -> bytes:
    """The same lines with \\x01 for each space inside a name, and without sequence numbers.

    A line that strays from the fields stays as it is, so a damaged free file is never taken for a
    fixed one.
    """
    lines = Lines.of(chunk, 1)
    if not len(lines):
        return chunk
    data = np.frombuffer(chunk, np.uint8).copy()
    starts, ends = lines.words.starts, lines.words.starts + lines.words.lengths
    line_of = np.repeat(np.arange(len(lines)), lines.counts)
    characters = np.append(0, np.cumsum(data & 0xC0 != 0x80))  # UTF-8 continues with 10xxxxxx
    margins = characters[starts[lines.first] - lines.indents][line_of]
    fields = np.searchsorted(_FIELD_STARTS, characters[starts] - margins, side="right") - 1
    strays = (fields < 0) | (characters[ends] - margins > _FIELD_ENDS[fields])
    marks = np.cumsum(np.isin(lines.words.initials, list(b"$*")) & np.isin(fields, (2, 4)))
    in_comment = marks > np.append(0, marks)[lines.first][line_of]
    is_fixed = (np.bincount(line_of, strays & ~in_comment) == 0)[line_of]

    joins = np.flatnonzero(
        (line_of[:-1] == line_of[1:])
        & (fields[:-1] == fields[1:])
        & (np.isin(fields, _NAME_FIELDS) & is_fixed)[1:]
    )
    gaps = ranges(ends[joins], starts[joins + 1] - ends[joins])
    data[gaps[data[gaps] == ord(" ")]] = 1
    is_header = (lines.indents == 0)[line_of]
    numbered = (fields == _SEQUENCE_FIELD) & (is_fixed | is_header)
    data[ranges(starts[numbered], (ends - starts)[numbered])] = ord(" ")
    return data.tobytes()
