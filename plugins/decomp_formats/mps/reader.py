"""Reads MPS, fixed or free."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from decomp_framework import Matrix, Source
from decomp_framework.toolkit.models import OBJECTIVE

from ..objectives import Rank, shares
from ..reading.arrays import Array, Growing, ranges
from ..reading.draft import ColumnBounds, Draft
from ..reading.faults import Fault, refuse, shown
from ..reading.lines import Lines
from ..reading.numerals import is_number, number, numbers
from ..reading.table import Table
from ..reading.words import Words
from .bounds import bound_lines
from .comments import has_negated_costs, says_maximize, uncommented
from .differences import StatedSense, note_columns, note_objective, note_repeats
from .layout import ROW_FIELD_START, Layout, in_any_layout
from .sections import (
    BEFORE_COLUMNS,
    HEADER_WORDS,
    IGNORED,
    LAZY_SECTIONS,
    OBJECTIVE_PRODUCTS,
    ROW_SECTIONS,
    XPRESS_SECTIONS,
    is_keyword,
)
from .sides import Sides, StatedSides
from .special import Handler, SpecialSections

_ROW_KINDS = {word: ord(word.upper()) for word in b"N L G E n l g e".split()}


class MpsFile(NamedTuple):
    """A model, and what else another file needs to refer to its parts."""

    matrix: Matrix
    objective: bytes | None
    """The name of the objective's row."""
    set_names: dict[str, bytes]
    """By section, the name of the set that is used."""
    sides: StatedSides


def read_mps(source: Source) -> MpsFile:
    """Free MPS, or else fixed."""
    return in_any_layout(source, lambda layout: _Reader(source).read(layout))


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.draft = Draft(source)
        self.special = SpecialSections(self.draft)
        self.bounds = ColumnBounds()
        self.section = ""
        self.handler: Handler = self._before_rows
        self.seen: set[str] = set()
        self.margin = np.inf
        self.kinds = Growing(np.uint8)
        self.free_rows = Table()
        self.objective: bytes | None = None
        self.in_integers = False
        self.marked = Growing(np.int32)
        self.last_column = -1
        self.ranks: dict[int, Rank] = {}
        """By free row, for those that are one of several objectives."""
        self.sides = Sides(self.draft)
        self.sense = StatedSense(in_comment=says_maximize(source.head))
        self.draft.maximize = self.sense.in_comment

    def read(self, layout: Layout) -> MpsFile:
        last_line = 1
        for first_line, chunk in self.source.chunks():
            lines = Lines.of(layout(chunk), first_line)
            last_line = lines.numbers[-1] if len(lines) else last_line
            self._chunk(lines[(lines.initials != ord("*")) | (lines.indents > 0)])
            self.source.check_shape(*self.draft.shape, last_line)
        if self.section != "ENDATA":
            raise Fault(last_line, "the file ends without ENDATA, so it may be cut short")
        return self._finish()

    def _chunk(self, lines: Lines) -> None:
        done = 0
        candidates = np.flatnonzero(self._may_be_headers(lines))
        for at in candidates[lines[candidates].word(0).mapped(is_keyword, bool)].tolist():
            self._data(lines[done:at])
            done = at + self._header(lines[at : at + 1])
        self._data(lines[done:])

    def _may_be_headers(self, lines: Lines) -> Array:
        """Once ROWS has set the margin, an indented line of several words is data."""
        likely: Array = (lines.indents <= self.margin) | (lines.counts == 1)
        return likely

    def _data(self, lines: Lines) -> None:
        if len(lines) and self.section != "ENDATA":
            rows, declares_rows = [self.draft.rows, self.free_rows], self.section in ROW_SECTIONS
            lines = uncommented(
                lines, rows, self.draft.columns, self.margin, declares_rows=declares_rows
            )
            if len(lines):
                self.handler(lines)

    def _header(self, header: Lines) -> bool:
        """Open a section. Returns False if the line is data after all."""
        line, words = int(header.numbers[0]), header.line(0)
        keyword = words[0].upper().decode()
        words = words[: next((i for i, w in enumerate(words) if i and w in b"$*"), None)]
        if len(words) > HEADER_WORDS[keyword] or (keyword == "NAME" and self.seen):
            return False
        is_side = self.section in ("RHS", "RANGES") and len(words) == 2 and is_number(words[1])
        if not self._may_be_headers(header)[0] or (is_side and words[0] in self.draft.rows):
            return False
        # A scenario has indented sections of its own.
        may_be_data = words[0] in self.draft.columns or self.section in ("OBJNAME", "SCENARIOS")
        if header.indents[0] and may_be_data and keyword not in ("ROWS", "ENDATA"):
            return False
        if header.indents[0] and keyword == "ENDATA" and words[0] in self.draft.columns:
            return False
        if self.section == "ENDATA":
            if keyword == "ROWS":
                raise Fault(line, "a second model starts here. Give each a file of its own")
            if keyword not in OBJECTIVE_PRODUCTS:  # COIN appends those after ENDATA
                return True
            self.draft.quirk(
                "a quadratic objective after ENDATA", line, "it counts, as in COIN only"
            )
        if keyword in ROW_SECTIONS and "COLUMNS" in self.seen:
            raise Fault(line, f"{keyword} must come before COLUMNS")
        if keyword not in BEFORE_COLUMNS and "COLUMNS" not in self.seen:
            raise Fault(line, f"{keyword} must come after COLUMNS")
        self.section, self.special.current, self.sides.last_set = keyword, None, b""
        if keyword in XPRESS_SECTIONS:
            self.draft.has_xpress_sections(line)
        self.handler = self._handler(keyword, words[1:], line)
        if keyword == "OBJSENS" or (keyword == "OBJSENSE" and len(words) > 1):
            self.sense.odd_line = line
        if keyword in ("OBJSENSE", "OBJSENS", "OBJNAME") and len(words) > 1:
            self.handler(replace(header, first=header.first + 1, counts=np.array([1])))
        if keyword in ("ROWS", "COLUMNS"):
            self.seen.add(keyword)
            self.margin = min(self.margin, header.indents[0])
        return True

    def _handler(self, keyword: str, arguments: list[bytes], line: int) -> Handler:
        special = self.special
        if keyword in ("QSECTION", "QCMATRIX") and arguments and arguments[0] != self.objective:
            factor = 1 if keyword == "QCMATRIX" else 0.5
            return special.products(special.row(arguments[0], line), factor, 1)
        if keyword in OBJECTIVE_PRODUCTS:
            return special.products(OBJECTIVE, 0.5, 0.5 if keyword == "QMATRIX" else 1)
        if keyword == "QCMATRIX":
            raise Fault(line, "QCMATRIX needs the name of a constraint")
        if keyword == "CSECTION":
            if len(arguments) < 2:
                raise Fault(line, "CSECTION needs a name, a parameter and the kind of cone")
            parameter = number(arguments[1], line) if len(arguments) == 3 else 0.0
            special.open_group(arguments[-1].upper().decode(), arguments[0], parameter)
        if keyword in IGNORED:
            self.draft.origin.dropped.add(IGNORED[keyword])
            return lambda lines: None
        handlers: dict[str, Handler] = {
            **dict.fromkeys(ROW_SECTIONS, self._rows),
            **dict.fromkeys(("OBJSENSE", "OBJSENS"), self._sense),
            **dict.fromkeys(("RHS", "RANGES"), self._sides),
            "OBJNAME": self._objective_name,
            "COLUMNS": self._columns,
            "BOUNDS": self._bounds,
            **dict.fromkeys(("SOS", "SETS"), special.sets),
            "NLOBJ": special.nonlinear_objective,
            "NLCONS": special.nonlinear_constraints,
            "CSECTION": special.cone,
            "INDICATORS": special.indicators,
            "GENCONS": special.general_constraints,
            "PWLNAM": special.piecewise_constraints,
            "PWLCON": special.breakpoints,
            "PWLOBJ": special.piecewise_objective,
        }
        return handlers.get(keyword, self._before_rows)

    def _before_rows(self, lines: Lines) -> None:
        if self.section != "NAME" or len(lines) > 1 or not lines.indents[0]:
            lines.expect(np.array([False]), "an MPS section such as NAME or ROWS")

    def _check_known_section(self, lines: Lines) -> None:
        alone = (lines.counts == 1) & (lines.indents == 0)
        cause = "{} is no section that decomp reads, or the line is cut short"
        refuse(alone, lines.numbers, cause, lines.word(0))

    def _sense(self, lines: Lines) -> None:
        for line, words in lines.each():
            sense = b" ".join(words).upper()
            if sense not in b"MIN MAX MINIMIZE MAXIMIZE MINIMISE MAXIMISE".split():
                raise Fault(line, f"the objective sense is MIN or MAX, not {shown(sense)}")
            self.draft.maximize = sense.startswith(b"MAX")
            self.sense.in_comment = False

    def _objective_name(self, lines: Lines) -> None:
        lines.expect(lines.counts == 1, "the name of the objective")
        self.objective = lines.word(0)[-1]

    def _rows(self, lines: Lines) -> None:
        self._check_known_section(lines)
        kinds = lines.word(0).looked_up(_ROW_KINDS)
        free = kinds == ord("N")
        right = lines.counts == 2
        # Gurobi adds four numbers to each of several objectives, and a level to a lazy row.
        for at in np.flatnonzero(
            (free & (lines.counts == 6)) | (self.section == "LAZYCONS")
        ).tolist():
            right[at] = lines.counts[at] > 1 and all(map(is_number, lines.line(at)[2:]))
        lines.expect(right & (kinds > 0), "N, L, G or E and a row name")
        names, first = lines.word(1), len(self.draft.rows)
        self.draft.add_rows(names[~free], lines.numbers[~free], ~free[~free], unique=True)
        self.kinds.add(kinds[~free])
        known = len(self.free_rows)
        repeated = self.free_rows.add(names[free]) != known + np.arange(free.sum())
        refuse(repeated, lines.numbers[free], "the row name {} is used twice", names[free])
        for at in np.flatnonzero(lines.counts[free] == 6).tolist():
            line, words = int(lines.numbers[free][at]), lines[free].line(at)
            self.ranks[known + at] = Rank(number(words[2], line), number(words[3], line))
        if free.any():
            self.objective = self.objective or names[free][0]
        repeated = (self.free_rows.find(names) >= 0) & (self.draft.rows.find(names) >= 0)
        refuse(repeated, lines.numbers, "the row name {} is used twice", names)
        if self.section != "ROWS":
            parts = self.draft.special
            held_back = parts.lazy if self.section in LAZY_SECTIONS else parts.user_cuts
            held_back.update(range(first, len(self.draft.rows)))

    @cached_property
    def factors(self) -> Array:
        """The share of each free row in the objective."""
        factors = np.zeros(len(self.free_rows))
        if self.ranks:
            factors[list(self.ranks)] = shares(list(self.ranks.values()), self.draft.origin)
        elif self.objective and self.objective in self.free_rows:
            factors[self.free_rows.find(Words.of([self.objective]))] = 1
        return factors

    def _pairs(self, lines: Lines) -> tuple[Array, Array, Array, Words]:
        """The pairs of a row and a value that end each line, without those of unused free rows.

        Returns each pair's index among the lines, row (or `OBJECTIVE`), value and row name.
        The values of an objective are multiplied by its share.
        """
        pairs = lines.counts // 2
        owners = np.repeat(np.arange(len(lines)), pairs)
        at = (lines.first + lines.counts % 2)[owners] + 2 * ranges(np.zeros_like(pairs), pairs)
        names, line_numbers = lines.words[at], lines.numbers[owners]
        rows = self.draft.rows.find(names)
        keep = rows >= 0
        others = np.flatnonzero(~keep)
        free = self.free_rows.find(names[others])
        refuse(free < 0, line_numbers[others], "the row {} is not in ROWS", names[others])
        values = numbers(
            lines.words[at + 1],
            line_numbers,
            finite=self.section == "COLUMNS",
            if_unusual=self.draft.unusual_numbers,
        )
        if (long := pairs > 2).any():
            reading = "all count, where SCIP and CPLEX read two"
            self.draft.quirk("over two entries on a line", lines.numbers[long][0], reading)
        factors = self.factors[free]
        keep[others] = used = factors != 0
        values[others[used]] *= factors[used]
        return owners[keep], rows[keep], values[keep], names[keep]

    def _columns(self, lines: Lines) -> None:
        self._check_known_section(lines)
        last_but_one = lines.first + np.maximum(lines.counts - 2, 0)
        quoted = np.flatnonzero(lines.words.initials[last_but_one] == ord("'"))
        is_marker = lines.words[last_but_one[quoted]].mapped(
            lambda w: w.upper() == b"'MARKER'", bool
        )
        markers, states = quoted[is_marker], [self._marker_state()]
        for line, words in lines[markers].each():
            self._marker(words, line)
            states.append(self._marker_state())
        data = np.delete(np.arange(len(lines)), markers)
        lines, (integer, member) = lines[data], np.array(states)[np.searchsorted(markers, data)].T

        if self.sense.in_comment and self.last_column < 0:
            self.sense.negated = has_negated_costs(lines)
        named = lines.counts % 2 == 1
        continues = (lines.indents >= ROW_FIELD_START) & (np.cumsum(named) + self.last_column >= 0)
        lines.expect(np.where(named, lines.counts > 1, continues), "a column, a row and a value")
        known = np.append(self.last_column, self.draft.columns.add(lines[named].word(0)))
        columns, self.last_column = known[np.cumsum(named)], known[-1]
        if (back := np.diff(known) < 0).any():
            line, reading = lines.numbers[named][back][0], "it is one, but two for HiGHS and CPLEX"
            self.draft.quirk("a column whose lines are not consecutive", line, reading)
        self.marked.add(columns[integer > 0])
        for row, column in zip(member[member >= 0], columns[member >= 0].tolist(), strict=True):
            group = self.draft.special.groups[row]
            if group.columns[-1:] != [column]:
                group.columns.append(column)
                group.weights.append(len(group.columns))
        owners, rows, values, _ = self._pairs(lines)
        columns, costs = columns[owners], rows == OBJECTIVE
        self.draft.add_costs(columns[costs], values[costs])
        self.draft.entries.add(rows[~costs], columns[~costs], values[~costs])

    def _marker_state(self) -> tuple[int, int]:
        """Whether columns are now integers, and the row of their SOS or −1."""
        return self.in_integers, -1 if self.special.current is None else self.special.current

    def _marker(self, words: list[bytes], line: int) -> None:
        kind = words[-1].upper()
        if kind in (b"'INTORG'", b"'INTEND'"):
            self.in_integers = kind == b"'INTORG'"
        elif kind == b"'SOSORG'":
            order = "S2" if len(words) == 4 and words[0].upper() == b"S2" else "S1"
            self.special.open_group(order, b"".join(words[-3:-2]))
        elif kind == b"'SOSEND'":
            self.special.current = None
        else:
            raise Fault(line, f"the marker {shown(kind)} is not one that decomp reads")

    def _sides(self, lines: Lines) -> None:
        self._check_known_section(lines)
        lines.expect(lines.counts > 1, "a row and a value")
        owners, rows, values, names = self._pairs(lines)
        at = self.sides.of_first_set(self.section, lines, lines.counts % 2 == 1, 0)[owners]
        self.sides.add(self.section, rows[at], values[at], names[at], lines.numbers[owners[at]])

    def _bounds(self, lines: Lines) -> None:
        self._check_known_section(lines)
        said, columns = bound_lines(lines, self.draft), self.draft.columns
        chosen = self.sides.of_first_set(self.section, lines, said.has_set_name, 1)
        self.bounds.extend_to(len(columns))
        note_repeats(said, chosen, self.bounds, lines.numbers, self.draft)
        self.bounds.set(said.columns[chosen], said.lower[chosen], said.upper[chosen])
        self.bounds.integer[said.columns[chosen & said.integer]] = True
        self.marked.add(said.columns[chosen & said.integer & ~said.semicontinuous])
        semicontinuous = said.columns[chosen & said.semicontinuous]
        self.draft.special.semicontinuous.update(semicontinuous.tolist())

    def _finish(self) -> MpsFile:
        draft, bounds = self.draft, self.bounds
        if self.objective and self.objective not in self.free_rows:
            raise Fault(0, f"the objective {shown(self.objective)} is not an N row")
        if len(self.free_rows) > max(len(self.ranks), 1):
            draft.origin.dropped.add("the free rows besides the objective")
        bounds.extend_to(len(draft.columns))
        marked = self.marked.take()
        bounds.integer[marked] = True
        note_columns(draft, bounds, marked)
        note_objective(draft, self.sense, len(self.ranks), self.factors)
        bounds.upper[marked[np.isnan(bounds.lower[marked]) & np.isnan(bounds.upper[marked])]] = 1
        if (negative := np.isnan(bounds.lower) & (bounds.upper < 0)).any():
            bounds.lower[negative] = -np.inf
            draft.quirk("a negative upper bound without a lower one", 0, "that is taken as −∞")
        sides = self.sides.finish(self.kinds.take())
        if self.sense.in_comment and self.sense.negated:
            draft.negate_costs()
        matrix = draft.finish(sides.limits(), bounds)
        if draft.repeated_entries or (draft.repeated_costs and not self.ranks):
            draft.quirk("repeated entries", 0, "they are summed, where solvers keep one")
        draft.tell()
        return MpsFile(matrix, self.objective, self.sides.set_names, sides)
