"""The comments of an MPS file: where they start, and the one that has a meaning."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ..reading.arrays import Array
from ..reading.lines import Lines
from ..reading.table import Table
from ..reading.words import Words

_PULP_SENSE = re.compile(r"(?:\s*+\*.*\n)*?\s*+\*\s*SENSE:\s*MAX", re.IGNORECASE)
_PULP_4_NUMBER = re.compile(rb"-?\d\.\d{12}e(?:\d+|-\d)")


def says_maximize(head: str) -> bool:
    """PuLP states the sense in a comment at the top."""
    return bool(_PULP_SENSE.match(head))


def has_negated_costs(entries: Lines) -> bool:
    """Whether PuLP 4 wrote these lines of COLUMNS: it negates the costs below that comment.

    Only its numbers tell it from PuLP 3, which does not: 1.000000000000e0, and not …e+00.
    """
    return bool(entries.word(entries.counts - 1).mapped(_PULP_4_NUMBER.fullmatch, bool).any())


def uncommented(
    lines: Lines, rows: list[Table], columns: Table, margin: float, *, declares_rows: bool
) -> Lines:
    """A word that starts with $ or * opens a comment, unless a name can be meant."""
    initials = lines.words.initials[lines.first[0] : lines.first[-1] + lines.counts[-1]]
    marks = np.flatnonzero((initials == ord("$")) | (initials == ord("*")))
    if not len(marks):
        return lines
    marks += lines.first[0]
    owners = np.searchsorted(lines.first, marks, side="right") - 1
    positions, words = marks - lines.first[owners], lines.words[marks]
    opens = (positions > 1) | (words.lengths == 1) | (lines.indents[owners] <= margin)
    if declares_rows:
        opens &= positions != 1
    else:
        opens &= ~_is_in(rows, words) & (columns.find(words) < 0)
    following = lines.words[np.minimum(marks + 1, len(lines.words) - 1)]
    # A column may be new, so it is known by the row that follows it.
    may_be_column = (positions == 0) & (lines.counts[owners] > 2)
    opens &= ~(may_be_column & _is_in(rows, following))
    counts = lines.counts.copy()
    np.minimum.at(counts, owners[opens], positions[opens])
    return replace(lines, counts=counts)[counts > 0]


def _is_in(tables: list[Table], names: Words) -> Array:
    found: Array = np.any([table.find(names) >= 0 for table in tables], axis=0)
    return found
