"""The sections of an LP file that state functions. Of most, only the columns are kept."""

from __future__ import annotations

import re

from decomp_framework.toolkit.models import OBJECTIVE

from ..reading.draft import Draft
from ..reading.faults import Fault
from ..reading.numerals import is_number, number
from ..reading.words import Words

_LABEL = re.compile(rb" *([^\s:]+) *:")
_WORD = re.compile(rb"(\S++)( +\( )?")
_NAME_START = re.compile(rb"[A-Za-z_\x80-\xff]")
_LEAF = re.compile(rb"\( *VARIABLE *, +(\S+) +,|(?<!\S)(\S++) += +NL +:", re.IGNORECASE)
_TREE = re.compile(rb"= +NL +:", re.IGNORECASE)
_POINT = re.compile(rb"\( *([^\s,()]+) *, *([^\s,()]+) *\)")


class Functions:
    """Each public method reads some lines of the section of its name into the draft."""

    def __init__(self, draft: Draft) -> None:
        self.draft, self.special = draft, draft.special
        self.current: int | None = None
        """The row, or for a piecewise cost the column, that the next line may go on with."""
        self._in_tree = False

    def functions(self, text: bytes, first_line: int, *, are_trees: bool = False) -> None:
        """Gurobi's general constraints and CPLEX's Pwl, such as `name: y = MAX ( a , b )`."""
        met: list[tuple[int, bytes]] = []
        for line, rest in enumerate(text.split(b"\n"), first_line):
            label = _LABEL.match(rest)
            if label or (b" = " in rest and not are_trees):
                self.current = self.draft.add_group_row(label[1] if label else b"", "GC")
                self.special.opaque[self.current] = []
                self._in_tree = are_trees or bool(_TREE.search(rest))
            if self.current is not None:
                met += (
                    (self.current, name)
                    for name in self._operands(rest[label.end() if label else 0 :])
                )
            elif rest.strip():
                raise Fault(line, "expected a general constraint such as name: y = MAX ( a , b )")
        self._add(met)

    def nonlinear_rows(self, text: bytes, first_line: int) -> None:
        self.functions(text, first_line, are_trees=True)

    def nonlinear_objective(self, text: bytes, first_line: int) -> None:
        self._in_tree = True
        self._add([(OBJECTIVE, name) for name in self._operands(text)])

    def piecewise(self, text: bytes, first_line: int) -> None:
        """Gurobi's piecewise costs, such as `x: (0, 1) (2, 5)`."""
        for line, rest in enumerate(text.split(b"\n"), first_line):
            if label := _LABEL.match(rest):
                self.current, rest = (
                    int(self.draft.columns.add(Words.of([label[1]]))[0]),
                    rest[label.end() :],
                )
            if _POINT.sub(b"", rest).strip() or (self.current is None and rest.strip()):
                raise Fault(line, "expected a piecewise cost such as x: (0, 1) (2, 5)")
            if self.current is not None:
                points = self.special.piecewise.setdefault(self.current, [])
                points += ((number(x, line), number(y, line)) for x, y in _POINT.findall(rest))

    def _operands(self, text: bytes) -> list[bytes]:
        if self._in_tree:
            return [leaf or result for leaf, result in _LEAF.findall(text)]
        known = self.draft.columns.as_dict()
        return [
            word
            for word, is_call in _WORD.findall(text)
            if not is_call and (word in known or (_NAME_START.match(word) and not is_number(word)))
        ]

    def _add(self, met: list[tuple[int, bytes]]) -> None:
        columns = self.draft.columns.add(Words.of([name for _, name in met])).tolist()
        for (row, _), column in zip(met, columns, strict=True):
            self.special.opaque.setdefault(row, []).append(column)
