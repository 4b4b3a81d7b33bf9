"""Notes on where a solver reads another model from an MPS file than decomp does."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..reading.arrays import Array
from ..reading.draft import ColumnBounds, Draft
from ..reading.words import Words
from .bounds import BoundLines

_TAKEN_FOR_HEADERS = (b"NAME", b"OBJSENSE", b"QSECTION", b"QCMATRIX", b"CSECTION")


@dataclass
class StatedSense:
    """How a file says that it maximises."""

    in_comment: bool = False
    negated: bool = False
    """Whether the costs below that comment are those of the minimum."""
    odd_line: int = 0
    """That of a header for the sense that not every solver heeds."""


def note_objective(draft: Draft, sense: StatedSense, ranked: int, shares: Array) -> None:
    """`ranked` free rows have a priority, and `shares` has the factor of each free row."""
    if sense.in_comment:
        theirs = "its negative" if sense.negated else "it"
        reading = f"the objective is maximised, but solvers minimise {theirs}"
        draft.quirk("its sense only in a comment", 0, reading)
    elif draft.maximize and sense.odd_line:
        reading = "the objective is maximised, but CPLEX and at times HiGHS minimise it"
        draft.quirk("its sense not on a line below OBJSENSE", sense.odd_line, reading)
    if ranked > 1:
        draft.quirk("several objectives", 0, "their priorities count, but SCIP takes the first")
    elif shares[1:].any():
        draft.quirk("OBJNAME", 0, "it counts, but HiGHS and Gurobi take the first N row")


def note_columns(draft: Draft, bounds: ColumnBounds, marked: Array) -> None:
    """`marked` has the columns that are integer by anything but SI."""
    if semi := sorted(draft.special.semicontinuous):
        if np.isnan(bounds.lower[semi]).any():
            reading = "that is 0, but CPLEX may take 1"
            draft.quirk("a semi-continuous column without a lower bound", 0, reading)
        if np.isin(semi, marked).any():
            draft.differs("SC on an integer column", 0, "it stays integer, but not in HiGHS")
    words = [spelt for word in _TAKEN_FOR_HEADERS for spelt in (word, word.lower(), word.title())]
    if (draft.columns.find(Words.of(words)) >= 0).any():
        draft.differs("a column named like a section", 0, "it counts, but HiGHS drops it")


def note_repeats(
    said: BoundLines, chosen: Array, so_far: ColumnBounds, lines: Array, draft: Draft
) -> None:
    """Note a `chosen` line that sets a bound again. BV and FR set both of a column's."""
    for known, values in ((so_far.lower, said.lower), (so_far.upper, said.upper)):
        at = np.flatnonzero(chosen & ~np.isnan(values))
        again = np.ones(len(at), bool)
        again[np.unique(said.columns[at], return_index=True)[1]] = False
        if (again := again | ~np.isnan(known[said.columns[at]])).any():
            reading = "the last counts, where HiGHS, Gurobi and at times SCIP keep the first"
            draft.quirk("a bound that is given twice", lines[at[again][0]], reading)
