"""Blocks made of whole classes of rows, as a modeller would choose them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp

from decomp_framework import BORDER, Matrix
from decomp_toolkit.arrays import Ints, Mask
from decomp_toolkit.structure.families import families_of
from decomp_toolkit.structure.row_blocks import MOST_SHARE, largest_share, renumbered

from .growing import grown

_MOST_CLASSES = 10
_MOST_HUBS = 3
_MOST_UNIONS = 150
_MOST_ENTRIES = 2e7


def class_unions(matrix: Matrix, free: Mask) -> Iterator[Ints]:
    """Labels for each union of classes of the `free` rows that falls into several pieces.

    Another row joins a piece if it touches no other.
    """
    families = families_of(matrix)
    groupings = [*families.groupings, families.by_length]
    tries = int(min(_MOST_UNIONS, _MOST_ENTRIES / len(groupings) / (matrix.nonzeros + 1))) + 4
    for grouping in groupings:
        yield from _unions(matrix.csr, _classes(matrix, grouping[: matrix.rows], free), tries)
    # A column like no other, such as a makespan, may be all that joins the rows of a class.
    by_type = families.by_length[matrix.rows :]
    is_hub = (np.bincount(by_type)[by_type] == 1) & (matrix.column_lengths > 2)
    if 0 < is_hub.sum() <= _MOST_HUBS:
        classes = _classes(matrix, groupings[0][: matrix.rows], free)
        yield from _unions(matrix.csr[:, ~is_hub], classes, tries)


def _classes(matrix: Matrix, grouping: Ints, free: Mask) -> list[Ints]:
    """The classes with most nonzeros first, and the smallest as one."""
    weights = np.bincount(grouping, matrix.row_lengths * free)
    rank = np.minimum(np.argsort(np.argsort(-weights, kind="stable")), _MOST_CLASSES - 1)[grouping]
    classes = (np.flatnonzero((rank == number) & free) for number in range(_MOST_CLASSES))
    return [rows for rows in classes if len(rows)]


def _unions(a: sp.csr_array, classes: list[Ints], tries: int) -> Iterator[Ints]:
    everything = frozenset(range(len(classes)))
    known: dict[frozenset[int], Ints | None] = {}

    def labels_of(inside: frozenset[int]) -> Ints | None:
        if inside not in known and len(known) < tries:
            none = np.zeros(0, np.int64)
            rows, others = (
                np.concatenate([none, *(classes[number] for number in sorted(side))])
                for side in (inside, everything - inside)
            )
            labels = renumbered(grown(a, rows, others))
            fits = (labels != BORDER).any() and largest_share(a, labels) <= MOST_SHARE
            known[inside] = labels if fits else None
        return known.get(inside)

    singles = [
        number for number in sorted(everything) if labels_of(frozenset([number])) is not None
    ]
    # The largest unions are the strongest, so they come before the tries run out.
    for first in singles:
        inside = frozenset([first])
        for number in singles:
            if labels_of(inside | {number}) is not None:
                inside |= {number}
    level = [frozenset([number]) for number in singles]
    while level:
        wider = (union | {number} for union in level for number in singles if number > max(union))
        level = [union for union in wider if labels_of(union) is not None]
    return (labels for labels in known.values() if labels is not None)
