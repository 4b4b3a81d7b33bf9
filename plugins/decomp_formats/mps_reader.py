"""Reads MPS, fixed or free."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from decomp_framework import Matrix, Source

from .draft import ColumnBounds, Draft
from .mps_layout import ROW_FIELD_START, as_free
from .mps_special import Handler, SpecialSections, number
from .program import INFINITY, LAZY, OBJECTIVE, USER_CUT
from .words import (
    Array,
    Fault,
    Growing,
    Lines,
    find,
    is_number,
    mapped,
    numbers,
    ranges,
    refuse,
    shown,
)

_ROW_SECTIONS = {"ROWS": 0, "LAZYCONS": LAZY, "USERCUTS": USER_CUT}
_IGNORED = {
    "REFROW": "the SOS reference row",
    "BRANCH": "branching priorities",
    "SCENARIOS": "scenarios",
}
_OBJECTIVE_PRODUCTS = ("QUADOBJ", "QMATRIX", "QSECTION")
# The most words of each section's header line. A longer line is data that starts with that name.
_HEADER_WORDS = {
    **dict.fromkeys([*_ROW_SECTIONS, *_IGNORED, *_OBJECTIVE_PRODUCTS, "QCMATRIX"], 2),
    **dict.fromkeys(["OBJSENSE", "OBJSENS", "OBJNAME", "COLUMNS", "RHS", "RANGES", "BOUNDS"], 2),
    **dict.fromkeys(["SOS", "INDICATORS", "GENCONS", "PWLOBJ", "ENDATA"], 1),
    "CSECTION": 4,
    "NAME": 1000,
}
_ROW_KINDS = {word: ord(word.upper()) for word in b"N L G E n l g e".split()}
_VALUE, _KEEP = 0.5, np.nan
# What each kind of bound sets: the lower bound, the upper bound, integrality, semi-continuity.
_BOUND_KINDS = {
    b"LO": (_VALUE, _KEEP, 0, 0),
    b"UP": (_KEEP, _VALUE, 0, 0),
    b"FX": (_VALUE, _VALUE, 0, 0),
    b"LI": (_VALUE, _KEEP, 1, 0),
    b"UI": (_KEEP, _VALUE, 1, 0),
    b"SC": (_KEEP, _VALUE, 0, 1),
    b"SI": (_KEEP, _VALUE, 1, 1),
    b"FR": (-np.inf, np.inf, 0, 0),
    b"MI": (-np.inf, _KEEP, 0, 0),
    b"PL": (_KEEP, np.inf, 0, 0),
    b"BV": (0, 1, 1, 0),
}
_BOUND_INDEX = {
    word: at for at, kind in enumerate(_BOUND_KINDS) for word in (kind, kind.lower(), kind.title())
}
_BOUND_EFFECTS = np.array(list(_BOUND_KINDS.values()))


def read_mps(source: Source) -> Matrix:
    """Free MPS, or else fixed. Of several faults, the one furthest into the file counts."""
    layouts: list[Callable[[bytes], bytes]] = [bytes, as_free]
    if "\t" in source.head:
        layouts.append(lambda chunk: as_free(chunk.decode().expandtabs().encode()))
    faults = []
    for layout in layouts:
        try:
            return _Reader(source).read(layout)
        except Fault as fault:
            faults.append((fault.line, fault.cause))
    raise source.error(*max(faults, key=lambda fault: fault[0]))


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.draft = Draft(source)
        self.special = SpecialSections(self.draft)
        self.bounds = ColumnBounds()
        self.section = ""
        self.handler: Handler = self._before_rows
        self.seen: set[str] = set()
        self.notes: dict[str, int] = {}
        self.kinds = Growing(np.uint8)
        self.free_rows: dict[bytes, int] = {}
        self.objective: bytes | None = None
        self.in_integers = False
        self.marked = Growing(np.int32)
        self.last_column = -1
        self.set_names: dict[str, bytes] = {}
        self.last_set = b""
        self.sides: dict[str, Array] = {}

    def read(self, layout: Callable[[bytes], bytes]) -> Matrix:
        last_line = 1
        for first_line, chunk in self.source.chunks():
            lines = Lines.of(layout(chunk), first_line)
            last_line = lines.numbers[-1] if len(lines) else last_line
            self._chunk(lines[(lines.initials[lines.first] != ord("*")) | (lines.indents > 0)])
            self.source.check_shape(len(self.draft.rows), len(self.draft.columns), last_line)
        if self.section != "ENDATA":
            raise Fault(last_line, "the file ends without ENDATA, so it may be cut short")
        if "COLUMNS" not in self.seen:
            raise Fault(last_line, "the file has no COLUMNS section")
        return self._finish()

    def _chunk(self, lines: Lines) -> None:
        done = 0
        candidates = np.flatnonzero((lines.indents == 0) | (lines.counts == 1) | (not self.seen))
        for at, word in zip(candidates.tolist(), lines[candidates].word(0), strict=True):
            if (keyword := word.upper().decode()) in _HEADER_WORDS:
                self._data(lines[done:at])
                done = at + self._header(keyword, lines[at : at + 1])
        self._data(lines[done:])

    def _data(self, lines: Lines) -> None:
        if len(lines) and self.section != "ENDATA" and len(lines := self._uncommented(lines)):
            self.handler(lines)

    def _uncommented(self, lines: Lines) -> Lines:
        """A word that starts with $ or * opens a comment, unless a name can be meant."""
        is_mark = (lines.initials == ord("$")) | (lines.initials == ord("*"))
        marks = np.flatnonzero(is_mark[lines.first[0] : lines.first[-1] + lines.counts[-1]])
        if not len(marks):
            return lines
        marks += lines.first[0]
        owners = np.searchsorted(lines.first, marks, side="right") - 1
        positions, words = marks - lines.first[owners], lines.words[marks]
        opens = (positions > 1) | (mapped(len, words) == 1) | (lines.indents[owners] == 0)
        opens &= positions != 1 if self.section in _ROW_SECTIONS else True
        for table in (self.draft.rows, self.free_rows, self.draft.columns):
            opens &= (find(table, words) < 0) | (self.section in _ROW_SECTIONS)
        following = lines.words[np.minimum(marks + 1, len(lines.words) - 1)]
        for table in (self.draft.rows, self.free_rows):
            opens &= (positions > 0) | (find(table, following) < 0)
        counts = lines.counts.copy()
        np.minimum.at(counts, owners[opens], positions[opens])
        return replace(lines, counts=counts)[counts > 0]

    def _header(self, keyword: str, header: Lines) -> bool:
        """Open a section. Returns False if the line is data after all."""
        line, words = int(header.numbers[0]), header.line(0)
        words = words[: next((i for i, w in enumerate(words) if i and w in b"$*"), None)]
        if len(words) > _HEADER_WORDS[keyword] or (keyword == "NAME" and self.seen):
            return False
        if (
            header.indents[0]
            and (words[0] in self.draft.columns or self.section == "OBJNAME")
            and keyword != "ROWS"
        ):
            return False
        if self.section == "ENDATA":
            if keyword == "ROWS":
                raise Fault(line, "a second model starts here. Give each a file of its own")
            if keyword not in _OBJECTIVE_PRODUCTS:  # COIN appends those after ENDATA
                return True
        if keyword in _ROW_SECTIONS and "COLUMNS" in self.seen:
            raise Fault(line, f"{keyword} must come before COLUMNS")
        self.section, self.special.current, self.last_set = keyword, None, b""
        self.handler = self._handler(keyword, words[1:], line)
        if keyword in ("OBJSENSE", "OBJSENS", "OBJNAME") and len(words) > 1:
            self.handler(replace(header, first=header.first + 1, counts=np.array([1])))
        if keyword in ("ROWS", "COLUMNS"):
            self.seen.add(keyword)
        return True

    def _handler(self, keyword: str, arguments: list[bytes], line: int) -> Handler:
        special = self.special
        if keyword in ("QSECTION", "QCMATRIX") and arguments and arguments[0] != self.objective:
            factor = 1 if keyword == "QCMATRIX" else 0.5
            return special.products(special.row(arguments[0], line), factor, 1)
        if keyword in _OBJECTIVE_PRODUCTS:
            return special.products(OBJECTIVE, 0.5, 0.5 if keyword == "QMATRIX" else 1)
        if keyword == "QCMATRIX":
            raise Fault(line, "QCMATRIX needs the name of a constraint")
        if keyword == "CSECTION":
            if len(arguments) < 2:
                raise Fault(line, "CSECTION needs a name, a parameter and the kind of cone")
            parameter = number(arguments[1], line) if len(arguments) == 3 else 0.0
            special.open_group(arguments[-1].upper().decode(), arguments[0], parameter)
        if keyword in _IGNORED:
            self.draft.extras.dropped.add(_IGNORED[keyword])
            return lambda lines: None
        handlers: dict[str, Handler] = {
            **dict.fromkeys(_ROW_SECTIONS, self._rows),
            **dict.fromkeys(("OBJSENSE", "OBJSENS"), self._sense),
            **dict.fromkeys(("RHS", "RANGES"), self._sides),
            "OBJNAME": self._objective_name,
            "COLUMNS": self._columns,
            "BOUNDS": self._bounds,
            "SOS": special.sets,
            "CSECTION": special.cone,
            "INDICATORS": special.indicators,
            "GENCONS": special.general_constraints,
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

    def _objective_name(self, lines: Lines) -> None:
        lines.expect(lines.counts == 1, "the name of the objective")
        self.objective = lines.word(0)[-1]

    def _rows(self, lines: Lines) -> None:
        self._check_known_section(lines)
        kinds = find(_ROW_KINDS, lines.word(0))
        free = kinds == ord("N")
        right = lines.counts == 2
        # Gurobi adds four numbers to each of several objectives, and a level to a lazy row.
        for at in np.flatnonzero((free & (lines.counts == 6)) | (self.section == "LAZYCONS")):
            right[at] = lines.counts[at] > 1 and all(map(is_number, lines.line(at)[2:]))
        lines.expect(right & (kinds > 0), "N, L, G or E and a row name")
        names, first = lines.word(1), len(self.draft.rows)
        self.draft.add_rows(names[~free].tolist(), lines.numbers[~free].tolist())
        self.kinds.add(kinds[~free])
        for name, line in zip(names[free], lines.numbers[free], strict=True):
            if name in self.free_rows or name in self.draft.rows:
                raise Fault(line, f"the row name {shown(name)} is used twice")
            self.free_rows[name] = 0
            self.objective = self.objective or name
        repeated = (find(self.free_rows, names) >= 0) & ~free
        refuse(repeated, lines.numbers, "the row name {} is used twice", names)
        if section := _ROW_SECTIONS[self.section]:
            self.draft.extras.deferred |= dict.fromkeys(range(first, len(self.draft.rows)), section)

    def _pairs(self, lines: Lines) -> tuple[Array, Array, Array, Array]:
        """The pairs of a row and a value that end each line, without those of unused free rows.

        Returns each pair's index among the lines, row (or `OBJECTIVE`), value and row name.
        """
        pairs = lines.counts // 2
        owners = np.repeat(np.arange(len(lines)), pairs)
        at = (lines.first + lines.counts % 2)[owners] + 2 * ranges(np.zeros_like(pairs), pairs)
        names, line_numbers = lines.words[at], lines.numbers[owners]
        rows = find(self.draft.rows, names)
        keep = rows >= 0
        others = np.flatnonzero(~keep)
        undeclared = find(self.free_rows, names[others]) < 0
        refuse(undeclared, line_numbers[others], "the row {} is not in ROWS", names[others])
        keep[others] = find({self.objective or b"": 0}, names[others]) == 0
        values = numbers(lines.words[at + 1], line_numbers, finite=self.section == "COLUMNS")
        return owners[keep], rows[keep], values[keep], names[keep]

    def _columns(self, lines: Lines) -> None:
        self._check_known_section(lines)
        last_but_one = lines.first + np.maximum(lines.counts - 2, 0)
        quoted = np.flatnonzero(lines.initials[last_but_one] == ord("'"))
        markers = [at for at in quoted if lines.words[last_but_one[at]].upper() == b"'MARKER'"]
        integer, member = np.full(len(lines), self.in_integers), np.full(len(lines), -1)
        member[:] = -1 if self.special.current is None else self.special.current
        for at, end in zip(markers, [*markers[1:], len(lines)], strict=False):
            self._marker(lines.line(at), lines.numbers[at])
            integer[at:end] = self.in_integers
            member[at:end] = -1 if self.special.current is None else self.special.current
        data = np.delete(np.arange(len(lines)), markers)
        lines, integer, member = lines[data], integer[data], member[data]

        named = lines.counts % 2 == 1
        continues = (lines.indents >= ROW_FIELD_START) & (np.cumsum(named) + self.last_column >= 0)
        lines.expect(np.where(named, lines.counts > 1, continues), "a column, a row and a value")
        known = np.append(self.last_column, self.draft.column_indices(lines[named].word(0)))
        columns, self.last_column = known[np.cumsum(named)], known[-1]
        self.marked.add(np.unique(columns[integer]))
        for row, column in zip(member[member >= 0], columns[member >= 0].tolist(), strict=True):
            group = self.draft.extras.groups[row]
            if group.columns[-1:] != [column]:
                group.columns.append(column)
                group.weights.append(len(group.columns))
        owners, rows, values, _ = self._pairs(lines)
        columns, costs = columns[owners], rows == OBJECTIVE
        self.draft.add_costs(columns[costs], values[costs])
        self.draft.entries.add(rows[~costs], columns[~costs], values[~costs])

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

    def _of_first_set(self, lines: Lines, named: Array, position: int) -> Array:
        """Which lines are of the section's first set. One without a name continues the last."""
        names = np.append(np.array([self.last_set], object), lines[named].word(position))
        self.last_set = names[-1]
        if len(names) > 1:
            self.set_names.setdefault(self.section, names[1])
        first = self.set_names.get(self.section, b"")
        chosen: Array = (find({first: 0, b"": 0}, names) == 0)[np.cumsum(named)]
        if not chosen.all():
            note = f"{self.section} has several sets, and only the first, {shown(first)}, is used"
            self.notes.setdefault(note, lines.numbers[chosen.argmin()])
            self.draft.extras.dropped.add(f"all but the first {self.section} set")
        return chosen

    def _side(self, section: str) -> Array:
        """The values given in RHS or RANGES, with the objective's last. NaN stands for none."""
        if section not in self.sides:
            self.sides[section] = np.full(len(self.kinds) + 1, np.nan)
        return self.sides[section]

    def _sides(self, lines: Lines) -> None:
        self._check_known_section(lines)
        if "COLUMNS" not in self.seen:
            raise Fault(lines.numbers[0], f"{self.section} must come after COLUMNS")
        lines.expect(lines.counts > 1, "a row and a value")
        owners, rows, values, names = self._pairs(lines)
        chosen = self._of_first_set(lines, lines.counts % 2 == 1, 0)[owners]
        rows, values, names = rows[chosen], values[chosen], names[chosen]
        line_numbers, side = lines.numbers[owners[chosen]], self._side(self.section)
        refuse(rows >= len(self.kinds), line_numbers, "the row {} is not in ROWS", names)
        unset = np.isnan(side[rows])
        side[rows[unset][::-1]] = values[unset][::-1]
        refuse(
            side[rows] != values,
            line_numbers,
            f"the row {{}} has two values in {self.section}",
            names,
        )

    def _bounds(self, lines: Lines) -> None:
        self._check_known_section(lines)
        kinds = find(_BOUND_INDEX, lines.word(0))
        refuse(kinds < 0, lines.numbers, "{} is not a kind of bound", lines.word(0))
        lower, upper, integer, semi = _BOUND_EFFECTS[kinds].T
        needs_value = ((lower == _VALUE) | (upper == _VALUE)) & (semi == 0)
        right = (lines.counts >= 2 + needs_value) & (lines.counts <= 4)
        lines.expect(right, "a kind of bound, a set name, a column and a value")
        # Of three words, either the set name or an optional value is missing.
        named = lines.counts == 4
        unsure = (lines.counts == 3) & ~needs_value
        named[unsure] = (find(self.draft.columns, lines[unsure].word(2)) >= 0) | (
            find(self.draft.columns, lines[unsure].word(1)) < 0
        )
        names = lines.word(1 + named)
        columns = find(self.draft.columns, names)
        refuse(
            columns < 0,
            lines.numbers,
            "the column {} is not in COLUMNS, or its value is missing",
            names,
        )
        values, valued = np.full(len(lines), np.inf), lines.counts > 2 + named
        values[valued] = numbers(lines.word(lines.counts - 1)[valued], lines.numbers[valued])
        chosen = self._of_first_set(lines, named, 1)
        lower, upper = (np.where(side == _VALUE, values, side)[chosen] for side in (lower, upper))
        self.bounds.extend_to(len(self.draft.columns))
        self.bounds.set(columns[chosen], lower, upper)
        self.bounds.integer[columns[chosen & (integer > 0)]] = True
        self.draft.extras.semicontinuous.update(columns[chosen & (semi > 0)].tolist())

    def _finish(self) -> Matrix:
        draft, bounds = self.draft, self.bounds
        if self.objective and self.objective not in self.free_rows:
            raise Fault(0, f"the objective {shown(self.objective)} is not an N row")
        if len(self.free_rows) > 1:
            draft.extras.dropped.add("the free rows besides the objective")
        bounds.extend_to(len(draft.columns))
        marked = self.marked.take()
        bounds.integer[marked] = True
        bounds.upper[marked[np.isnan(bounds.lower[marked]) & np.isnan(bounds.upper[marked])]] = 1
        if (negative := np.isnan(bounds.lower) & (bounds.upper < 0)).any():
            bounds.lower[negative] = -np.inf
            self.notes["a column with only a negative upper bound gets the lower bound −∞"] = 0
        for note, line in self.notes.items():
            self.source.note(line, note)

        given, spans = self._side("RHS"), self._side("RANGES")[:-1]
        rhs, kinds = np.where(np.isnan(given), 0.0, given), self.kinds.take()
        draft.offset, rhs = 0.0 - rhs[-1], rhs[:-1]
        width = np.where(np.isnan(spans), np.where(kinds == ord("E"), 0, np.inf), np.abs(spans))
        downward = (kinds == ord("L")) | ((kinds == ord("E")) & (spans < 0))
        other = np.where(width >= INFINITY, 0, rhs) + np.where(downward, -width, width)
        sides = np.where(downward, other, rhs), np.where(downward, rhs, other)
        return draft.finish(sides, bounds)
