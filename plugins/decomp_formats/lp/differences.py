"""Notes on where a solver reads another model from an LP file than decomp does."""

from __future__ import annotations

import re

import numpy as np

from ..reading.arrays import Array
from ..reading.draft import ColumnBounds, Draft
from .tokens import NAME, NUMBER, SIGN, Tokens

_UNHALVED = re.compile(rb"\](?!/)")
_EXPONENT = re.compile(rb"\n[eE]\d")


def note_keyword(draft: Draft, word: bytes, line: int) -> None:
    """For the word that opens a section."""
    if word.lower() == b"maximise":
        draft.quirk("the spelling Maximise", line, "it counts, but SCIP skips that objective")
    elif word.lower() in (b"int", b"integer", b"integers"):
        reading = "their bounds stay, but CPLEX makes those without any binary"
        draft.quirk("Integers instead of Generals", line, reading)


def note_touching(draft: Draft, tokens: Tokens) -> None:
    """For the tokens of sums."""
    words, kinds = tokens.words, tokens.kinds
    before, after = kinds[:-1], kinds[1:]
    joins = ((before == NUMBER) & (after == NAME)) | ((before == NAME) & (after == SIGN))
    if (joins := joins & (words.starts[:-1] + words.lengths[:-1] == words.starts[1:])).any():
        reading = "Gurobi takes one such as 2x or x+y for a name"
        draft.differs("terms without blanks", tokens.lines[joins.argmax()], reading)


def note_objective(draft: Draft, tokens: Tokens, has_constant: bool) -> None:
    """For some terms of the objective."""
    if has_constant:
        draft.differs("a constant in the objective", 0, "Gurobi takes it for a column")
    if bracket := _UNHALVED.search(tokens.shape):
        reading = "they count in full, but CPLEX halves them"
        draft.quirk("quadratic costs without / 2", tokens.lines[bracket.start()], reading)


def note_row_constant(draft: Draft, line: int) -> None:
    """For a number among the terms of a row."""
    reading = "it counts, but HiGHS drops it and Gurobi takes it for a column"
    draft.quirk("a constant on the left of a row", line, reading)


def note_falling_bounds(draft: Draft, lines: Array) -> None:
    """For the lines of the form `5 >= x >= 1`."""
    if len(lines):
        draft.differs("bounds with >= twice", lines[0], "Gurobi swaps the two")


def note_lifted_caps(
    draft: Draft, so_far: ColumnBounds, columns: Array, upper: Array, free: Array, lines: Array
) -> None:
    """For statements that are about to set these upper bounds, some of them by `free`."""
    if len(freed := np.flatnonzero(free & (upper == np.inf))):
        was_capped = np.isfinite(so_far.upper[columns[freed]])
        capped, firsts = np.unique(columns[np.isfinite(upper)], return_index=True)
        if len(capped):
            at = np.minimum(capped.searchsorted(columns[freed]), len(capped) - 1)
            is_earlier = np.flatnonzero(np.isfinite(upper))[firsts[at]] < freed
            was_capped |= (capped[at] == columns[freed]) & is_earlier
        if was_capped.any():
            reading = "the bound goes, but SCIP and Gurobi keep it"
            draft.quirk(
                "Free for a column with an upper bound", lines[freed[was_capped][0]], reading
            )


def note_late_bounds(draft: Draft, binaries: Array, columns: Array, lines: Array) -> None:
    """For bounds that come after a list of binaries."""
    if (late := np.isin(columns, binaries)).any():
        reading = "both count, but solvers heed only one"
        draft.quirk("bounds for a column after Binaries", lines[late][0], reading)


def note_binaries(draft: Draft, bounds: ColumnBounds, binaries: Array) -> None:
    """For the bounds as the file gives them."""
    lower, upper = bounds.lower[binaries], bounds.upper[binaries]
    if ((lower < 0) | ((upper > 1) & (upper < np.inf))).any():
        reading = "they are cut to 0 and 1, but HiGHS keeps them"
        draft.differs("wider bounds for a binary column", 0, reading)


def note_names(draft: Draft) -> None:
    """For the names of the columns."""
    if _EXPONENT.search(b"\n" + draft.columns.as_lines()):
        draft.quirk("a name such as e1", 0, "it is a column, but CPLEX may take it for an exponent")
