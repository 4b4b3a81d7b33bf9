"""The sections of an MPS file that go beyond a linear model."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from decomp_framework.toolkit.models import OBJECTIVE, Group, Indicator, Product

from ..reading.draft import Draft
from ..reading.faults import Fault, shown
from ..reading.lines import Lines
from ..reading.numerals import is_number, number
from ..reading.words import Words

Handler = Callable[[Lines], None]

# CPLEX writes OI for "only if", and FF for "if and only if".
_IMPLICATIONS = (b"IF", b"IFF", b"OI", b"FF")
_FUNCTIONS = (
    b"MAX MIN ABS AND OR NORM PWL POLY POW EXP EXPA LOG LOGA LOGISTIC SIN COS TAN NL".split()
)


class SpecialSections:
    """Each method reads the lines of one section into the draft."""

    def __init__(self, draft: Draft) -> None:
        self.draft, self.special = draft, draft.special
        self.current: int | None = None
        """The row of the SOS, cone or general constraint that is being listed."""
        self._group_name = b""
        self._in_tree = False

    def column(self, name: bytes, line: int) -> int:
        """The index of a column that COLUMNS has declared."""
        if (column := self.draft.columns.as_dict().get(name)) is None:
            raise Fault(line, f"the column {shown(name)} is not in COLUMNS")
        return column

    def any_column(self, name: bytes, line: int) -> int:
        """Xpress leaves out of COLUMNS a column that has no linear term."""
        if name not in self.draft.columns.as_dict():
            self.draft.add_late_columns(Words.of([name]), np.array([line]))
        return self.column(name, line)

    def row(self, name: bytes, line: int) -> int:
        """The index of a row that is not free."""
        if (row := self.draft.rows.as_dict().get(name)) is None:
            raise Fault(line, f"the row {shown(name)} is not a constraint in ROWS")
        return row

    def products(self, row: int, diagonal: float, off_diagonal: float) -> Handler:
        """A reader of quadratic terms. Sections differ in their factor ½ and in their triangles."""

        def read(lines: Lines) -> None:
            lines.expect(lines.counts == 3, "two columns and a value")
            terms = self.special.products.setdefault(row, [])
            for line, words in lines.each():
                left, right = self.any_column(words[0], line), self.any_column(words[1], line)
                factor = diagonal if left == right else off_diagonal
                terms.append(Product(left, right, factor * number(words[2], line)))

        return read

    def indicators(self, lines: Lines) -> None:
        """INDICATORS: a direction, a row, a column and its value."""
        lines.expect(lines.counts == 4, "IF, a row, a column and 0 or 1")
        for line, (kind, name, column, value) in lines.each():
            row = self.row(name, line)
            if kind.upper() not in _IMPLICATIONS or number(value, line) not in (0, 1):
                raise Fault(line, "an indicator is written as IF, a row, a column and 0 or 1")
            if row in self.special.indicators:
                raise Fault(line, f"the row {shown(name)} has two indicators")
            trigger = Indicator(self.any_column(column, line), int(number(value, line)))
            self.special.indicators[row] = trigger
            if kind.upper() != b"IF":
                self.special.opaque[row] = []

    def open_group(self, kind: str, name: bytes, parameter: float = 0.0) -> None:
        """Start the row of an SOS or a cone."""
        self.current, self._group_name = self.draft.add_group_row(name, kind), name
        self.special.groups[self.current] = Group(kind, [], [], parameter)

    def add_member(self, column: int, weight: float | None = None) -> None:
        """Add to the open group. A missing weight is the place in it."""
        assert self.current is not None
        group = self.special.groups[self.current]
        group.columns.append(column)
        group.weights.append(len(group.columns) if weight is None else weight)

    def sets(self, lines: Lines) -> None:
        """SOS and Xpress's SETS: a line with S1 or S2, then the members."""
        columns = self.draft.columns.as_dict()
        for indent, (line, words) in zip(lines.indents, lines.each(), strict=True):
            kind = words[0].upper().decode()
            could_be_member = words[0] in columns and (
                is_number(words[-1]) or (len(words) == 1 and indent > 2)
            )
            # In Xpress's SETS a member starts with the name of its set, which may be S1.
            repeats_set = len(words) in (3, 5) and words[0] == self._group_name
            if repeats_set and (kind not in ("S1", "S2") or indent > 2 or words[1] in columns):
                for name, value in zip(words[1::2], words[2::2], strict=True):
                    self.add_member(self.any_column(name, line), number(value, line))
                continue
            if kind in ("S1", "S2") and not (could_be_member and len(words) < 3):
                rest = words[1:]
                if len(rest) > 1 and rest[0].upper() == b"SOS":
                    rest = rest[1:]
                if len(rest) > 1:
                    self.draft.origin.dropped.add("the priorities of SOS constraints")
                self.open_group(kind, rest[0] if rest else b"")
                continue
            if self.current is None or len(words) > 3:
                raise Fault(line, "expected S1 or S2, and then lines of a column and a weight")
            if words[-1] not in columns and b":" in words[-1]:
                words[-1:] = words[-1].rsplit(b":", 1)
            name, *weight = words[-2:]  # a member may repeat the name of its set first
            self.add_member(self.column(name, line), number(weight[0], line) if weight else None)

    def cone(self, lines: Lines) -> None:
        """CSECTION: one member a line."""
        lines.expect(lines.counts == 1, "one column of the cone")
        for line, (name,) in lines.each():
            self.add_member(self.column(name, line))

    def general_constraints(self, lines: Lines) -> None:
        """Gurobi's GENCONS: a function and a name, then indented operands."""
        columns = self.draft.columns.as_dict()
        for indent, (line, words) in zip(lines.indents, lines.each(), strict=True):
            is_node = self._in_tree and len(words) == 3 and all(map(is_number, words[1:]))
            is_column = words[0] in columns and (indent > 2 or words[-1] in columns)
            is_operand = is_node or is_column or len(words) == 1
            if words[0].upper() in _FUNCTIONS and not is_operand:
                self.current = self.draft.add_group_row(words[-1], "GC")
                self.special.opaque[self.current], self._in_tree = [], words[0].upper() == b"NL"
            elif self.current is None:
                raise Fault(line, f"{shown(words[0])} is not a known general constraint")
            elif self._in_tree and len(words) > 1:
                self._add_node(self.current, words, line)
            elif not (words[0].upper() == b"OPTIONS" and len(words) > 2):
                names = [word for word in words if word in columns or not is_number(word)]
                self.special.opaque[self.current] += [self.any_column(name, line) for name in names]

    def _add_node(self, row: int, words: list[bytes], line: int) -> None:
        """A node of Gurobi's expression tree: an operation, its datum and its parent."""
        if len(words) != 3:
            raise Fault(line, "expected an operation, its datum and its parent")
        met = self.special.opaque.setdefault(row, [])
        if words[0].upper() == b"VARIABLE":
            met.append(self.column(words[1], line))

    def nonlinear_objective(self, lines: Lines) -> None:
        """Gurobi's NLOBJ: the nodes of a tree."""
        for line, words in lines.each():
            self._add_node(OBJECTIVE, words, line)

    def nonlinear_constraints(self, lines: Lines) -> None:
        """Gurobi's NLCONS: a name, a kind of row and its side, then the nodes of a tree."""
        for line, words in lines.each():
            is_head = (
                len(words) == 3 and words[0].upper() != b"VARIABLE" and not is_number(words[1])
            )
            if is_head or self.current is None:
                lines.expect(np.array([is_head]), "a name, L, G or E, and a number")
                self.current = self.draft.add_group_row(words[0], "NL")
            self._add_node(self.current, words, line)

    def piecewise_constraints(self, lines: Lines) -> None:
        """CPLEX's PWLNAM: one constraint a line."""
        lines.expect(lines.counts == 5, "a name, two columns and two slopes")
        for line, (name, *columns, _, _) in lines.each():
            row = self.draft.add_group_row(name, "PWL")
            self.special.opaque[row] = [self.column(column, line) for column in columns]

    def breakpoints(self, lines: Lines) -> None:
        """CPLEX's PWLCON, which is checked but not kept."""
        lines.expect(lines.counts == 3, "a name and the two coordinates of a breakpoint")

    def piecewise_objective(self, lines: Lines) -> None:
        """Gurobi's PWLOBJ: one breakpoint a line."""
        lines.expect(lines.counts == 3, "a column and the two coordinates of a breakpoint")
        for line, (name, value, cost) in lines.each():
            points = self.special.piecewise.setdefault(self.column(name, line), [])
            points.append((number(value, line), number(cost, line)))
