"""Words as numbers."""

from __future__ import annotations

import math
import re

import numpy as np

from .arrays import Array
from .faults import Fault, refuse, shown
from .words import Words

_FORTRAN_EXPONENT = re.compile(rb"(?<=[\d.])(?:[dDqQ](?=[-+]?\d+$)|(?=[-+]\d+$))")


def _value(word: bytes) -> float:
    try:
        return math.nan if b"_" in word else float(_FORTRAN_EXPONENT.sub(b"e", word))
    except ValueError:
        return math.nan


def is_number(word: bytes) -> bool:
    return not math.isnan(_value(word))


def number(word: bytes, line: int) -> float:
    if not math.isfinite(value := _value(word)):
        raise Fault(line, f"{shown(word)} is not a finite number")
    return value


def numbers(words: Words, lines: Array, *, finite: bool = False) -> Array:
    """The values of words, which may have Fortran's exponents (1D3, 1.0-100)."""
    distinct, which = words.distinct()
    text = distinct.as_lines()
    try:
        if b"_" in text:  # Python reads 1_000
            raise ValueError
        parsed = np.fromiter(map(float, text.split()), float, len(distinct))
    except ValueError:
        parsed = np.fromiter(map(_value, distinct), float, len(distinct))
    values: Array = parsed[which]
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
