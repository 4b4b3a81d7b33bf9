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

_KEYWORDS = ("TIME", "NAME", "PERIODS", "ROWS", "COLUMNS", "ENDATA")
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
    if (early := ~stages.late_rows[rows] & stages.late_columns[columns]).any():
        row = core.matrix.row_names[rows[early][0]]
        column = core.matrix.column_names[columns[early][0]]
        raise source.error(
            None, f"the first stage's row {row!r} has the second stage's column {column!r}"
        )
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
        elif header.keyword == "COLUMNS":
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
    if start := periods[1].start:
        if start[0] == core.objective:
            raise Fault(periods[1].line, "the second stage cannot start with the objective")
        return Stages(np.arange(len(rows) - 1) >= start[0], np.arange(len(columns)) >= start[1])
    for side, names, stages in (
        ("row", core.matrix.row_names, rows[:-1]),
        ("column", core.matrix.column_names, columns),
    ):
        if len(unset := np.flatnonzero(stages == _UNSET)):
            raise Fault(periods[1].line, f"the {side} {shown(names[unset[0]])} has no period")
    return Stages(rows[:-1] == 1, columns == 1)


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
