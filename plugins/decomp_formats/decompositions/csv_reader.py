"""Reads the table of rows and columns, also as a spreadsheet saves it again."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Iterator, Sequence

from decomp_framework import Matrix, Result, Source

from ..reading.faults import Fault, located, shown
from .labelling import Labelling
from .naming import places, side_names

_SEPARATORS = ",;\t|"
_NUMBER = re.compile(r"[-+]?[0-9]+(?:\.[0-9]*)?(?:[eE][-+]?[0-9]+)?")
_NUMBER_OR_DATE = re.compile(r"[-+.\d][-+.,/:\deE ]*|true|false", re.IGNORECASE)


def read_table(source: Source, matrix: Matrix) -> Result:
    """Rows and columns are known by their names, or else by their indices."""
    labelling = Labelling(source, matrix)
    known = {side: places(side_names(matrix, side)) for side in ("row", "column")}
    with located(source):
        for line, record in _records(source):
            if (side := record["kind"].strip().lower()) not in known:
                raise Fault(line, f"the kind is row or column, not {shown(side)}")
            index = _index(record, side_names(matrix, side), known[side], line)
            if index is None:
                which = shown(record.get("name", record.get("index", "")))
                raise Fault(
                    line, f"{matrix.name} has no {side} {which}. The file may be for another model"
                )
            if record["block"].strip():
                labelling.put(side, index, _whole(record, "block", line), line)
    return labelling.result()


def _header(lines: list[str]) -> tuple[int, str, list[str]]:
    """The place of the header, which may come after a title, its separator and its fields."""
    for at, text in enumerate(lines):
        for separator in _SEPARATORS:
            fields = [field.strip().strip('"').strip().lower() for field in text.split(separator)]
            if {"kind", "block"} <= set(fields) and {"name", "index"} & set(fields):
                return at, separator, fields
    raise Fault(1, "expected a header with kind, block, and name or index")


def _records(source: Source) -> Iterator[tuple[int, dict[str, str]]]:
    lines = [f"{text}\n" for _, text in source.lines()]
    at, separator, fields = _header(lines)
    table = csv.reader(lines[at + 1 :], delimiter=separator, strict=True)
    last = max(
        place for place, field in enumerate(fields) if field in ("kind", "block", "name", "index")
    )
    is_empty = True
    try:
        for cells in table:
            if "".join(cells).strip():
                if len(cells) <= last:
                    raise Fault(at + 1 + table.line_num, f"expected {last + 1} fields")
                is_empty = False
                yield at + 1 + table.line_num, dict(zip(fields, cells, strict=False))
    except csv.Error as error:
        raise Fault(at + 1 + table.line_num, f"this is not valid CSV: {error}") from None
    if is_empty:
        raise Fault(at + 1, "the table has only its header")


def _whole(record: dict[str, str], field: str, line: int) -> int:
    text = record[field].strip().replace("\N{MINUS SIGN}", "-").replace(",", ".")
    number = float(text) if _NUMBER.fullmatch(text) else math.nan
    # 1,000 and 1.000 may be a thousand.
    if not (number.is_integer() and -1 <= number < 1e9) or re.fullmatch(r"[1-9]\d*\.000", text):
        raise Fault(line, f"expected a whole number as the {field}, not {shown(record[field])}")
    return int(number)


def _index(
    record: dict[str, str], names: Sequence[str], known: dict[str, int], line: int
) -> int | None:
    index = _whole(record, "index", line) if record.get("index", "").strip() else -1
    given, in_range = record.get("name", ""), 0 <= index < len(names)
    spellings = [text.removeprefix("'") for text in (given, given.strip())] + [given, given.strip()]
    # A spreadsheet rewrites a name such as 1.10, and may so turn it into another row's.
    if in_range and (
        not given or names[index] in spellings or _NUMBER_OR_DATE.fullmatch(names[index])
    ):
        return index
    return next((known[name] for name in spellings if name in known), None)
