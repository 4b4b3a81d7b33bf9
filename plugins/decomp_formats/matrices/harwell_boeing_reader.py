"""Reads Harwell-Boeing and Rutherford-Boeing."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from decomp_framework import Matrix, Source

from ..reading.arrays import Array, Growing
from ..reading.faults import Fault, located, shown
from ..reading.numerals import indices, numbers
from ..reading.words import Words
from .assembling import SYMMETRIES, assembled, header_sizes

_FORTRAN_FORMAT = re.compile(
    r"\((?:(?P<scale>-?\d{1,2})P,?)?(?P<count>\d{0,6})\(?(?:(?P<inner>-?\d{1,2})P,?)?"
    r"(?:[IEDFG]|ES|EN)(?P<width>[1-9]\d{0,2})(?:\.(?P<decimals>\d{1,2}))?(?:E\d)?\)?\)"
)
_LINES_AT_ONCE = 4096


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
    """The assembled matrix, without its right-hand sides."""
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
        symmetry = SYMMETRIES.get(kind[1], "general")
        rows, columns, total = header_sizes(
            source, [w.encode() for w in words[:3]], size_line, symmetry
        )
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
    return assembled(source, entries, (rows, columns), symmetry, may_be_whole=True)
