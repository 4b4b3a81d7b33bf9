"""Names and values as a spreadsheet saves them, or as someone types them line by line."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Container
from itertools import zip_longest
from typing import NamedTuple

from decomp_framework import Source

from .entries import Entry, Listing, shown
from .numerals import decimal_marks, readings, value_of

_DELIMITERS = ";\t,|"
_NAME_HEADINGS = ("name", "variable", "var", "varname", "column")
_VALUE_HEADINGS = ("value", "val", "x", "start", "solution", "primal", "level", "activity")
_TYPED_LINE = re.compile(r"(.*?\S)(?:\s*[=:]\s*|\s+)([^\s=:]+)")


class _Row(NamedTuple):
    line: int
    cells: list[str]

    def at(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""


def read_table(source: Source, columns: Container[str], *, is_csv: bool) -> Listing:
    """The model's names show which delimiter the table has, and which of its columns has names."""
    text, delimiters = source.text, _DELIMITERS
    if stated := re.match(r'"?sep=(.)"?(?=\n)', text, re.IGNORECASE):  # Excel's hint
        text, delimiters = text[stated.end() :], stated[1]
    tables = {} if is_csv or stated else {" ": _typed(text)}
    for delimiter in delimiters:
        if delimiter in text or not tables:
            tables[delimiter] = _split(source, text, delimiter, columns)

    def fit(delimiter: str) -> tuple[int, int]:
        rows = tables[delimiter]
        known = sum(cell in columns for row in rows for cell in row.cells)
        return known, sum(len(row.cells) > 1 for row in rows)

    delimiter = max(tables, key=fit)
    cells = _names_and_values(source, _upright(tables[delimiter], columns), columns)
    return Listing(_entries(source, cells, usual_mark="," if delimiter == ";" else "."))


def _typed(text: str) -> list[_Row]:
    rows = []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line and not line.startswith("#"):
            match = _TYPED_LINE.fullmatch(line)
            rows.append(_Row(number, list(match.groups()) if match else [line]))
    return rows


def _split(source: Source, text: str, delimiter: str, columns: Container[str]) -> list[_Row]:
    def cleaned(cell: str) -> str:
        """Without the apostrophe that keeps a spreadsheet from taking it for a formula."""
        bare = cell.removeprefix("'")
        return bare if bare in columns else cell if cell in columns else bare.strip()

    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [_Row(reader.line_num, list(map(cleaned, cells))) for cells in reader]
    except csv.Error as error:
        raise source.error(reader.line_num, str(error)) from None
    return [row for row in rows if any(row.cells)]


def _upright(rows: list[_Row], columns: Container[str]) -> list[_Row]:
    """Transposed if the names run along the last line but one, above their values."""
    if len(rows) < 2 or sum(cell in columns for cell in rows[-2].cells) < 2:
        return rows
    if any(cell in columns for cell in rows[-1].cells):
        return rows
    pairs = zip_longest(rows[-2].cells, rows[-1].cells, fillvalue="")
    return [_Row(rows[-1].line, [name, value]) for name, value in pairs if name]


def _names_and_values(source: Source, rows: list[_Row], columns: Container[str]) -> list[_Row]:
    """Two cells of each row, without the title and the heading above them."""
    if not rows:
        return []
    names_at = _place_of_names(rows, columns)

    def has_data(row: _Row) -> bool:
        others = [cell for at, cell in enumerate(row.cells) if cell and at != names_at]
        name = row.at(names_at)
        is_heading = name.lower() in _NAME_HEADINGS or set(map(str.lower, others)) & {"value"}
        if name in columns and not is_heading:
            return True
        return bool(name) and any(map(readings, others))

    first = next((at for at, row in enumerate(rows) if has_data(row)), len(rows))
    heading, body = rows[first - 1] if first else _Row(0, []), rows[first:]
    values_at = _place_of_values(source, heading, body, names_at)
    return [_Row(row.line, [row.at(names_at), row.at(values_at)]) for row in body]


def _place_of_names(rows: list[_Row], columns: Container[str]) -> int:
    known = Counter(at for row in rows for at, cell in enumerate(row.cells) if cell in columns)
    if known:
        return known.most_common(1)[0][0]
    return next((at for at, cell in enumerate(rows[-1].cells) if not readings(cell)), 0)


def _place_of_values(source: Source, heading: _Row, body: list[_Row], names_at: int) -> int:
    words = [cell.lower() for cell in heading.cells]
    width = max((at + 1 for at, word in enumerate(words) if word), default=0)
    places = {word: at for at, word in enumerate(words) if at != names_at}
    headed = [places[word] for word in _VALUE_HEADINGS if word in places]
    numeric: dict[int, _Row] = {}
    for row in body:
        for at, cell in enumerate(row.cells[names_at + 1 :], names_at + 1):
            if cell and readings(cell):
                numeric.setdefault(at, row)
    # A decimal comma without quotes spills into a column that has no heading.
    rivals = [at for at in numeric if at >= width] if headed else sorted(numeric)[1:]
    if rivals:
        row = numeric[rivals[0]]
        cause = f"{shown(row.at(names_at))} has more than one number, which is ambiguous"
        advice = 'Head one column "value", and write a decimal mark as a point'
        raise source.error(row.line, f"{cause}. {advice}")
    return headed[0] if headed else min(numeric, default=names_at + 1)


def _entries(source: Source, rows: list[_Row], usual_mark: str) -> list[Entry]:
    cells = [readings(row.cells[1]) for row in rows]
    marks, entries = decimal_marks(cells, usual_mark), []
    for (line, (name, text)), cell in zip(rows, cells, strict=True):
        if not cell:
            raise source.error(line, f"expected a name and a number, not {shown(text)}")
        if (value := value_of(text, cell, marks)) is None:
            small, large = sorted(cell.values(), key=abs)
            cause = f"{shown(text)} is ambiguous: it could be {large:g} or {small:g}"
            raise source.error(line, f"{cause}. Write it as {large:g}, or as {small:.4f}")
        entries.append(Entry(line, name, value))
    return entries
