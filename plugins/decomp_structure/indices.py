"""Labels for the lines from the indices in their names."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator

import numpy as np

from decomp_framework import InputError, Matrix
from decomp_toolkit.structure.families import families_of

from .goals import Ints

_MOST_FAMILIES = 200
_LINES_PER_VALUE = 3
_ONE_NUMBER = re.compile(r"[^*[(]*\*[^*]*")
_INDEX = re.compile(r"(?<=[\[(,])[^\[\](),\d]+(?=[\]),])|\d+")
_NUMBER = re.compile(r"(\d+)")

Slot = tuple[Ints, tuple[str, ...]]
"""The lines of a family, and the value that each has at one position of its name."""


def shared_indices(matrix: Matrix, most: int) -> Iterator[Ints]:
    """Up to `most` labellings, each by one index that many names seem to share; −1 without it.

    Families may share their first index, their last, or one that takes the same values.
    """
    names = [*matrix.row_names, *matrix.column_names]
    patterns, family = families_of(matrix)[:2]
    groups: dict[Hashable, dict[int, Slot]] = defaultdict(dict)
    for number in np.argsort(-np.bincount(family), kind="stable")[:_MOST_FAMILIES].tolist():
        lines = np.flatnonzero(family == number).astype(np.int32)
        if _ONE_NUMBER.fullmatch(patterns[number]) and _LINES_PER_VALUE * len(lines) > len(names):
            continue  # too many values for the test below, and slow to list
        positions = list(
            zip(*(_INDEX.findall(names[line]) for line in lines.tolist()), strict=False)
        )
        for position, values in enumerate(positions):
            taken = frozenset(values)
            if len(taken) < 2:
                continue
            groups["earliest", taken].setdefault(number, (lines, values))
            groups["latest", taken][number] = lines, values
            for key in {position, position - len(positions)} & {0, -1}:
                groups[key][number] = lines, values
    distinct = {tuple(id(values) for _, values in g.values()): g for g in groups.values()}
    ranked = sorted(distinct.values(), key=lambda g: -sum(len(lines) for lines, _ in g.values()))
    for group in ranked[:most]:
        labels, numbers = np.full(len(names), -1, dtype=np.int32), dict[str, int]()
        for lines, values in group.values():
            labels[lines] = [numbers.setdefault(value, len(numbers)) for value in values]
        # A running number, as in R1, R2, …, is no index.
        if _LINES_PER_VALUE * len(numbers) <= (labels >= 0).sum():
            yield labels


def captured(matrix: Matrix, pattern: str) -> tuple[list[str], Ints]:
    """The values that `--by-name` captures, in natural order, and each line's; −1 for no match."""
    try:
        search = re.compile(pattern).search
    except (re.error, OverflowError, RecursionError) as error:
        raise InputError(f"--by-name {pattern!r} is not a regular expression: {error}.") from None
    found = []
    for name in (*matrix.row_names, *matrix.column_names):
        match = search(name)
        parts = (match.groups() or [match[0]]) if match else ()
        found.append(",".join(part for part in parts if part))
    values = sorted(set(found) - {""}, key=_natural)
    if not values:
        raise InputError(
            f"--by-name {pattern!r} captures nothing in any row or column name. "
            f"The names look like {matrix.row_names[0]!r} and {matrix.column_names[0]!r}."
        )
    numbers = {value: number for number, value in enumerate(values)}
    return values, np.array([numbers.get(value, -1) for value in found], dtype=np.int32)


def _natural(value: str) -> tuple[list[tuple[int, str]], str]:
    """Sorts t2 before t10."""
    parts = _NUMBER.split(value)
    digits = [part.lstrip("0") for part in parts]
    return [(len(digits[i]), digits[i]) if i % 2 else (0, p) for i, p in enumerate(parts)], value
