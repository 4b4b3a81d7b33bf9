"""The sides of the rows of an MPS file, and the choice among the sets of a section."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from decomp_framework.toolkit.models import OBJECTIVE

from ..origin import INFINITY
from ..reading.arrays import Array
from ..reading.draft import Draft
from ..reading.faults import refuse, shown
from ..reading.lines import Lines
from ..reading.words import Words


class StatedSides(NamedTuple):
    """Each row's letter, right-hand side and range. A missing range is NaN."""

    kinds: Array
    rhs: Array
    spans: Array

    @classmethod
    def of(cls, lower: Array, upper: Array) -> StatedSides:
        """The letters that give these sides. A ranged row gets G."""
        kinds = np.select([lower == upper, np.isinf(lower)], [ord("E"), ord("L")], ord("G"))
        is_ranged = np.isfinite(lower) & np.isfinite(upper) & (lower != upper)
        spans = np.subtract(upper, lower, out=np.full(len(lower), np.nan), where=is_ranged)
        return cls(kinds.astype(np.uint8), np.where(np.isinf(lower), upper, lower), spans)

    def limits(self) -> tuple[Array, Array]:
        """The lower and the upper sides."""
        kinds, rhs, spans = self
        width = np.where(np.isnan(spans), np.where(kinds == ord("E"), 0, np.inf), np.abs(spans))
        downward = (kinds == ord("L")) | ((kinds == ord("E")) & (spans < 0))
        other = np.where(width >= INFINITY, 0, rhs) + np.where(downward, -width, width)
        return np.where(downward, other, rhs), np.where(downward, rhs, other)


class Sides:
    """What RHS and RANGES have said so far."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.last_set = b""
        self.set_names: dict[str, bytes] = {}
        self._values: dict[str, Array] = {}
        self._constants: dict[bytes, float] = {}
        """Minus the constant of each objective."""

    def of_first_set(self, section: str, lines: Lines, named: Array, position: int) -> Array:
        """Which lines are of the section's first set. One without a name continues the last."""
        names = lines[named].word(position)
        if len(names):
            self.set_names.setdefault(section, names[0])
        first = self.set_names.get(section, b"")
        are_first = np.append(self.last_set in (first, b""), names.looked_up({first: 0}) == 0)
        self.last_set = names[-1] if len(names) else self.last_set
        chosen: Array = are_first[np.cumsum(named)]
        if not chosen.all():
            note = f"{section} has several sets, and only the first, {shown(first)}, is used"
            self.draft.notes.setdefault(note, lines.numbers[chosen.argmin()])
            self.draft.origin.dropped.add(f"all but the first {section} set")
        return chosen

    def _given(self, section: str, rows: int) -> Array:
        """The value of each row in RHS or RANGES. NaN stands for none."""
        if section not in self._values:
            self._values[section] = np.full(rows, np.nan)
        return self._values[section]

    def add(self, section: str, rows: Array, values: Array, names: Words, lines: Array) -> None:
        """Take values for rows or for `OBJECTIVE`. A row may have the same value twice."""
        side, clash = self._given(section, len(self.draft.rows)), np.zeros(len(rows), bool)
        for at in np.flatnonzero((rows == OBJECTIVE) & (section == "RHS")).tolist():
            clash[at] = self._constants.setdefault(names[at], float(values[at])) != values[at]
        real = rows != OBJECTIVE
        rows, values = rows[real], values[real]
        unset = np.isnan(side[rows])
        side[rows[unset][::-1]] = values[unset][::-1]
        clash[real] = side[rows] != values
        refuse(clash, lines, f"the row {{}} has two values in {section}", names)

    def finish(self, kinds: Array) -> StatedSides:
        """The sides of rows of these kinds. Also sets the objective's constant."""
        self.draft.offset = 0.0 - sum(self._constants.values())
        given, spans = self._given("RHS", len(kinds)), self._given("RANGES", len(kinds))
        return StatedSides(kinds, np.where(np.isnan(given), 0.0, given), spans)
