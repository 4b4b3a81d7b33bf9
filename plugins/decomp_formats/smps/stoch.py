"""Reads the stoch file as independent random parts, each with its outcomes.

A part is one number of INDEP, one block of BLOCKS, or all of SCENARIOS.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from decomp_framework import Source

from ..mps.layout import Layout, in_any_layout
from ..reading.arrays import Array, Growing, ranges
from ..reading.faults import Fault, refuse, shown
from ..reading.lines import Lines
from ..reading.numerals import is_number, number, numbers
from ..reading.words import Words
from .core import Core
from .sections import Header, sections

NO_PARENT = -1
_READ = ("INDEP", "BLOCKS", "SCENARIOS", "SCEN")
_NOT_READ = ("NODES", "DISTRIB", "CHANCE", "ICC", "SIMPLE", "ROBUST", "PLINQUAD")
_KEYWORDS = ("STOCH", "NAME", "ENDATA", *_READ, *_NOT_READ)
_OPERATIONS = ("REPLACE", "ADD", "MULTIPLY")
_LOWER, _UPPER, _BOTH = range(3)
_BOUND_KINDS = {b"LO": _LOWER, b"UP": _UPPER, b"FX": _BOTH, b"LI": _LOWER, b"UI": _UPPER}
_INTEGER_KINDS = (b"LI", b"UI")


class Outcomes(NamedTuple):
    """One item for each outcome, in the order of the file."""

    parts: Array
    """Parts count from 0 by first mention."""
    probabilities: Array
    parents: Array
    """The earlier outcome of the same part whose values it has where it gives none."""
    lines: Array


class Changes(NamedTuple):
    """One item for each value that an outcome gives to a cell of the core."""

    outcomes: Array
    cells: Array
    values: Array
    lines: Array


def read_stoch(source: Source, core: Core) -> tuple[Outcomes, Changes]:
    """The outcomes, and what each changes."""
    return in_any_layout(source, lambda layout: _Reader(core).read(source, layout))


class _Reader:
    def __init__(self, core: Core) -> None:
        self.core = core
        self.outcomes = [Growing(kind) for kind in (np.int64, float, np.int64, np.int64)]
        self.changes = [Growing(kind) for kind in (np.int64, np.int64, float, np.int64)]
        self.parts: dict[Hashable, int] = {}
        self.first_outcomes: dict[bytes, int] = {}
        """By block."""
        self.scenarios: dict[bytes, int] = {}
        self.header: Header | None = None
        self.is_open = False
        """Whether the section has had a BL or SC line."""
        self.operation = "REPLACE"

    @property
    def count(self) -> int:
        """The number of outcomes so far."""
        return len(self.outcomes[0])

    def read(self, source: Source, layout: Layout) -> tuple[Outcomes, Changes]:
        for header, lines in sections(source, layout, _KEYWORDS):
            if header.keyword in ("STOCH", "NAME", ""):
                lines.expect(np.zeros(len(lines), bool), "INDEP, BLOCKS or SCENARIOS")
                continue
            if header != self.header:
                self._open(header)
            if header.keyword == "INDEP":
                self._independent(lines)
            else:
                self._joint(lines, b"BL" if header.keyword == "BLOCKS" else b"SC")
        return (
            Outcomes(*(field.take() for field in self.outcomes)),
            Changes(*(field.take() for field in self.changes)),
        )

    def _open(self, header: Header) -> None:
        if header.keyword not in _READ:
            cause = "decomp reads only the sections INDEP, BLOCKS and SCENARIOS"
            raise Fault(header.line, f"{cause}, not {shown(header.keyword)}")
        self.header, self.is_open, self.operation = header, False, "REPLACE"
        for word in header.arguments:
            if word in _OPERATIONS:
                self.operation = word
            elif word != "DISCRETE":
                cause = f"decomp reads only DISCRETE distributions, not {shown(word)}"
                raise Fault(header.line, f"{cause}. Sample it, and list the outcomes")

    def _independent(self, lines: Lines) -> None:
        """Each line is an outcome: a change, perhaps a period, and a probability."""
        what = "a column, a row, a value, a period and a probability"
        lines.expect(lines.counts >= 4, what)
        is_bound = self._are_bounds(lines)
        lines.expect(np.isin(lines.counts - is_bound, (4, 5)), what)
        outcomes = self.count + np.arange(len(lines))
        cells = np.empty(len(lines), np.int64)
        cells[is_bound] = self._add_bounds(lines[is_bound], outcomes[is_bound])
        others = lines[~is_bound]
        cells[~is_bound] = self._add_entries(others, outcomes[~is_bound], np.ones(len(others), int))
        parts = [self._part(cell) for cell in cells.tolist()]
        probabilities = numbers(lines.word(lines.counts - 1), lines.numbers)
        self._add_outcomes(parts, probabilities, [NO_PARENT] * len(lines), lines.numbers)

    def _joint(self, lines: Lines, mark: bytes) -> None:
        """A line with the mark starts an outcome, and the lines after it have its changes."""
        starts = lines.word(0).mapped(lambda word: word.upper() == mark, bool)
        if mark in self.core.columns:
            starts &= lines.indents < 4  # where the field of a column starts
        lines.expect(self.is_open | (np.cumsum(starts) > 0), f"a line with {mark.decode()}")
        self.is_open |= bool(starts.any())
        outcomes = self.count - 1 + np.cumsum(starts)[~starts]
        if mark == b"BL":
            self._start_blocks(lines[starts])
        else:
            self._start_scenarios(lines[starts])
        lines, what = lines[~starts], "a column, a row and a value"
        lines.expect(lines.counts >= 3, what)
        is_bound = self._are_bounds(lines)
        lines.expect(np.where(is_bound, lines.counts == 4, lines.counts % 2 == 1), what)
        self._add_bounds(lines[is_bound], outcomes[is_bound])
        self._add_entries(lines[~is_bound], outcomes[~is_bound], lines.counts[~is_bound] // 2)

    def _start_blocks(self, lines: Lines) -> None:
        """What a later outcome leaves out is as in the block's first."""
        lines.expect(np.isin(lines.counts, (3, 4)), "BL, a block, a period and a probability")
        parts, parents = [], []
        for outcome, name in enumerate(lines.word(1), self.count):
            parts.append(self._part(name))
            parents.append(self.first_outcomes.get(name, NO_PARENT))
            self.first_outcomes.setdefault(name, outcome)
        probabilities = numbers(lines.word(lines.counts - 1), lines.numbers)
        self._add_outcomes(parts, probabilities, parents, lines.numbers)

    def _start_scenarios(self, lines: Lines) -> None:
        """SCIP's sixth field is a lower bound on the scenario's cost: a hint, which is not used."""
        what = "SC, a scenario, its parent, a probability and a period"
        lines.expect(np.isin(lines.counts, (4, 5, 6)), what)
        with_hint = lines[lines.counts == 6]
        with_hint.expect(with_hint.word(5).mapped(is_number, bool), what)
        parts, probabilities, parents = [], [], []
        for outcome, (line, (_, name, parent, chance, *_)) in enumerate(lines.each(), self.count):
            if parent not in self.scenarios and parent.strip(b"'").upper() != b"ROOT":
                raise Fault(line, f"the parent {shown(parent)} is not ROOT or an earlier scenario")
            if name in self.scenarios:
                raise Fault(line, f"the scenario name {shown(name)} is used twice")
            parts.append(self._part("scenarios"))
            probabilities.append(number(chance, line))
            parents.append(self.scenarios.get(parent, NO_PARENT))
            self.scenarios[name] = outcome
        self._add_outcomes(parts, np.array(probabilities), parents, lines.numbers)

    def _part(self, key: Hashable) -> int:
        return self.parts.setdefault(key, len(self.parts))

    def _add_outcomes(
        self, parts: list[int], probabilities: Array, parents: list[int], lines: Array
    ) -> None:
        refuse((probabilities < 0) | (probabilities > 1), lines, "a probability lies from 0 to 1")
        for field, values in zip(
            self.outcomes, (parts, probabilities, parents, lines), strict=True
        ):
            field.add(values)

    def _are_bounds(self, lines: Lines) -> Array:
        """Which lines start with a kind of bound, a set's name and a column."""
        is_bound = _bound_kinds(lines) >= 0
        unsure = lines[is_bound]
        has_column = self.core.columns.find(unsure.word(0)) >= 0
        is_bound[is_bound] = ~has_column | (self.core.rows.find(unsure.word(1)) < 0)
        return is_bound

    def _add_bounds(self, lines: Lines, outcomes: Array) -> Array:
        """Returns a cell for each line."""
        core, kinds = self.core, _bound_kinds(lines)
        columns = core.columns.find(lines.word(2))
        refuse(columns < 0, lines.numbers, "the column {} is not in the core", lines.word(2))
        says_integer = lines.word(0).mapped(lambda word: word.upper() in _INTEGER_KINDS, bool)
        cause = "{} is continuous in the core, and a scenario cannot make it integer"
        refuse(says_integer & ~core.model.integer[columns], lines.numbers, cause, lines.word(2))
        values = numbers(lines.word(3), lines.numbers)
        for row, at in ((core.lower, kinds != _UPPER), (core.upper, kinds != _LOWER)):
            self._add(outcomes[at], core.cells(row, columns[at]), values[at], lines.numbers[at])
        return core.cells(np.where(kinds == _UPPER, core.upper, core.lower), columns)

    def _add_entries(self, lines: Lines, outcomes: Array, pairs: Array) -> Array:
        """Lines of a column and so many pairs of a row and a value. Returns each pair's cell."""
        columns = self._columns(lines.word(0), lines.numbers)
        owners = np.repeat(np.arange(len(lines)), pairs)
        at = lines.first[owners] + 1 + 2 * ranges(np.zeros_like(pairs), pairs)
        names, line_numbers = lines.words[at], lines.numbers[owners]
        rows = self.core.rows.find(names)
        refuse(rows < 0, line_numbers, "{} is no constraint or objective of the core", names)
        is_unclear = np.append(self.core.two_sided, False)[rows] & (
            columns[owners] >= self.core.rhs
        )
        cause = "the row {} has two sides in the core, so split it into two rows"
        refuse(is_unclear, line_numbers, cause, names)
        cells = self.core.cells(rows, columns[owners])
        values = numbers(lines.words[at + 1], line_numbers, finite=True)
        self._add(outcomes[owners], cells, values, line_numbers)
        return cells

    def _columns(self, names: Words, lines: Array) -> Array:
        core = self.core

        def set_column(name: bytes) -> int:
            if name == core.set_names.get("RANGES"):
                return core.span
            # Files often say RHS whatever the core calls its set, and the core may have none.
            if name == core.set_names.get("RHS") or name.upper().startswith((b"RHS", b"RIGHT")):
                return core.rhs
            return core.span if name.upper() in (b"RANGE", b"RANGES") else -1

        columns = core.columns.find(names)
        columns[columns < 0] = names[columns < 0].mapped(set_column, np.int32)
        refuse(columns < 0, lines, "{} is no column or right-hand side of the core", names)
        return columns

    def _add(self, outcomes: Array, cells: Array, values: Array, lines: Array) -> None:
        if self.operation != "REPLACE":
            own = self.core.values(cells)
            cause = f"the core has no finite value here to {self.operation}"
            refuse(~np.isfinite(own), lines, cause)
            values = own + values if self.operation == "ADD" else own * values
        for field, new in zip(self.changes, (outcomes, cells, values, lines), strict=True):
            field.add(new)


def _bound_kinds(lines: Lines) -> Array:
    return lines.word(0).mapped(lambda word: _BOUND_KINDS.get(word.upper(), -1), np.int8)
