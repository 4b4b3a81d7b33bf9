"""Reads CPLEX LP and its dialects: finds the sections, and feeds their tokens to `Statements`."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

from decomp_framework import Matrix, Source
from decomp_framework.toolkit.models import OBJECTIVE

from ..reading.draft import Draft
from ..reading.faults import Fault, located, shown
from ..reading.words import Words
from .statements import Statements
from .tokens import SIGN, Tokens

_SECTIONS = {
    "objective": rb"m(?:in|ax)(?:imi[sz]e|imum)?(?: +multi-objectives?)?",
    "rows": rb"(?:subject +to|such +that)(?: *:)?|s\.t\.|st\.?",
    "lazy": rb"lazy +constraints(?: +[123](?= *\n))?",
    "cuts": rb"user +cuts",
    "bounds": rb"bounds?",
    "functions": rb"general +constr(?:aint)?s?|gen(?:eral)? ?cons|g\.c\.|pwl",
    "integers": rb"gen(?:erals?)?|int(?:egers?)?",
    "binaries": rb"bin(?:ary|aries)?",
    "semicontinuous": rb"semi(?:s|[- ]continuous)?",
    "sets": rb"sos",
    "piecewise": rb"pwlobj",
    "scenario": rb"scenario",
    "end": rb"end",
}
_KEYWORD = re.compile(
    rb"\n( *+)(?=[bgeilmpsu])(?:%b)(?=\s)(?! *+(?:[:<>=*^]|free\s))"
    % b"|".join(b"(?P<%b>%b)" % (name.encode(), words) for name, words in _SECTIONS.items()),
    re.IGNORECASE,
)
_LISTS = ("integers", "binaries", "semicontinuous")
_COMMENT = re.compile(rb"\\\*[^\n]*?\*\\|\\[^\n]*")
_PRIORITIES = re.compile(rb"\b(?:Priority|Weight|AbsTol|RelTol) *= *\S+", re.IGNORECASE)
_LP_SOLVE = re.compile(rb"\s*(?:/[*/]|m(?:in|ax)\w*\s*:)", re.IGNORECASE)
_OPERAND = re.compile(rb"(?<!\S)([A-Za-z_\x80-\xff][^\s=]*+)(?!\S)( +\( )?")
_OPERATION = re.compile(rb"NL :|\( [A-Z][A-Z0-9]* ,")  # in Gurobi's expression trees
_SPACES = bytes.maketrans(b"\t\f\v", b"   ")


def read_lp(source: Source) -> Matrix:
    with located(source):
        return _Reader(source).read()


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.draft = Draft(source)
        self.statements = Statements(self.draft)
        self.section = ""
        self.pending: list[Tokens] = []
        self.waiting = self.tried = 0
        self.after_sign = False
        self.function: int | None = None
        self.in_tree = self.end_is_column = False

    def read(self) -> Matrix:
        last_line = 1
        for line, chunk in self.source.chunks():
            text, done = b"\n" + _COMMENT.sub(b" ", chunk).translate(_SPACES), 1
            last_line = line + chunk.rstrip().count(b"\n") if chunk.strip() else last_line
            for keyword in _KEYWORD.finditer(text):
                piece = text[done : keyword.end(1)]
                self._text(piece, line)
                line, done = line + piece.count(b"\n"), keyword.end(1)
                if self._is_keyword(keyword, line):
                    self._open(keyword, line)
                    done = keyword.end()
            self._text(text[done:], line)
            self.source.check_shape(*self.draft.shape, last_line)
        if self.section != "end":
            cause = "the file ends without End, so it may be cut short"
            raise Fault(last_line, cause if self.section else "the file holds no model")
        return self.statements.finish()

    def _is_keyword(self, keyword: re.Match[bytes], line: int) -> bool:
        """Whether a word such as `bin` or `end` at the start of a line is no column."""
        section, word = keyword.lastgroup, keyword[0].strip()
        rest = keyword.string[keyword.end() : keyword.string.index(b"\n", keyword.end())].strip()
        if section == "objective" or not self.section:
            return section == "objective" and not self.section
        if self.section == "end" or self.after_sign:
            return False
        if section == "rows":
            return self.section == "objective" or b" " in word
        if self.section in _LISTS and word in self.draft.columns:
            if not (keyword[1] or rest or section == "end"):
                raise Fault(line, f"{shown(word)} could be a section or a column. Indent a column")
            return not (keyword[1] or rest)
        return section == "bounds" or b" " in word or not rest.startswith((b"+", b"-"))

    def _open(self, keyword: re.Match[bytes], line: int) -> None:
        self._parse(last=True)
        self.section, self.function = str(keyword.lastgroup), None
        held_back = {"lazy": self.draft.special.lazy, "cuts": self.draft.special.user_cuts}
        self.statements.held_back = held_back.get(self.section)
        word = keyword[0].strip()
        if self.section == "objective":
            self.draft.maximize = word.lower().startswith(b"max")
            self.statements.several_objectives = b"multi" in word.lower()
        elif self.section == "piecewise":
            self.draft.special.opaque[OBJECTIVE] = []
        elif self.section == "scenario":
            raise Fault(
                line, "decomp does not read scenarios from LP files. Write the model as MPS"
            )
        self.end_is_column = word in self.draft.columns

    def _text(self, text: bytes, line: int) -> None:
        if not text.strip() or self.section == "piecewise":
            return
        if not self.section or self.section == "end":
            self._outside(text, line + text[: len(text) - len(text.lstrip())].count(b"\n"))
        elif self.section == "functions":
            self._functions(enumerate(text.split(b"\n"), line))
        else:
            if self.section == "objective" and self.statements.several_objectives:
                text = _PRIORITIES.sub(b"", text)
            if not len(tokens := Tokens.of(text, line)):
                return
            self.pending.append(tokens)
            self.waiting += len(tokens)
            self.after_sign = tokens.kinds[-1] == SIGN
            # A very long statement is tried again only once it has doubled, to keep time linear.
            if self.waiting > 2 * self.tried:
                self._parse(last=False)

    def _outside(self, text: bytes, line: int) -> None:
        if not self.section:
            if _LP_SOLVE.match(text):
                raise Fault(
                    line,
                    "this is lp_solve's LP dialect, which decomp does not read. "
                    "Convert it with lp_solve -wfmps",
                )
            raise Fault(line, f"expected Minimize or Maximize, not {shown(text.split()[0])}")
        if (
            self.end_is_column
            or _KEYWORD.search(b"\n" + text + b"\n")
            or re.search(rb"[<>]=", text)
        ):
            raise Fault(line, "the model goes on after End")

    def _parse(self, last: bool) -> None:
        if not self.pending:
            return
        tokens = Tokens.joined(self.pending)
        name = "rows" if self.section in ("lazy", "cuts") else self.section
        parse: Callable[[Tokens, bool], int] = getattr(self.statements, name)
        rest = tokens[parse(tokens, last) :]
        self.pending = [rest] if len(rest) else []
        self.waiting = self.tried = len(rest)

    def _functions(self, lines: Iterator[tuple[int, bytes]]) -> None:
        """Gurobi's general constraints and CPLEX's Pwl, such as `name: y = MAX ( a , b )`."""
        rows: list[int] = []
        names: list[bytes] = []
        for line, text in lines:
            label = re.match(rb" *([^\s:]+) *:", text)
            if label or b" = " in text:
                self.function = self.draft.add_group_row(label[1] if label else b"", "GC")
                self.draft.special.opaque[self.function] = []
                self.in_tree = b"= NL :" in text
            if self.in_tree:
                text = _OPERATION.sub(b"", text)
            operands = _OPERAND.findall(text, label.end() if label else 0)
            if self.function is not None:
                names += [name for name, is_call in operands if not is_call]
                rows += [self.function] * (len(names) - len(rows))
            elif text.strip():
                raise Fault(line, "expected a general constraint such as name: y = MAX ( a , b )")
        for row, column in zip(rows, self.draft.columns.add(Words.of(names)).tolist(), strict=True):
            self.draft.special.opaque[row].append(column)
