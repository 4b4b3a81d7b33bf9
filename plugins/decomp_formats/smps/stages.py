"""Reads the time file, which gives each row and column of the core its stage."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from decomp_framework import Source
from decomp_framework.toolkit.text import counted

from ..mps.layout import Layout, in_any_layout
from ..reading.arrays import Array
from ..reading.faults import Fault, refuse, shown
from ..reading.lines import Lines
from ..reading.table import Table
from .core import Core
from .sections import sections

_KEYWORDS = ("TIME", "NAME", "PERIODS", "ROWS", "COLUMNS", "COLS", "ENDATA")
_UNSET = -1


class Stages(NamedTuple):
    """Masks of the core's rows and columns that are in the second stage."""

    late_rows: Array
    late_columns: Array


class _Period(NamedTuple):
    name: bytes
    start: tuple[int, int] | None
    """Its first row and column, unless the file lists each one's period."""
    line: int


def read_stages(source: Source, core: Core) -> Stages:
    """From the first row and column of each period, or from lists of all."""
    stages = in_any_layout(source, lambda layout: _read(source, layout, core))
    rows, columns = core.matrix.entries()
    late_rows, late_columns = stages.late_rows[rows], stages.late_columns[columns]
    looks_ahead, looks_back = ~late_rows & late_columns, late_rows & ~late_columns
    if looks_ahead.any() and looks_back.any():
        row = core.matrix.row_names[rows[looks_ahead][0]]
        column = core.matrix.column_names[columns[looks_ahead][0]]
        raise source.error(
            None, f"the first stage's row {row!r} has the second stage's column {column!r}"
        )
    if looks_ahead.any():
        source.note(None, "the first period depends on the second, so they are taken in reverse")
        stages = Stages(~stages.late_rows, ~stages.late_columns)
    if stages.late_columns.all():
        source.note(None, "the first stage has no columns, so nothing ties the scenarios")
    return stages


def _read(source: Source, layout: Layout, core: Core) -> Stages:
    periods: list[_Period] = []
    # The objective's row may have a period too.
    rows, columns = np.full(core.matrix.rows + 1, _UNSET), np.full(core.matrix.columns, _UNSET)
    for header, lines in sections(source, layout, _KEYWORDS):
        if header.keyword == "PERIODS":
            periods += _periods(lines, core)
        elif header.keyword == "ROWS":
            _assign(rows, lines, core.rows, periods)
        elif header.keyword in ("COLUMNS", "COLS"):
            _assign(columns, lines, core.columns, periods)
        elif header.keyword in ("TIME", "NAME", ""):
            lines.expect(np.zeros(len(lines), bool), "PERIODS")
        else:
            raise Fault(header.line, f"{shown(header.keyword)} is no section of a time file")
    if len(periods) != 2:
        raise Fault(
            periods[2].line if len(periods) > 2 else 0,
            f"the program has {counted(len(periods), 'stage')}, and decomp reads only two",
        )
    if periods[0].start and periods[1].start:
        return _cut_at_starts(periods[0].start, periods[1].start, periods[1].line, core)
    for side, names, stages in (
        ("row", core.matrix.row_names, rows[:-1]),
        ("column", core.matrix.column_names, columns),
    ):
        if len(unset := np.flatnonzero(stages == _UNSET)):
            raise Fault(periods[1].line, f"the {side} {shown(names[unset[0]])} has no period")
    return Stages(rows[:-1] == 1, columns == 1)


def _cut_at_starts(
    first: tuple[int, int], second: tuple[int, int], line: int, core: Core
) -> Stages:
    """Each period reaches from its start to the other's, or to the end of the core."""
    is_reversed = second[1] < first[1]
    (early_row, _), (row, column) = (second, first) if is_reversed else (first, second)
    if row == core.objective:
        raise Fault(line, "the second stage cannot start with the objective")
    if row < early_row != core.objective:
        raise Fault(
            line, "the core has the periods' rows in one order, and their columns in another"
        )
    later = np.arange(core.matrix.rows) >= row, np.arange(core.matrix.columns) >= column
    return Stages(later[0] ^ is_reversed, later[1] ^ is_reversed)


def _periods(lines: Lines, core: Core) -> list[_Period]:
    if (lines.counts == 1).all():
        return [_Period(name, None, line) for line, (name,) in lines.each()]
    lines.expect(lines.counts == 3, "a column, a row and a period")
    columns, rows = _found(lines, 0, core.columns), _found(lines, 1, core.rows)
    starts = zip(rows.tolist(), columns.tolist(), strict=True)
    return list(map(_Period, lines.word(2), starts, lines.numbers.tolist()))


def _assign(stages: Array, lines: Lines, names: Table, periods: list[_Period]) -> None:
    lines.expect(lines.counts == 2, "a name and its period")
    found = lines.word(1).looked_up({period.name: at for at, period in enumerate(periods)})
    refuse(found < 0, lines.numbers, "the period {} is not in PERIODS", lines.word(1))
    stages[_found(lines, 0, names)] = found


def _found(lines: Lines, position: int, names: Table) -> Array:
    found = names.find(lines.word(position))
    refuse(found < 0, lines.numbers, "{} is not in the core", lines.word(position))
    return found
