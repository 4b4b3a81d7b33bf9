"""Some rows or columns in the model's own words, such as "24 rows `demand_*`"."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from decomp_framework import BORDER, Decomposition, Matrix
from decomp_framework.toolkit.text import counted

from .families import families_of

__all__ = ["families_among", "joined", "linked_by", "phrases_for"]

_SPOKEN_FAMILIES = 3
_TELLING_SHARE = 0.9
_MOST_NAMES = 100_000
"""Sorting more names into families would keep a user waiting for the sake of one phrase."""


def families_among(matrix: Matrix, lines: NDArray[np.intp]) -> list[dict[str, Any]]:
    """The name families of some lines, numbered rows first; the largest comes first.

    Each has its `names`, its `count` among the lines, and `of` how many it has in the matrix.
    """
    families = families_of(matrix)
    sizes = np.bincount(families.by_name)
    numbers, first, counts = np.unique(families.by_name[lines], True, return_counts=True)
    listed = []
    for at in np.argsort(-counts, kind="stable"):
        line, name = int(lines[first[at]]), families.patterns[numbers[at]]
        size = int(sizes[numbers[at]])
        if counts[at] == 1:
            name = (
                matrix.row_names[line]
                if line < matrix.rows
                else matrix.column_names[line - matrix.rows]
            )
            size = 1
        listed.append({"names": name, "count": int(counts[at]), "of": size})
    return listed


def phrases_for(matrix: Matrix, lines: NDArray[np.intp]) -> list[str]:
    """A few phrases that together count these lines, rows first.

    >>> matrix = Matrix(np.eye(3), row_names=["cap_1", "cap_2", "budget"])
    >>> phrases_for(matrix, np.arange(3))
    ['2 rows `cap_*`', 'the row `budget`']
    """
    rows, columns = lines[lines < matrix.rows], lines[lines >= matrix.rows]
    return [
        *_phrases(families_among(matrix, rows), "row", matrix.rows),
        *_phrases(families_among(matrix, columns), "column", matrix.columns),
    ]


def _phrases(families: list[dict[str, Any]], noun: str, lines: int) -> list[str]:
    total = sum(family["count"] for family in families)
    # A family that has nearly every line, as in R1, R2, …, says nothing about these few.
    spoken = [
        family
        for family in families[:_SPOKEN_FAMILIES]
        if family["of"] <= max(_TELLING_SHARE * lines, family["count"])
    ]
    rest = total - sum(family["count"] for family in spoken)
    if 2 * rest > total:
        return [counted(total, noun)]
    phrases = []
    for family in spoken:
        count, size = family["count"], family["of"]
        part = f"{count:,} of the " if count < size else ""
        which = f"the {noun}" if size == 1 else part + counted(size, noun)
        phrases.append(f"{which} `{family['names']}`")
    return phrases + [counted(rest, f"other {noun}")] * (rest > 0)


def joined(phrases: Sequence[str]) -> str:
    """One or more phrases as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(phrases[:-1]), phrases[-1]]))


def linked_by(found: Decomposition) -> str:
    """A decomposition's border, as in "linked by 24 rows `demand_*`"."""
    border = np.flatnonzero(found.line_blocks == BORDER)
    if not len(border):
        return "with no border"
    if sum(found.matrix.shape) <= _MOST_NAMES:
        return f"linked by {joined(phrases_for(found.matrix, border))}"
    sides = {"row": len(found.border_rows), "column": len(found.border_columns)}
    return f"linked by {joined([counted(count, noun) for noun, count in sides.items() if count])}"
