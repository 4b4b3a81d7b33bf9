"""Words as numbers."""

from __future__ import annotations

import math
import re
from collections.abc import Callable

import numpy as np

from .arrays import Array
from .faults import Fault, refuse, shown
from .words import Words, has_pair

_FORTRAN_EXPONENT = re.compile(rb"(?<=[\d.])(?:[dDqQ](?=[-+]?\d+$)|(?=[-+]\d+$))")
_HEXADECIMAL = re.compile(rb"[-+]?0[xX]")
_FRACTION = re.compile(rb"([-+]?\d+)/(\d+)")
_EXACT = re.compile(rb"(?<![^\s=<>:])([-+]?)(\d+/\d+|0x[\da-f.]+p[-+]?\d+)(?=\s)", re.IGNORECASE)

# These start with a fixed byte, which a search finds much faster.
_SIGN_OF_FRACTION = re.compile(rb"/(?<=\d/)\d")
_SIGNS_OF_HEXADECIMAL = (
    (b"0x", re.compile(rb"0x[\da-fA-F.]++[pP]")),
    (b"0X", re.compile(rb"0X[\da-fA-F.]++[pP]")),
)


def _value(word: bytes) -> float:
    try:
        if _HEXADECIMAL.match(word):
            return float.fromhex(word.decode())
        if fraction := _FRACTION.fullmatch(word):
            return int(fraction[1]) / int(fraction[2])
        return math.nan if b"_" in word else float(_FORTRAN_EXPONENT.sub(b"e", word))
    except (ValueError, ArithmeticError):
        return math.nan


def in_decimals(text: bytes) -> bytes:
    """The text with a decimal number for each word that is a fraction or hexadecimal."""
    has_fraction = b"/" in text and _SIGN_OF_FRACTION.search(text)
    signs = (has_pair(text, mark) and sign.search(text) for mark, sign in _SIGNS_OF_HEXADECIMAL)
    if not (has_fraction or any(signs)):
        return text
    return _EXACT.sub(lambda m: m[1] + b"%r" % _value(m[2]) if is_number(m[2]) else m[0], text)


def is_number(word: bytes) -> bool:
    """Whether `numbers` would read the word."""
    return not math.isnan(_value(word))


def number(word: bytes, line: int) -> float:
    """The value of one word, which must be finite."""
    if not math.isfinite(value := _value(word)):
        raise Fault(line, f"{shown(word)} is not a finite number")
    return value


def numbers(
    words: Words,
    lines: Array,
    *,
    finite: bool = False,
    if_unusual: Callable[[], None] | None = None,
) -> Array:
    """The values of words, also with Fortran's exponents (1D3, 1.0-100), as 1/3 or as 0x1.8p3.

    Any of those makes a call to `if_unusual`.
    """
    digits = words.initials - np.uint8(ord("0"))
    values: Array = digits.astype(float)
    if not len(others := ((words.lengths != 1) | (digits > 9)).nonzero()[0]):
        return values
    distinct, which = words[others].distinct()
    text = distinct.as_lines()
    try:
        if b"_" in text:  # Python reads 1_000
            raise ValueError
        parsed = np.fromiter(map(float, text.split()), float, len(distinct))
    except ValueError:
        parsed = np.fromiter(map(_value, distinct), float, len(distinct))
        if if_unusual:
            if_unusual()
    values[others] = parsed.take(which)
    refuse(np.isnan(values), lines, "{} is not a number", words)
    if finite:
        refuse(np.isinf(values), lines, "the coefficient {} is not finite", words)
    return values


def indices(words: Words, lines: Array, most: int, what: str) -> Array:
    """Words that count from 1 to `most`, as indices from 0."""
    values = numbers(words, lines)
    wrong = (values < 1) | (values > most) | (values != np.floor(values))
    refuse(wrong, lines, f"the {what} {{}} is not a whole number from 1 to {most}", words)
    return values.astype(np.int32 if most < 2**31 else np.int64) - 1
