"""Finds the sections of an LP file, and feeds their tokens to `Statements`."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass

from decomp_framework import Matrix, Source

from ..objectives import Rank
from ..reading.draft import Draft
from ..reading.faults import Fault, shown
from ..reading.numerals import in_decimals, number
from ..reading.words import has_pair, line_ends
from .differences import note_keyword, note_touching
from .functions import FUNCTION_SECTIONS, Functions
from .statements import Statements
from .tokens import SPACED, SPACED_SETS, Tokens

_SECTIONS = {
    "objective": rb"m(?:in|ax)(?:imi[sz]e|imum)?(?: +multi-objectives?)?",
    "rows": rb"(?:subject +to|such +that)(?: *:)?|s\.t\.|st\.?",
    "lazy": rb"lazy +constraints(?: +[123](?= *\n))?|delayed +rows?",
    "cuts": rb"(?:user|model) +cuts?",
    "bounds": rb"bounds?",
    "functions": rb"general +constr(?:aint)?s?|gen(?:eral)? ?cons|g\.c\.|pwl",
    "integers": rb"gen(?:erals?)?|int(?:egers?)?",
    "binaries": rb"bin(?:ary|aries)?",
    "semiintegers": rb"semi[- ]+integers?|s\.i\.",
    "semicontinuous": rb"semi(?:s|[- ]+continuous)?|s\.c\.",
    "partial_integers": rb"partial +integers?|p\.i\.",
    "nonlinear_objective": rb"nonlinear +objective",
    "nonlinear_rows": rb"nonlinear +constraints",
    "sets": rb"sos",
    "piecewise": rb"pwlobj",
    "scenario": rb"scenario",
    "end": rb"end",
}
_ANY_SECTION = rb"(?=[bdegilmnpsu])(?:%b)(?=\s)(?! *+(?:[:<>=*^]|free\s))" % b"|".join(
    b"(?P<%b>%b)" % (name.encode(), words) for name, words in _SECTIONS.items()
)
_KEYWORD = re.compile(rb"\n( *+)" + _ANY_SECTION, re.IGNORECASE)
_FLOWING_KEYWORD = re.compile(rb"(?<=\s)()" + _ANY_SECTION, re.IGNORECASE)
_LIST_AFTER_NAME = re.compile(rb"(?i)\S +(binar(?:y|ies)|generals?|integers?|bounds)\s")
_LISTS = ("integers", "binaries", "semicontinuous", "semiintegers", "partial_integers")
DECLARING = ("bounds", "sets", *_LISTS)
"""The sections in which a name stands alone, and not in a sum."""
_OPEN_TERM = re.compile(rb"(?:l|(?<![r/])(?<!rs)d)$")  # a label, or a number that is no side
_PULP_WORDS = (b"Bounds", b"Generals", b"Binaries", b"SOS", b"End")
_XPRESS_WORDS = (b"delayed", b"model", b"partial", b"semi int", b"semi-int")
_COMMENT = re.compile(rb"\\\*[^\n]*?\*\\|\\[^\n]*")
_SPACED_COMMENT = re.compile(rb"\\(?<!\S\\)(?:\*[^\n]*?\*\\|[^\n]*)")
_SETTING = re.compile(rb"(Priority|Weight|AbsTol|RelTol) *= *(\S+)", re.IGNORECASE)
_RANKED = re.compile(rb"(?<!\S)([^\s:]++) *+:((?:\s*+%b)++)" % _SETTING.pattern, re.IGNORECASE)
_PIECEWISE_COST = re.compile(rb"(?<![^\s+:-])__pwl\((\S{1,255})\)(?=\s)", re.IGNORECASE)
_ONLY_IF = re.compile(rb"(= *[01] +)<-(?=\s)")
_LP_SOLVE = re.compile(rb"\s*(?:/[*/]|m(?:in|ax)\w*\s*:)", re.IGNORECASE)
_SPACES = bytes.maketrans(b"\t\f\v", b"   ")


@dataclass(frozen=True)
class Dialect:
    """One way to read an LP file."""

    spaced: bool = False
    """Whether only a blank ends a name, so that `a-b` is one name."""
    flowing: bool = False
    """Whether a section may start in the middle of a line."""
    writer: str = ""
    """The program that the first lines name, if it is one that leaves operators in names."""


class Sections:
    """One reading of a file, in one dialect."""

    def __init__(self, source: Source, dialect: Dialect) -> None:
        self.dialect = dialect
        self.doubt: int | None = None
        """A line with words that were split at operators, but that may be names."""
        self.source = source
        self.draft = Draft(source)
        self.statements = Statements(self.draft)
        self.section = ""
        self.pending: list[Tokens] = []
        self.waiting = self.tried = 0
        self.last_kinds = b""
        """The kinds of the section's last few tokens."""
        self.margin = 0
        self.functions = Functions(self.draft)
        self.end_is_column = False

    def read(self) -> Matrix:
        """The model. Its notes wait in `draft`."""
        comments = _SPACED_COMMENT if self.dialect.spaced else _COMMENT
        keywords = _FLOWING_KEYWORD if self.dialect.flowing else _KEYWORD
        last_line = 1
        for line, chunk in self.source.chunks():
            text = comments.sub(b" ", chunk) if b"\\" in chunk else chunk
            text, done = b"\n" + text.translate(_SPACES), 1
            last_line = line + line_ends(chunk.rstrip()) if not chunk.isspace() else last_line
            for keyword in keywords.finditer(text):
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
        rest = keyword.string[keyword.end() : keyword.end() + 256].partition(b"\n")[0].strip()
        is_indented = bool(self.section) and len(keyword[1]) > self.margin
        if is_indented and self.dialect == Dialect(spaced=True, writer="Gurobi"):
            return False  # it indents everything else, and does not rename a column called end
        if self.section == "scenario":
            return section == "end"
        if section == "objective" or not self.section:
            return section == "objective" and not self.section
        if self.section == "end" or self.last_kinds.endswith(b"s"):
            return False
        if section == "rows":
            return self.section == "objective" or b" " in word
        is_wrapped = is_indented and b" " not in word
        if is_wrapped and self.section not in DECLARING and _OPEN_TERM.search(self.last_kinds):
            return False
        if self.dialect.writer == "PuLP" and word not in _PULP_WORDS and word in self.draft.columns:
            return False  # it indents no list
        if self.section in _LISTS and word in self.draft.columns:
            if not (keyword[1] or rest or section == "end"):
                raise Fault(line, f"{shown(word)} could be a section or a column. Indent a column")
            return not (keyword[1] or rest)
        return section == "bounds" or b" " in word or not rest.startswith((b"+", b"-"))

    def _open(self, keyword: re.Match[bytes], line: int) -> None:
        self._parse(last=True)
        if self.section in FUNCTION_SECTIONS:
            self.functions.close(self.section)
        self.section, self.last_kinds = str(keyword.lastgroup), b""
        held_back = {"lazy": self.draft.special.lazy, "cuts": self.draft.special.user_cuts}
        self.statements.held_back = held_back.get(self.section)
        word = keyword[0].strip()
        note_keyword(self.draft, word, line)
        if self.section == "objective":
            self.margin = len(keyword[1])
            self.draft.maximize = word.lower().startswith(b"max")
            self.statements.several_objectives = b"multi" in word.lower()
        elif word.lower().startswith(_XPRESS_WORDS):
            self.draft.has_xpress_sections(line)
        elif self.section == "scenario":
            if not self.draft.shape[1]:
                raise Fault(line, "the scenarios start before the model")
            self.draft.origin.dropped.add("scenarios")
        self.end_is_column = word in self.draft.columns

    def _text(self, text: bytes, line: int) -> None:
        if not text.strip() or self.section == "scenario":
            return
        if not self.section or self.section == "end":
            self._outside(text, line + text[: len(text) - len(text.lstrip())].count(b"\n"))
        elif self.section in FUNCTION_SECTIONS:
            self.functions.add(self.section, text, line)
        elif len(tokens := self._tokens(self._in_common_words(text, line), line)):
            self.pending.append(tokens)
            self.waiting += len(tokens)
            self.last_kinds = self.last_kinds[-2:] + tokens.shape[-3:]
            # A very long statement is tried again only once it has doubled, to keep time linear.
            if self.waiting > 2 * self.tried:
                self._parse(last=False)

    def _tokens(self, text: bytes, line: int) -> Tokens:
        if self.dialect.spaced:
            return Tokens.of(text, line, SPACED_SETS if self.section == "sets" else SPACED)
        tokens = Tokens.of(text, line)
        if self.section not in DECLARING:
            note_touching(self.draft, tokens)
            self.doubt = self.doubt or tokens.doubtful_line(strict=bool(self.dialect.writer))
        elif self.section in _LISTS and not self.dialect.flowing:
            for found in _LIST_AFTER_NAME.finditer(text):
                if found[1] not in self.draft.columns:
                    line += text.count(b"\n", 0, found.start())
                    raise Fault(line, f"expected {shown(found[1])} at the start of a line")
        return tokens

    def _in_common_words(self, text: bytes, line: int) -> bytes:
        """The text without the spellings that only one solver has."""
        if self.section == "objective":
            if has_pair(text, b"__"):
                text = _PIECEWISE_COST.sub(rb"0 \1", text)
            if b"=" in text:
                text = _RANKED.sub(lambda found: self._ranked(found, line), text)
        elif has_pair(text, b"<-"):
            text = _ONLY_IF.sub(rb"\1<->", text)  # of both, only the columns are kept
        if self.section not in _LISTS and (decimal := in_decimals(text)) != text:
            self.draft.unusual_numbers()
            return decimal
        return text

    def _ranked(self, found: re.Match[bytes], first_line: int) -> bytes:
        """Note the priority and weight after an objective's label, and leave only the label."""
        line = first_line + found.string.count(b"\n", 0, found.start())
        given = {key.lower(): number(value, line) for key, value in _SETTING.findall(found[2])}
        self.statements.ranks[found[1]] = Rank(given.get(b"priority", 0), given.get(b"weight", 1))
        self.statements.several_objectives = True
        return found[1] + b": " + b"\n" * found[2].count(b"\n")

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
