"""Reads Matrix Market."""

from __future__ import annotations

from itertools import chain

import numpy as np

from decomp_framework import Matrix, Source

from ..reading.arrays import Array, Entries, Growing
from ..reading.faults import Fault, located, refuse, shown
from ..reading.lines import Lines
from ..reading.numerals import indices, numbers
from .assembling import SYMMETRIES, assembled, header_sizes

_VALUES_OF_FIELD = {
    "real": 1,
    "double": 1,
    "integer": 1,
    "unsigned-integer": 1,
    "complex": 2,
    "pattern": 0,
}


def _banner(lines: Lines) -> tuple[bool, int, str]:
    """Whether the file is dense, how many numbers make a value, and the symmetry."""
    words = [word.decode().lower() for word in lines.line(0)]
    header = lines[:1]
    is_banner = words[0].lstrip("%") == "matrixmarket" and len(words) == 5
    header.expect(np.array([is_banner]), "%%MatrixMarket matrix, a layout, a field and a symmetry")
    known = (
        ["matrix"],
        ["coordinate", "array"],
        _VALUES_OF_FIELD,
        ["general", *SYMMETRIES.values()],
    )
    for word, choices in zip(words[1:], known, strict=True):
        if word not in choices:
            raise Fault(
                header.numbers[0], f"decomp reads {', '.join(choices)}, but not {shown(word)}"
            )
    if words[2:4] == ["array", "pattern"]:
        raise Fault(header.numbers[0], "an array cannot be a pattern")
    return words[2] == "array", _VALUES_OF_FIELD[words[3]], words[4]


def _array_places(places: Array, rows: int, symmetry: str) -> tuple[Array, Array]:
    """The rows and columns of entries that are listed column by column."""
    if symmetry == "general":
        return places % max(rows, 1), places // max(rows, 1)
    below = symmetry == "skew-symmetric"
    starts = np.append(0, np.cumsum(np.arange(rows - below, 0, -1)))
    columns = np.searchsorted(starts, places, side="right") - 1
    return places - starts[columns] + columns + below, columns


def read_matrix_market(source: Source) -> Matrix:
    """The matrix of a coordinate or array file."""
    with located(source):
        pieces = filter(len, (Lines.of(chunk, line) for line, chunk in source.chunks()))
        if (first := next(pieces, None)) is None:
            raise Fault(1, "the file is empty")
        dense, width, symmetry = _banner(first)
        pieces = filter(
            len, (lines[lines.initials != ord("%")] for lines in chain([first[1:]], pieces))
        )
        if (top := next(pieces, None)) is None:
            raise Fault(first.numbers[-1], "the file ends before the line with the sizes")
        top[:1].expect(top.counts[:1] == 3 - dense, "rows, columns" + " and entries" * (not dense))
        last_line = top.numbers[0]
        rows, columns, *claimed = header_sizes(source, top.line(0), last_line, symmetry)
        triangle = rows * (rows + (-1 if symmetry == "skew-symmetric" else 1)) // 2
        total = claimed[0] if claimed else rows * columns if symmetry == "general" else triangle
        entries, places, found = Entries(complex if width == 2 else float), Growing(np.int64), 0
        for lines in filter(len, chain([top[1:]], pieces)):
            if found + len(lines) > total:
                raise Fault(lines.numbers[total - found], f"there are more than {total} entries")
            lead = 0 if dense else 2
            lines.expect(lines.counts == lead + width, f"an entry of {lead + width} number(s)")
            parts = [numbers(lines.word(lead + at), lines.numbers) for at in range(width)]
            values = (
                np.column_stack(parts).view(complex)[:, 0]
                if width == 2
                else [*parts, np.ones(len(lines))][0]
            )
            if dense:
                places.add(found + np.flatnonzero(values))
                entries.add([], [], values[values != 0])
            else:
                row = indices(lines.word(0), lines.numbers, rows, "row")
                column = indices(lines.word(1), lines.numbers, columns, "column")
                if symmetry == "skew-symmetric":
                    cause = "a skew-symmetric matrix has a zero diagonal"
                    refuse((row == column) & (values != 0), lines.numbers, cause)
                entries.add(row, column, values)
            found, last_line = found + len(lines), lines.numbers[-1]
        if found < total:
            raise Fault(last_line, f"the file is cut short: it has {found} of {total} entries")
    triples = entries.take()
    if dense:
        triples = (*_array_places(places.take(), rows, symmetry), triples[2])
    return assembled(source, triples, (rows, columns), symmetry)
