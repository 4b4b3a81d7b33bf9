"""Numbers as people and spreadsheets write them, with either decimal mark."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

_WORDS = {"true": 1.0, "false": 0.0} | dict.fromkeys(
    ("", "nan", "na", "n/a", "#n/a", "none", "null"), math.nan
)
_SPELLINGS = str.maketrans("\u2212\u00a0\u202f\u2009\u2019", "-   '")
_OTHER_MARK = {".": ",", ",": "."}
_PATTERNS = {
    mark: re.compile(
        rf"[-+]?(?=[{mark}]?\d)(?:[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+|\d*)"
        rf"(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?"
    )
    for mark, other in _OTHER_MARK.items()
}


def readings(text: str) -> dict[str, float]:
    """By decimal mark, the number that a cell would be. NaN is a value that is not known.

    >>> readings("1,200"), readings("0,5"), readings("1.200,5")
    ({'.': 1200.0, ',': 1.2}, {',': 0.5}, {',': 1200.5})
    """
    text = text.translate(_SPELLINGS).strip()
    if text.lower() in _WORDS:
        return dict.fromkeys(_PATTERNS, _WORDS[text.lower()])
    return {
        mark: float(re.sub(f"[{_OTHER_MARK[mark]} ']", "", text).replace(",", "."))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(text)
    }


def decimal_marks(cells: Iterable[dict[str, float]], usual: str) -> set[str]:
    """The marks that some cell can only be read with; or else the one usual for such a file."""
    return {mark for cell in cells if len(cell) == 1 for mark in cell} or {usual}


def value_of(text: str, cell: dict[str, float], marks: set[str]) -> float | None:
    """None if a mark could group thousands, unless it is the file's one decimal mark."""
    if len(cell) == 1 or not (own := set(text) & set(_PATTERNS)):
        return next(iter(cell.values()))
    return cell[own.pop()] if own == marks else None
