"""Reads files that hold only a matrix: Matrix Market, Harwell-Boeing and SciPy's .npz."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np
import scipy.sparse as sp

from decomp_framework import InputError, Matrix, Source

from .arrays import Array, Entries, Growing
from .faults import Fault, located, refuse, shown
from .lines import Lines
from .numerals import indices, numbers
from .words import Words

_VALUES_OF_FIELD = {
    "real": 1,
    "double": 1,
    "integer": 1,
    "unsigned-integer": 1,
    "complex": 2,
    "pattern": 0,
}
_SYMMETRIES = {"S": "symmetric", "Z": "skew-symmetric", "H": "hermitian"}
_FORTRAN_FORMAT = re.compile(
    r"\((?:(?P<scale>-?\d{1,2})P,?)?(?P<count>\d{0,6})\(?(?:(?P<inner>-?\d{1,2})P,?)?"
    r"(?:[IEDFG]|ES|EN)(?P<width>[1-9]\d{0,2})(?:\.(?P<decimals>\d{1,2}))?(?:E\d)?\)?\)"
)
_LINES_AT_ONCE = 4096


def _assembled(
    source: Source, entries: tuple[Array, Array, Array], shape: tuple[int, int], symmetry: str
) -> Matrix:
    rows, columns, values = entries
    stored = sp.csr_array((values, (rows, columns)), shape=shape)
    if symmetry == "general":
        return Matrix(stored, name=source.stem)
    off_diagonal = sp.tril(stored, -1) + sp.triu(stored, 1)
    twice = sp.coo_array((off_diagonal != 0).multiply(off_diagonal.T != 0))
    if twice.nnz:
        row, column = twice.row[0] + 1, twice.col[0] + 1
        cause = f"a {symmetry} matrix stores one triangle, but ({row}, {column}) is in both"
        raise source.error(None, cause)
    mirror = {"skew-symmetric": -off_diagonal, "hermitian": off_diagonal.conj()}
    return Matrix(stored + mirror.get(symmetry, off_diagonal).T, name=source.stem)


def _sizes(source: Source, words: list[bytes], line: int, symmetry: str) -> list[int]:
    """The rows, the columns and any further counts of a header."""
    if not all(word.isdigit() and len(word) < 100 for word in words):
        raise Fault(line, f"the sizes {shown(b' '.join(words))} are not whole numbers")
    sizes = [int(word) for word in words]
    source.check_shape(sizes[0], sizes[1], line)
    if sizes[0] + sizes[1] >= 2**31:
        raise Fault(line, "the matrix is too large for 32-bit indices")
    if symmetry != "general" and sizes[0] != sizes[1]:
        raise Fault(line, f"a {symmetry} matrix must be square")
    return sizes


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
        ["general", *_SYMMETRIES.values()],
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
        rows, columns, *claimed = _sizes(source, top.line(0), last_line, symmetry)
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
    return _assembled(source, triples, (rows, columns), symmetry)


class _Cards:
    """The lines of a Harwell-Boeing file, read by Fortran formats."""

    def __init__(self, source: Source) -> None:
        self._lines = source.lines()
        self.line = 0

    def take(self, count: int, *, blank: bool = False) -> list[tuple[int, str]]:
        wanted = (card for card in self._lines if blank or card[1].strip())
        cards = list(islice(wanted, count))
        self.line = cards[-1][0] if cards else self.line
        if len(cards) < count:
            raise Fault(self.line, "the file is cut short")
        return cards

    def fields(self, layout: re.Match[str], count: int) -> Iterator[tuple[Words, Array]]:
        """The next `count` fields with their line numbers, some thousand lines at a time."""
        each, width = max(int(layout["count"] or 1), 1), int(layout["width"])
        while count:
            words: list[bytes] = []
            lines: list[int] = []
            for line, text in self.take(min(-(-count // each), _LINES_AT_ONCE)):
                card, wanted = text.encode(), min(each, count - len(words))
                # Fields may touch, but some writers also ignore the width that they declare.
                if len(found := card.split()) != wanted:
                    cuts = range(0, min(wanted * width, len(card)), width)
                    found = [card[at : at + width].replace(b" ", b"") for at in cuts]
                if len(found) < wanted or not all(found):
                    raise Fault(line, f"expected {wanted} fields of width {width}")
                words += found
                lines += [line] * wanted
            count -= len(words)
            yield Words.of(words), np.array(lines)

    def indices(self, layout: re.Match[str], count: int, most: int, what: str) -> Array:
        parts = [indices(*batch, most, what) for batch in self.fields(layout, count)]
        return np.concatenate([np.empty(0, np.int32), *parts])

    def values(self, layout: re.Match[str], count: int) -> Array:
        values = Growing(float)
        scale, decimals = int(layout["scale"] or layout["inner"] or 0), int(layout["decimals"] or 0)
        for words, lines in self.fields(layout, count):
            # Fortran scales a number without an exponent, and implies a missing decimal point.
            shifts = [
                decimals * (b"." not in word)
                + scale * word.lstrip(b"+-").replace(b".", b"").isdigit()
                for word in words
            ]
            values.add(numbers(words, lines) / 10.0 ** np.array(shifts))
        return values.take()


def read_harwell_boeing(source: Source) -> Matrix:
    with located(source):
        cards = _Cards(source)
        cards.take(1, blank=True)
        (_, counts), (size_line, sizes), (format_line, formats) = cards.take(3)
        if (
            len(counts.split()) < 4 or not "".join(counts.split()).isdigit()
        ):  # a blank line came first
            counts, (size_line, sizes) = sizes, (format_line, formats)
            ((format_line, formats),) = cards.take(1)
        kind, *words = sizes.upper().split()
        if not re.fullmatch("[RCPIQ][SUHZR][AE]", kind) or len(words) < 3:
            raise Fault(
                size_line, f"expected a type such as RUA and three sizes, not {shown(sizes)}"
            )
        if kind[2] == "E":
            raise Fault(
                size_line, f"{kind} is a list of finite elements. decomp reads assembled matrices"
            )
        symmetry = _SYMMETRIES.get(kind[1], "general")
        rows, columns, total = _sizes(source, [w.encode() for w in words[:3]], size_line, symmetry)
        layouts = list(_FORTRAN_FORMAT.finditer("".join(formats.upper().split())))
        if len(layouts) < (2 if kind[0] in "PQ" else 3):
            raise Fault(
                format_line, f"expected Fortran formats such as (16I5), not {shown(formats)}"
            )
        if any(word.strip("0") for word in counts.split()[4:5]):
            cards.take(1)  # describes the right-hand sides, which are no part of the matrix
        starts = cards.indices(layouts[0], columns + 1, total + 1, "column start")
        if starts[0] != 0 or starts[-1] != total or (np.diff(starts) < 0).any():
            raise Fault(cards.line, f"the column starts do not rise from 1 to {total + 1}")
        at_rows = cards.indices(layouts[1], total, rows, "row")
        if kind[0] in "PQ":
            values = np.ones(total)
        else:
            values = cards.values(layouts[2], total * (1 + (kind[0] == "C")))
    entries = (
        at_rows,
        np.repeat(np.arange(columns), np.diff(starts)),
        values.view(complex if kind[0] == "C" else float),
    )
    return _assembled(source, entries, (rows, columns), symmetry)


def read_npz(source: Source) -> Matrix:
    data = source.data
    try:
        with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
            if "format" not in arrays or len(arrays["shape"]) != 2:
                raise ValueError("it holds no two-dimensional sparse matrix")
            source.check_shape(int(arrays["shape"][0]), int(arrays["shape"][1]))
        entries = sp.load_npz(io.BytesIO(data))
        if hasattr(entries, "check_format"):
            entries.check_format(full_check=True)  # SciPy's own loops trust the indices
        return Matrix(entries, name=source.stem)
    except InputError:
        raise
    except Exception as error:  # zipfile, NumPy and SciPy raise many kinds
        raise source.error(None, f"this is not a file of scipy.sparse.save_npz: {error}") from None
