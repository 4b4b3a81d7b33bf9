"""Reads MPS, fixed or free."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from decomp_framework import Matrix, Source
from decomp_framework.toolkit.models import OBJECTIVE

from ..origin import INFINITY
from ..reading.arrays import Array, Growing, ranges
from ..reading.draft import ColumnBounds, Draft
from ..reading.faults import Fault, refuse, shown
from ..reading.lines import Lines
from ..reading.numerals import is_number, number, numbers
from ..reading.table import Table
from ..reading.words import Words
from .bounds import bound_lines
from .layout import ROW_FIELD_START, as_free
from .special import Handler, SpecialSections

_ROW_SECTIONS = ("ROWS", "LAZYCONS", "USERCUTS")
_IGNORED = {
    "REFROW": "the SOS reference row",
    "BRANCH": "branching priorities",
    "SCENARIOS": "scenarios",
}
_BEFORE_COLUMNS = {"NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "REFROW", "COLUMNS", *_ROW_SECTIONS}
_OBJECTIVE_PRODUCTS = ("QUADOBJ", "QMATRIX", "QSECTION")
# The most words of each section's header line. A longer line is data that starts with that name.
_HEADER_WORDS = {
    **dict.fromkeys([*_ROW_SECTIONS, *_IGNORED, *_OBJECTIVE_PRODUCTS, "QCMATRIX"], 2),
    **dict.fromkeys(["OBJSENSE", "OBJSENS", "OBJNAME", "COLUMNS", "RHS", "RANGES", "BOUNDS"], 2),
    **dict.fromkeys(["SOS", "INDICATORS", "GENCONS", "PWLOBJ", "PWLNAM", "PWLCON", "ENDATA"], 1),
    "CSECTION": 4,
    "NAME": 1000,
}
_ROW_KINDS = {word: ord(word.upper()) for word in b"N L G E n l g e".split()}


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


def _is_keyword(word: bytes) -> bool:
    return word.upper().decode() in _HEADER_WORDS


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
        self.free_rows = Table()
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
            self._chunk(lines[(lines.initials != ord("*")) | (lines.indents > 0)])
            self.source.check_shape(*self.draft.shape, last_line)
        if self.section != "ENDATA":
            raise Fault(last_line, "the file ends without ENDATA, so it may be cut short")
        return self._finish()

    def _chunk(self, lines: Lines) -> None:
        done = 0
        candidates = np.flatnonzero((lines.indents == 0) | (lines.counts == 1) | (not self.seen))
        is_keyword = lines[candidates].word(0).mapped(_is_keyword, bool)
        for at in candidates[is_keyword].tolist():
            self._data(lines[done:at])
            done = at + self._header(lines[at : at + 1])
        self._data(lines[done:])

    def _data(self, lines: Lines) -> None:
        if len(lines) and self.section != "ENDATA" and len(lines := self._uncommented(lines)):
            self.handler(lines)

    def _uncommented(self, lines: Lines) -> Lines:
        """A word that starts with $ or * opens a comment, unless a name can be meant."""
        initials = lines.words.initials[lines.first[0] : lines.first[-1] + lines.counts[-1]]
        marks = np.flatnonzero((initials == ord("$")) | (initials == ord("*")))
        if not len(marks):
            return lines
        marks += lines.first[0]
        owners = np.searchsorted(lines.first, marks, side="right") - 1
        positions, words = marks - lines.first[owners], lines.words[marks]
        opens = (positions > 1) | (words.lengths == 1) | (lines.indents[owners] == 0)
        if self.section in _ROW_SECTIONS:
            opens &= positions != 1
        else:
            opens &= ~self._are_rows(words) & (self.draft.columns.find(words) < 0)
        following = lines.words[np.minimum(marks + 1, len(lines.words) - 1)]
        # A column may be new, so it is known by the row that follows it.
        may_be_column = (positions == 0) & (lines.counts[owners] > 2)
        opens &= ~(may_be_column & self._are_rows(following))
        counts = lines.counts.copy()
        np.minimum.at(counts, owners[opens], positions[opens])
        return replace(lines, counts=counts)[counts > 0]

    def _are_rows(self, names: Words) -> Array:
        return (self.draft.rows.find(names) >= 0) | (self.free_rows.find(names) >= 0)

    def _header(self, header: Lines) -> bool:
        """Open a section. Returns False if the line is data after all."""
        line, words = int(header.numbers[0]), header.line(0)
        keyword = words[0].upper().decode()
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
        if keyword not in _BEFORE_COLUMNS and "COLUMNS" not in self.seen:
            raise Fault(line, f"{keyword} must come after COLUMNS")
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
            self.draft.origin.dropped.add(_IGNORED[keyword])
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
        self.draft.add_rows(names[~free], lines.numbers[~free], ~free[~free])
        self.kinds.add(kinds[~free])
        known = len(self.free_rows)
        repeated = self.free_rows.add(names[free]) != known + np.arange(free.sum())
        refuse(repeated, lines.numbers[free], "the row name {} is used twice", names[free])
        if free.any():
            self.objective = self.objective or names[free][0]
        repeated = (self.free_rows.find(names) >= 0) & (self.draft.rows.find(names) >= 0)
        refuse(repeated, lines.numbers, "the row name {} is used twice", names)
        if self.section != "ROWS":
            parts = self.draft.special
            held_back = parts.lazy if self.section == "LAZYCONS" else parts.user_cuts
            held_back.update(range(first, len(self.draft.rows)))

    def _pairs(self, lines: Lines) -> tuple[Array, Array, Array, Words]:
        """The pairs of a row and a value that end each line, without those of unused free rows.

        Returns each pair's index among the lines, row (or `OBJECTIVE`), value and row name.
        """
        pairs = lines.counts // 2
        owners = np.repeat(np.arange(len(lines)), pairs)
        at = (lines.first + lines.counts % 2)[owners] + 2 * ranges(np.zeros_like(pairs), pairs)
        names, line_numbers = lines.words[at], lines.numbers[owners]
        rows = self.draft.rows.find(names)
        keep = rows >= 0
        others = np.flatnonzero(~keep)
        undeclared = self.free_rows.find(names[others]) < 0
        refuse(undeclared, line_numbers[others], "the row {} is not in ROWS", names[others])
        keep[others] = names[others].looked_up({self.objective or b"": 0}) == 0
        values = numbers(lines.words[at + 1], line_numbers, finite=self.section == "COLUMNS")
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

        named = lines.counts % 2 == 1
        continues = (lines.indents >= ROW_FIELD_START) & (np.cumsum(named) + self.last_column >= 0)
        lines.expect(np.where(named, lines.counts > 1, continues), "a column, a row and a value")
        known = np.append(self.last_column, self.draft.columns.add(lines[named].word(0)))
        columns, self.last_column = known[np.cumsum(named)], known[-1]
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

    def _of_first_set(self, lines: Lines, named: Array, position: int) -> Array:
        """Which lines are of the section's first set. One without a name continues the last."""
        names = lines[named].word(position)
        if len(names):
            self.set_names.setdefault(self.section, names[0])
        first = self.set_names.get(self.section, b"")
        are_first = np.append(self.last_set in (first, b""), names.looked_up({first: 0}) == 0)
        self.last_set = names[-1] if len(names) else self.last_set
        chosen: Array = are_first[np.cumsum(named)]
        if not chosen.all():
            note = f"{self.section} has several sets, and only the first, {shown(first)}, is used"
            self.notes.setdefault(note, lines.numbers[chosen.argmin()])
            self.draft.origin.dropped.add(f"all but the first {self.section} set")
        return chosen

    def _side(self, section: str) -> Array:
        """The values given in RHS or RANGES, with the objective's last. NaN stands for none."""
        if section not in self.sides:
            self.sides[section] = np.full(len(self.kinds) + 1, np.nan)
        return self.sides[section]

    def _sides(self, lines: Lines) -> None:
        self._check_known_section(lines)
        lines.expect(lines.counts > 1, "a row and a value")
        owners, rows, values, names = self._pairs(lines)
        chosen = self._of_first_set(lines, lines.counts % 2 == 1, 0)[owners]
        rows, values, names = rows[chosen], values[chosen], names[chosen]
        line_numbers, side = lines.numbers[owners[chosen]], self._side(self.section)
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
        said = bound_lines(lines, self.draft.columns)
        chosen, columns = self._of_first_set(lines, said.has_set_name, 1), said.columns
        self.bounds.extend_to(len(self.draft.columns))
        self.bounds.set(columns[chosen], said.lower[chosen], said.upper[chosen])
        self.bounds.integer[columns[chosen & said.integer]] = True
        self.draft.special.semicontinuous.update(columns[chosen & said.semicontinuous].tolist())

    def _finish(self) -> Matrix:
        draft, bounds = self.draft, self.bounds
        if self.objective and self.objective not in self.free_rows:
            raise Fault(0, f"the objective {shown(self.objective)} is not an N row")
        if len(self.free_rows) > 1:
            draft.origin.dropped.add("the free rows besides the objective")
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
