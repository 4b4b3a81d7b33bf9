"""The sections of an LP file that state functions. Of most, only the columns are kept."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from decomp_framework.toolkit.models import OBJECTIVE

from ..reading.draft import Draft
from ..reading.faults import Fault
from ..reading.numerals import is_number, number
from ..reading.words import Words

FUNCTION_SECTIONS = ("functions", "nonlinear_rows", "nonlinear_objective", "piecewise")
_LABEL = re.compile(rb" *+(?!(?:\)|NL) +:)([^\s:]++) *+:", re.IGNORECASE)
_WORD = re.compile(rb"(\S++)( \( )?")
_SETTING = re.compile(rb"(?<!\S)(?:Func)?(?:Piece|Nonlinear)\w*=\S+", re.IGNORECASE)
_NAME_START = re.compile(rb"[A-Za-z_\x80-\xff]")
_LEAF = re.compile(rb"\( ?VARIABLE ?, (\S+) ,|(?<!\S)(\S++) = NL :", re.IGNORECASE)
_POINT = re.compile(rb"\( ?([^\s,()]+) ?, ?([^\s,()]+) ?\)")


@dataclass
class _Statement:
    line: int
    label: bytes = b""
    words: list[bytes] = field(default_factory=list)
    has_result: bool = False

    @property
    def text(self) -> bytes:
        return b" ".join([*self.words, b""])


class Functions:
    """Collects the statements of a section, since Gurobi wraps their lines at any blank."""

    def __init__(self, draft: Draft) -> None:
        self.draft, self.special = draft, draft.special
        self._statements: list[_Statement] = []

    def add(self, section: str, text: bytes, first_line: int) -> None:
        """Take some lines. A label starts a statement, and so does a second `y =`."""
        found = self._statements
        for line, rest in enumerate(text.split(b"\n"), first_line):
            label = _LABEL.match(rest)
            words = rest[label.end() if label else 0 :].split()
            has_result = section == "functions" and b"=" in words
            if label or (words and not found) or (has_result and found[-1].has_result):
                found.append(_Statement(line, label[1] if label else b""))
            if words:
                found[-1].words += words
                found[-1].has_result |= has_result

    def close(self, section: str) -> None:
        """Put the section's statements into the draft."""
        statements, self._statements = self._statements, []
        if section == "piecewise":
            self._add_costs(statements)
            return
        met: list[tuple[int, bytes]] = []
        for statement in statements:
            if section == "nonlinear_objective":
                row = OBJECTIVE
            else:
                row = self.draft.add_group_row(statement.label, "GC")
                self.special.opaque[row] = []
            names = self._operands(statement, is_tree=section != "functions")
            met += ((row, name) for name in names)
        for (row, _), column in zip(met, self._columns([name for _, name in met]), strict=True):
            self.special.opaque.setdefault(row, []).append(column)

    def _columns(self, names: list[bytes]) -> list[int]:
        columns: list[int] = self.draft.columns.add(Words.of(names)).tolist()
        return columns

    def _add_costs(self, statements: list[_Statement]) -> None:
        """Gurobi's piecewise costs, such as `x: (0, 1) (2, 5)`."""
        for each in statements:
            if not each.label or _POINT.sub(b"", each.text).strip():
                raise Fault(each.line, "expected a piecewise cost such as x: (0, 1) (2, 5)")
        columns = self._columns([each.label for each in statements])
        for column, each in zip(columns, statements, strict=True):
            self.special.piecewise.setdefault(column, []).extend(
                (number(x, each.line), number(y, each.line)) for x, y in _POINT.findall(each.text)
            )

    def _operands(self, statement: _Statement, *, is_tree: bool) -> list[bytes]:
        """The columns in one of Gurobi's functions or expression trees, or in CPLEX's Pwl."""
        text, known = statement.text, self.draft.columns.as_dict()
        if is_tree or b" = NL : " in text.upper():
            return [leaf or result for leaf, result in _LEAF.findall(text)]
        if b" (" not in text.partition(b" = ")[2]:
            raise Fault(statement.line, "expected a function such as name: y = MAX ( a , b )")
        words = (word for word, is_call in _WORD.findall(_SETTING.sub(b"", text)) if not is_call)
        return [
            word if word in known else word.removesuffix(b",")
            for word in words
            if word in known or (_NAME_START.match(word) and not is_number(word))
        ]
