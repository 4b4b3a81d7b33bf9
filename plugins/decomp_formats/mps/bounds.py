"""The lines of an MPS file's BOUNDS section."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..reading.arrays import Array
from ..reading.draft import Draft
from ..reading.faults import refuse
from ..reading.lines import Lines
from ..reading.numerals import is_number, numbers
from .layout import ROW_FIELD_START

_VALUE, _KEEP = 0.5, np.nan
# What each kind of bound sets: the lower bound, the upper bound, integrality, semi-continuity.
_BOUND_KINDS = {
    b"LO": (_VALUE, _KEEP, 0, 0),
    b"UP": (_KEEP, _VALUE, 0, 0),
    b"FX": (_VALUE, _VALUE, 0, 0),
    b"LI": (_VALUE, _KEEP, 1, 0),
    b"UI": (_KEEP, _VALUE, 1, 0),
    b"SC": (_KEEP, _VALUE, 0, 1),
    b"SI": (_KEEP, _VALUE, 1, 1),
    b"FR": (-np.inf, np.inf, 0, 0),
    b"MI": (-np.inf, _KEEP, 0, 0),
    b"PL": (_KEEP, np.inf, 0, 0),
    b"BV": (0, 1, 1, 0),
    b"PI": (_KEEP, _KEEP, 0, 0),
}
_BOUND_INDEX = {
    word: at for at, kind in enumerate(_BOUND_KINDS) for word in (kind, kind.lower(), kind.title())
}
_BOUND_EFFECTS = np.array(list(_BOUND_KINDS.values()))


class BoundLines(NamedTuple):
    """What each line says. A bound that it leaves as it is, is NaN."""

    has_set_name: Array
    columns: Array
    lower: Array
    upper: Array
    integer: Array
    semicontinuous: Array


def _has_no_set_field(lines: Lines, named: Array) -> Array:
    """Which lines leave the field of the set's name blank, as fixed MPS may."""
    blank: Array = ~named & (lines.word(1).starts - lines.word(0).starts >= ROW_FIELD_START - 1)
    return blank


def bound_lines(lines: Lines, draft: Draft) -> BoundLines:
    """Read some lines, and add the columns that they name for the first time."""
    known = draft.columns
    kinds = lines.word(0).looked_up(_BOUND_INDEX)
    refuse(kinds < 0, lines.numbers, "{} is not a kind of bound", lines.word(0))
    lower, upper, integer, semi = _BOUND_EFFECTS[kinds].T
    needs_value = ((lower == _VALUE) | (upper == _VALUE)) & (semi == 0)
    right = (lines.counts >= 2 + needs_value) & (lines.counts <= 4)
    lines.expect(right, "a kind of bound, a set name, a column and a value")
    # Of three words, either the set name or an optional value is missing.
    named, unsure = lines.counts == 4, (lines.counts == 3) & ~needs_value
    second, third = (known.find(lines[unsure].word(at)) >= 0 for at in (1, 2))
    named[unsure] = third | ~second
    names = lines.word(1 + named)
    columns = known.find(names)
    if (new := columns < 0).any():
        # A line that has lost a word would give a set's name or a value for the column.
        unsure = ~named[new] | (lines.counts[new] == 3) & names[new].mapped(is_number, bool)
        cause = "the column {} is not in COLUMNS, or its value is missing"
        refuse(
            unsure & ~_has_no_set_field(lines[new], named[new]),
            lines.numbers[new],
            cause,
            names[new],
        )
        columns[new] = draft.add_late_columns(names[new], lines.numbers[new])
    if (partial := kinds == _BOUND_INDEX[b"PI"]).any():
        draft.relax_partial_integers(lines.numbers[partial][0])
    values, valued = np.full(len(lines), np.inf), lines.counts > 2 + named
    values[valued] = numbers(
        lines.word(lines.counts - 1)[valued],
        lines.numbers[valued],
        if_unusual=draft.unusual_numbers,
    )
    if (open_ended := (semi > 0) & ~valued).any():
        line = lines.numbers[open_ended][0]
        draft.quirk("an SC bound without a value", line, "it is infinite, but 0 for SCIP and CPLEX")
    lower, upper = (np.where(side == _VALUE, values, side) for side in (lower, upper))
    return BoundLines(named, columns, lower, upper, integer > 0, semi > 0)
