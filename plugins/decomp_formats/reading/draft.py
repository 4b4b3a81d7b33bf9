"""A model in the making, as the MPS and LP readers share it."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from decomp_framework import Matrix, Model, Source
from decomp_framework.toolkit.models import SpecialParts

from ..origin import INFINITY, Origin
from .arrays import Array, Entries, Growing
from .faults import refuse
from .stored_names import Names
from .table import Table
from .words import Words

_TINY = 1e-9


class Draft:
    """Rows, columns and entries in the order of the file."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.rows, self.columns = Table(), Table()
        """`rows` has only the names that the file gives to linear rows."""
        self.entries = Entries()
        self.costs = Growing(np.int32), Growing(float)
        self.special, self.origin = SpecialParts(), Origin()
        self.offset = 0.0
        self.maximize = False
        self.repeated_entries, self.repeated_costs = 0, False
        self.notes: dict[str, int] = {}
        """With their lines. They wait for `tell`, since a file may be read in several ways."""
        self._wishes: dict[int, bytes] = {}
        """By row, the names of the other rows, which may be taken."""

    @property
    def shape(self) -> tuple[int, int]:
        """The number of rows and of columns so far."""
        return len(self.rows) + len(self._wishes), len(self.columns)

    def add_rows(self, names: Words, lines: Array, named: Array, *, unique: bool) -> None:
        """Declare rows. Those that are not `named`, or not as the first, get a name at the end."""
        first, known = self.shape[0], len(self.rows)
        names = names[named]
        numbers = self.rows.add(names)
        repeated = numbers <= np.maximum.accumulate(np.append(known - 1, numbers))[:-1]
        if unique:
            refuse(repeated, lines[named], "the row name {} is used twice", names)
        elif repeated.any():
            rows = (first + np.flatnonzero(named)[repeated]).tolist()
            self._wishes.update(zip(rows, names[repeated], strict=True))
            self.quirk("repeated row names", lines[named][repeated][0], "the later get a number")
        for row in (first + np.flatnonzero(~named)).tolist():
            self._wishes[row] = b"R%d" % (row + 1)
            self.origin.invented_names = True

    def add_group_row(self, name: bytes, kind: str) -> int:
        """The row of an SOS or the like, whose name may be missing or be a row's too."""
        row = self.shape[0]
        self._wishes[row] = name or b"%s_%d" % (kind.encode(), row + 1)
        self.origin.invented_names |= not name
        return row

    def add_late_columns(self, names: Words, lines: Array) -> Array:
        """The columns of these names, of which some may be met here for the first time."""
        known = len(self.columns)
        columns = self.columns.add(names)
        if (new := columns >= known).any():
            self.quirk("columns that are not in COLUMNS", lines[new][0], "they count as columns")
        return columns

    def quirk(self, what: str, line: int = 0, reading: str = "") -> None:
        """Record something that not every solver reads, with a note if a `reading` is assumed."""
        self.origin.quirks.add(what)
        if reading:
            self.differs(what, line, reading)

    def differs(self, what: str, line: int, reading: str) -> None:
        """Note once that a solver gets another model. Unlike a `quirk`, this needs no copy."""
        start = f"the file has {what}; "
        if not any(note.startswith(start) for note in self.notes):
            self.notes[start + reading] = int(line)

    def unusual_numbers(self, line: int = 0) -> None:
        """SCIP and Gurobi stop reading such a number at its first strange letter."""
        what = "fractions, hexadecimal numbers or Fortran's exponents"
        self.quirk(what, line, "they count in full, where some solvers cut them short")

    def has_xpress_sections(self, line: int) -> None:
        """Sets, delayed rows or thresholds as only Xpress writes them."""
        self.quirk(
            "Xpress's sections", line, "they count, but other solvers refuse or misread them"
        )

    def relax_partial_integers(self, line: int) -> None:
        """Xpress's columns that are integer only below a threshold have no place in a model."""
        self.origin.dropped.add("the integrality of partial integers")
        self.quirk("partial integers", line, "they count as continuous")

    def tell(self) -> None:
        """Give the user the notes."""
        for note, line in self.notes.items():
            self.source.note(line, note)

    def add_costs(self, columns: Array, values: Array) -> None:
        """Add to the costs of these columns."""
        self.costs[0].add(columns)
        self.costs[1].add(values)

    def negate_costs(self) -> None:
        """Change the sign of the linear objective."""
        self.costs[1].add(-self.costs[1].take())
        self.offset = 0.0 - self.offset

    def _row_names(self) -> bytes:
        if not self._wishes:
            return self.rows.as_lines()
        given = self.rows.as_lines().split(b"\n")
        taken, rest, text = set(given), iter(given), bytearray()
        for row in range(self.shape[0]):
            if name := self._wishes.get(row):
                while name in taken:
                    name += b"_%d" % row
                    self.origin.invented_names = True
                taken.add(name)
            text += (name or next(rest)) + b"\n"
        return bytes(text)

    def finish(self, sides: tuple[Array, Array], bounds: ColumnBounds) -> Matrix:
        """The matrix. Rows beyond the given sides have none."""
        shape = self.shape
        self.source.check_shape(*shape)
        names = [
            Names(lines.replace(b"\x01", b" "))
            for lines in (self._row_names(), self.columns.as_lines())
        ]
        del self.rows, self.columns  # before the matrix is built, for a lower peak of memory
        rows, columns, values = self.entries.take()
        linear = sp.csr_array((values, (rows, columns)), shape=shape)
        self.repeated_entries = len(values) - linear.nnz
        del rows, columns, values
        priced, costs = (part.take() for part in self.costs)
        self.repeated_costs = bool(np.bincount(priced).max(initial=0) > 1)
        if self.repeated_entries or self.repeated_costs:
            self.quirk("repeated entries")
        self._note_limits_of_solvers(linear.data, costs)
        if not np.isfinite(self.offset):
            raise self.source.error(None, "the constant of the objective is not finite")
        rest = np.full(shape[0] - len(sides[0]), np.inf)
        bounds.extend_to(shape[1])
        model = Model(
            np.bincount(priced, costs, shape[1]).astype(float),
            np.append(sides[0], -rest),
            np.append(sides[1], rest),
            np.where(np.isnan(bounds.lower), 0.0, bounds.lower),
            np.where(np.isnan(bounds.upper), np.inf, bounds.upper),
            bounds.integer,
            self.offset,
            self.maximize,
            special=self.special,
        )
        return Matrix(
            linear,
            name=self.source.stem,
            row_names=names[0],
            column_names=names[1],
            model=self.origin.stamped(model),
        )

    def _note_limits_of_solvers(self, coefficients: Array, costs: Array) -> None:
        for values in (coefficients, costs):
            if ((values <= _TINY) & (values >= -_TINY) & (values != 0)).any():
                self.differs("entries of 1e-9 or less", 0, "they count, but solvers may drop them")
        if (np.abs(costs) >= INFINITY).any():
            self.differs("costs of 1e20 or more", 0, "they are finite, but not for HiGHS")
        if self.special.user_cuts:
            self.differs("user cuts", 0, "they count as rows, which a solver need not enforce")


class ColumnBounds:
    """Bounds and integrality. A bound that the file has not set is NaN."""

    def __init__(self) -> None:
        self.lower, self.upper = np.empty(0), np.empty(0)
        self.integer = np.empty(0, bool)

    def extend_to(self, columns: int, *, spare: bool = False) -> None:
        """Make room for this many columns. A caller that comes again and again asks for `spare`."""
        if spare and columns <= len(self.lower):
            return
        size = columns + columns // 2 * spare
        if size != len(self.lower):
            missing = max(size - len(self.lower), 0)
            self.lower = np.append(self.lower[:size], np.full(missing, np.nan))
            self.upper = np.append(self.upper[:size], np.full(missing, np.nan))
            self.integer = np.append(self.integer[:size], np.zeros(missing, bool))

    def set(self, columns: Array, lower: Array, upper: Array) -> None:
        """Apply statements in their order. NaN leaves a bound as it is."""
        for bounds, values in ((self.lower, lower), (self.upper, upper)):
            given = ~np.isnan(values)
            bounds[columns[given]] = values[given]
