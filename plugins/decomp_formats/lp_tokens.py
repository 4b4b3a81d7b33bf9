"""The tokens of an LP file. Each has a one-letter kind, so the grammar is regular expressions."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter

import numpy as np

from .words import Array, Fault, find, numbers, objects, shown

NAME, NUMBER, SIGN, RELATION, LABEL, ARROW, FREE = b"ndsrlaf"
"""A label is a word with its colon. The other kinds are the characters [ ] / * ^ : and ?."""

_PLAIN = rb"[^\s+\-*^<>=:\[\]]"
# Gurobi's names have indices in brackets, and anything but a space inside them.
_INDEX = rb"\[(?:[^\s\[\]]++|\[[^\s\[\]]*+\])*+\]"
_TOKEN = re.compile(
    rb"[ \t]*+("
    rb"[A-Za-z_]%(plain)s*+(?:%(index)s%(plain)s*+)*+"
    rb"|[+\n]|->?"
    rb"|(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?+"
    rb"|<->|[<>=]++"
    # A minus sign or dash from a word processor, or a decimal comma, must not start a name.
    rb"|\xe2(?:\x80[\x90-\x95]|\x88\x92|\x89[\xa4\xa5])|,(?=\d)|/"
    rb"|%(plain)s++(?:%(index)s%(plain)s*+)*+"
    rb"|\S)" % {b"plain": _PLAIN, b"index": _INDEX}
)
# At the start of a line, a label may be any word, such as 1st-stage.
_ODD_LABEL = re.compile(rb"\n[ \t]*+((?:[\d.]|[^\s:+*^/-]*+[+*^/-])[^\s:<>=]*+)(?=[ \t]*:)")

_KIND_OF_INITIAL = np.full(256, NAME, np.uint8)
for _initials, _kind in ((b"0123456789", NUMBER), (b"+-", SIGN), (b"<>=", RELATION)):
    _KIND_OF_INITIAL[list(_initials)] = _kind
_KIND_OF_INITIAL[list(b"[]/*^:\n")] = list(b"[]/*^:\n")
_KIND_OF_WORD = {
    b"->": ARROW,
    b"<->": ARROW,
    **dict.fromkeys([b"inf", b"infinity"], NUMBER),
    **dict.fromkeys([word.encode() for word in ",‐‑‒–—―−≤≥"], ord("?")),
}
_DIRECTIONS = {b"<": 0, b"<=": 0, b"=<": 0, b"=": 1, b"==": 1, b">": 2, b">=": 2, b"=>": 2}


def _split(text: bytes) -> list[bytes]:
    words: list[bytes] = []
    for at, piece in enumerate(_ODD_LABEL.split(text) if b":" in text else [text]):
        words += [b"\n", piece] if at % 2 else _TOKEN.findall(piece)
    return words


@dataclass(frozen=True)
class Tokens:
    words: Array
    kinds: Array
    lines: Array

    @classmethod
    def of(cls, text: bytes, first_line: int) -> Tokens:
        listed = _split(b"\n" + text.rstrip(b" \t"))
        words = objects(listed)
        initials = np.frombuffer(bytes(map(itemgetter(0), listed)), np.uint8)
        kinds = _KIND_OF_INITIAL[initials]
        unsure = b"iI.,\xe2" + b"-<" * (b"->" in text)
        for at in np.flatnonzero(np.isin(initials, list(unsure))).tolist():
            word = listed[at].lower()
            is_fraction = word[:1] == b"." and word[1:2].isdigit()
            kinds[at] = NUMBER if is_fraction else _KIND_OF_WORD.get(word, kinds[at])
        breaks = kinds == ord("\n")
        lines = np.cumsum(breaks) + (first_line - 1)
        words, kinds, lines = words[~breaks], kinds[~breaks], lines[~breaks]
        is_colon = kinds == ord(":")
        labels = np.flatnonzero(is_colon[1:] & ~is_colon[:-1])
        kinds[labels] = LABEL
        keep = np.delete(np.arange(len(kinds)), labels + 1)
        return cls(words[keep], kinds[keep], lines[keep])

    @classmethod
    def joined(cls, pieces: list[Tokens]) -> Tokens:
        fields = ("words", "kinds", "lines")
        return cls(*(np.concatenate([getattr(piece, f) for piece in pieces]) for f in fields))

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
        minus = np.zeros(len(self), int)
        minus[is_sign] = find({b"-": 1, b"+": 0}, self.words[is_sign])
        others = np.flatnonzero(~is_sign)
        signs = np.ones(len(self))
        signs[others] = 1 - 2 * (np.diff(np.cumsum(minus)[others], prepend=0) % 2)
        return signs

    def values(self, at: Array, *, finite: bool = False) -> Array:
        """The signed numbers at these places."""
        signed: Array = self.signs[at] * numbers(self.words[at], self.lines[at], finite=finite)
        return signed

    def directions(self, at: Array) -> Array:
        """−1 for ≤, 0 for = and 1 for ≥."""
        found = find(_DIRECTIONS, self.words[at])
        if (found < 0).any():
            raise self.fault(at[found.argmin()], "one of <=, = and >=")
        return found - 1

    def fault(self, at: int, expected: str) -> Fault:
        if at >= len(self):
            return Fault(self.lines[-1], f"expected {expected} after {shown(self.words[-1])}")
        word = self.words[at] + b":" * bool(self.kinds[at] == LABEL)
        after = f" after {shown(self.words[at - 1])}" if at else ""
        return Fault(self.lines[at], f"expected {expected}{after}, not {shown(word)}")
