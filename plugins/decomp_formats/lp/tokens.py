"""The tokens of an LP file. Each has a one-letter kind, so the grammar is regular expressions."""

from __future__ import annotations

import re
import string
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from ..reading.arrays import Array, ranges
from ..reading.faults import Fault, shown
from ..reading.numerals import numbers
from ..reading.words import PADDING, Words, is_blank

NAME, NUMBER, SIGN, RELATION, LABEL, ARROW, FREE = b"ndsrlaf"
"""A label is a word with its colon. Other kinds are [ ] / * ^ : and, for a misprint, x."""

_PLAIN = rb"[^\s+\-*^<>=:\[\]]"
# Gurobi's names have indices in brackets, and anything but a space inside them.
_INDEX = rb"\[(?:[^\s\[\]]++|\[[^\s\[\]]*+\])*+\]"
_NUMBER = rb"(?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d++)?+"
_TOKEN = re.compile(
    rb"(?P<d>%(number)s)"
    rb"|(?P<a><?->)|(?P<s>[-+])|(?P<r>[<>=]++)"
    # A minus sign or dash from a word processor, or a decimal comma, must not start a name.
    rb"|(?P<x>\xe2(?:\x80[\x90-\x95]|\x88\x92|\x89[\xa4\xa5])|,(?=\d))"
    rb"|(?P<n>(?!/)%(plain)s++(?:%(index)s%(plain)s*+)*+)"
    rb"|\S" % {b"plain": _PLAIN, b"index": _INDEX, b"number": _NUMBER}
)
_SPACED = (
    rb"(?P<d>%(number)s(?=\s))|(?P<s>[-+](?=(?:%(number)s)?\s))|(?P<a><?->(?=\s))"
    rb"|(?P<r>[<>=]{1,2}(?=\s))|[][*](?=\s)|\](?=/)|[/^](?=\d?\s)|:(?=:?\s|[-+]?%(number)s\s)"
    rb"|(?P<n>%%s|\S+)" % {b"number": _NUMBER}
)
SPACED = re.compile(_SPACED % rb"\S+(?=:\s)")
"""Tokens where only a blank ends a name."""
SPACED_SETS = re.compile(_SPACED % (rb"\S+?(?=::?\s|:[-+]?%b\s)" % _NUMBER))
"""The same for an SOS, where a weight follows its column's colon."""
# At the start of a line, a label may be any word, such as 1st-stage.
_ODD_LABEL = re.compile(rb"(\n *+)((?:[\d.]|[^\s:+*^/-]*+[+*^/-])[^\s:<>=]*+)(?= *:)")
# PuLP leaves relations and colons in the names of rows.
_PULP_LABEL = re.compile(rb"(\n *+)([^\s:<>=]*+(?:[<>=]|:(?=\S))\S*)(?=: )")
_PLAIN_LABEL = re.compile(rb"(?m)^[ae][^\s:+*^/<>=-]*+:$")
_SET_HEAD = re.compile(rb"(?:^|:)a0:$")
_INFINITY = re.compile(rb"[-+]?inf(?:inity)?", re.IGNORECASE)
_LETTERS = string.ascii_letters.replace("e", "").replace("E", "") + "_"
_OUTLINE = bytes.maketrans(
    f"{_LETTERS}E{string.digits}".encode(), b"a" * len(_LETTERS) + b"e" + b"0" * 10
)
_RELATIONS = {b"<": -1, b"<=": -1, b"=<": -1, b"=": 0, b"==": 0, b">": 1, b">=": 1, b"=>": 1}
_NO_RELATION = 2
_DIRECTIONS = np.full(1 << 16, _NO_RELATION, np.int8)
"""By the key of a word. The last item stands for all longer words."""
_DIRECTIONS[Words.of(list(_RELATIONS)).keys] = list(_RELATIONS.values())


def _fields(outline: bytes) -> Words:
    """Stretches that no token crosses: those between blanks, cut again before some signs."""
    fields = Words.split(outline)
    if b"[" in outline or fields.lengths.max(initial=0) < 40:
        return fields
    before, data = fields.data[:-1], fields.data[1:]
    is_cut = ((data == ord("+")) | (data == ord("-"))) & ~is_blank(before)
    cuts = np.flatnonzero(is_cut & (before != ord("e")) & (before != ord("<"))) + 1
    starts, ends = (
        np.sort(np.append(old, cuts)) for old in (fields.starts, fields.starts + fields.lengths)
    )
    return Words(fields.data, starts, ends - starts)


def _as_letters(label: re.Match[bytes]) -> bytes:
    return label[0] if _SET_HEAD.search(label[2]) else label[1] + b"a" * len(label[2])


def _infinities(words: Words, kinds: Array, *, spaced: bool) -> Array:
    """The places of the words that stand for infinity."""
    initials = words.initials
    may_be = initials | 0x20 == ord("i")
    if spaced:
        may_be |= initials <= ord("-")
    if not len(unsure := np.flatnonzero(may_be & (kinds == NAME))):
        return unsure
    unsure = unsure[np.isin(words.lengths[unsure], (3, 4, 8, 9))]
    found = unsure[words[unsure].mapped(_INFINITY.fullmatch, bool)]
    if spaced:  # these writers give infinity a sign, and do not rename a column called inf
        return np.asarray(found[initials[found] <= ord("-")])
    return np.asarray(found)


def _split(text: bytes, spaced: re.Pattern[bytes] | None) -> tuple[Words, Array]:
    """The tokens and their kinds.

    `+25 x17` has the outline `+00 a00`, which splits in the same way. A file has few different
    fields in its outline, and the slow regular expression sees each only once.
    """
    outline = text.translate(_OUTLINE)
    fields = Words.split(outline) if spaced else _fields(outline)
    distinct, which = fields.distinct()
    if not spaced and b":" in _PLAIN_LABEL.sub(b"", distinct.as_lines()):
        for label in (_PULP_LABEL, _ODD_LABEL):
            outline = label.sub(_as_letters, outline)
        fields = _fields(outline)
        distinct, which = fields.distinct()
    found = (spaced or _TOKEN).finditer(distinct.as_lines())
    facts = chain.from_iterable((*m.span(), ord(m.lastgroup or m[0])) for m in found)
    starts, ends, kinds = np.fromiter(facts, np.intp).reshape(-1, 3).T
    margins = np.append(0, np.cumsum(distinct.lengths + 1))
    firsts = np.searchsorted(starts, margins)
    counts = np.diff(firsts)
    offsets = starts - np.repeat(margins[:-1], counts)
    counts = counts.take(which)
    at = ranges(firsts.take(which), counts)
    places = np.repeat(fields.starts, counts) + offsets.take(at)
    words = Words(np.frombuffer(text + PADDING, np.uint8), places, (ends - starts).take(at))
    return words, kinds.astype(np.uint8).take(at)


@dataclass(frozen=True)
class Tokens:
    """Words, each with its kind and its line."""

    words: Words
    kinds: Array
    lines: Array

    @classmethod
    def of(cls, text: bytes, first_line: int, spaced: re.Pattern[bytes] | None = None) -> Tokens:
        """An operator ends a name, unless one of the `SPACED` patterns is given."""
        words, kinds = _split(b"\n" + text, spaced)
        kinds[_infinities(words, kinds, spaced=bool(spaced))] = NUMBER
        is_colon = kinds == ord(":")
        labels = np.flatnonzero(is_colon[1:] & ~is_colon[:-1])
        kinds[labels] = LABEL
        keep = np.ones(len(kinds), bool)
        keep[labels + 1] = False
        words = words[keep]
        edges = np.searchsorted(words.starts, np.flatnonzero(words.data == ord("\n")))
        lines = np.repeat(first_line + np.arange(len(edges)), np.diff(edges, append=len(words)))
        return cls(words, kinds[keep], lines)

    @classmethod
    def joined(cls, pieces: list[Tokens]) -> Tokens:
        """Several runs of tokens as one."""
        if len(pieces) == 1:
            return pieces[0]
        return cls(
            Words.chained([piece.words for piece in pieces]),
            np.concatenate([piece.kinds for piece in pieces]),
            np.concatenate([piece.lines for piece in pieces]),
        )

    def __len__(self) -> int:
        return len(self.kinds)

    def __getitem__(self, pick: slice) -> Tokens:
        return Tokens(self.words[pick], self.kinds[pick], self.lines[pick])

    @cached_property
    def shape(self) -> bytes:
        """The kinds as text, for the grammar to match."""
        return self.kinds.tobytes()

    @cached_property
    def signs(self) -> Array:
        """For each token, the product of the signs right before it."""
        is_sign = self.kinds == SIGN
        is_minus = is_sign & (self.words.initials == ord("-"))
        signs = np.ones(len(self), np.int8)
        if (is_sign[1:] & is_sign[:-1]).any():
            odd, others = np.logical_xor.accumulate(is_minus), np.flatnonzero(~is_sign)
            signs[others[np.diff(odd[others], prepend=False)]] = -1
        else:
            signs[1:] -= 2 * is_minus[:-1].view(np.int8)
        return signs

    def doubtful_line(self, *, strict: bool) -> int | None:
        """The first line on which `a-b` may be one name, since other signs there stand apart.

        If `strict`, the first on which a name touches any other token.
        """
        starts, kinds = self.words.starts, self.kinds
        touch = starts[:-1] + self.words.lengths[:-1] == starts[1:]
        after_name = kinds[:-1] == NAME
        if strict:
            lines = self.lines[1:][touch & (after_name | (kinds[1:] == NAME))]
        else:
            between = (kinds[1:] == SIGN) & (after_name | (kinds[:-1] == NUMBER))
            lines = self.lines[1:][between & touch & after_name]
            if len(lines):
                lines = lines[np.isin(lines, self.lines[1:][between & ~touch])]
        return int(lines[0]) if len(lines) else None

    def values(self, at: Array, *, finite: bool = False) -> Array:
        """The signed numbers at these places."""
        signed: Array = self.signs[at] * numbers(self.words[at], self.lines[at], finite=finite)
        return signed

    def directions(self, at: Array) -> Array:
        """−1 for ≤, 0 for = and 1 for ≥."""
        keys = np.minimum(self.words[at].keys, len(_DIRECTIONS) - 1)
        found: Array = _DIRECTIONS.take(keys.view(np.int64))
        if (found == _NO_RELATION).any():
            raise self.fault(at[found.argmax()], "one of <=, = and >=")
        return found

    def fault(self, at: int, expected: str) -> Fault:
        """The refusal of the token at this place, which may be past the end."""
        if at >= len(self):
            return Fault(self.lines[-1], f"expected {expected} after {shown(self.words[-1])}")
        word = self.words[at] + b":" * bool(self.kinds[at] == LABEL)
        after = f" after {shown(self.words[at - 1])}" if at else ""
        return Fault(self.lines[at], f"expected {expected}{after}, not {shown(word)}")
