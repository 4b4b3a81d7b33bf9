"""A model in the making, as the MPS and LP readers share it."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import scipy.sparse as sp

from decomp_framework import Matrix, Model, Source

from .names import Names
from .program import Extras, Program
from .words import Array, Entries, Fault, Growing, mapped, numbering, shown


class Draft:
    """Rows, columns and entries in the order of the file."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.rows: dict[bytes, int] = {}
        self.columns = numbering()
        self.entries = Entries()
        self.costs = Growing(np.int32), Growing(float)
        self.extras = Extras()
        self.offset = 0.0
        self.maximize = False
        self._placeholders: dict[int, bytes] = {}

    def add_rows(self, names: list[bytes], lines: Iterable[int]) -> None:
        """Declare rows. One with an empty name gets a name at the end."""
        for name, line in zip(names, lines, strict=True):
            if name in self.rows:
                raise Fault(line, f"the row name {shown(name)} is used twice")
            if name:
                self.rows[name] = len(self.rows)
            else:
                self.add_unnamed_row(b"R%d" % (len(self.rows) + 1))

    def add_unnamed_row(self, wish: bytes) -> int:
        row = len(self.rows)
        self._placeholders[row] = wish
        self.rows[b" %d" % row] = row  # no word of a file has a space
        self.extras.invented_names = True
        return row

    def add_group_row(self, name: bytes, kind: str) -> int:
        """The row of an SOS or the like, whose name may be missing or be a row's too."""
        if name and name not in self.rows:
            return self.rows.setdefault(name, len(self.rows))
        return self.add_unnamed_row(name or b"%s_%d" % (kind.encode(), len(self.rows) + 1))

    def column_indices(self, names: Array) -> Array:
        """The index of each column, which is declared by its first mention."""
        return mapped(self.columns.__getitem__, names)

    def add_costs(self, columns: Array, values: Array) -> None:
        self.costs[0].add(columns)
        self.costs[1].add(values)

    def _row_names(self) -> Iterable[bytes]:
        if not self._placeholders:
            return self.rows
        names = list(self.rows)
        for row, name in self._placeholders.items():
            while name in self.rows:
                name += b"_%d" % row
            names[row] = name
            self.rows[name] = row
        return names

    def finish(self, sides: tuple[Array, Array], bounds: ColumnBounds) -> Matrix:
        """The matrix. Rows beyond the given sides have none."""
        shape = len(self.rows), len(self.columns)
        self.source.check_shape(*shape)
        row_names, column_names = Names.joined(self._row_names()), Names.joined(self.columns)
        # The tables are the reader's largest part, so they go before the matrix is built.
        self.rows.clear()
        self.columns.clear()
        rows, columns, values = self.entries.take()
        linear = sp.csr_array((values, (rows, columns)), shape=shape)
        del rows, columns, values
        rest = np.full(shape[0] - len(sides[0]), np.inf)
        bounds.extend_to(shape[1])
        model = Model(
            np.bincount(self.costs[0].take(), self.costs[1].take(), shape[1]).astype(float),
            np.append(sides[0], -rest),
            np.append(sides[1], rest),
            np.where(np.isnan(bounds.lower), 0.0, bounds.lower),
            np.where(np.isnan(bounds.upper), np.inf, bounds.upper),
            bounds.integer,
            self.offset,
            self.maximize,
        )
        names = (Names(lines.replace(b"\x01", b" ")) for lines in (row_names, column_names))
        return Program(
            self.source.stem, linear, next(names), next(names), model, self.extras
        ).to_matrix()


class ColumnBounds:
    """Bounds and integrality. A bound that the file has not set is NaN."""

    def __init__(self) -> None:
        self.lower, self.upper = np.empty(0), np.empty(0)
        self.integer = np.empty(0, bool)

    def extend_to(self, columns: int) -> None:
        if missing := columns - len(self.lower):
            self.lower = np.append(self.lower, np.full(missing, np.nan))
            self.upper = np.append(self.upper, np.full(missing, np.nan))
            self.integer = np.append(self.integer, np.zeros(missing, bool))

    def set(self, columns: Array, lower: Array, upper: Array) -> None:
        """Apply statements in their order. NaN leaves a bound as it is."""
        for bounds, values in ((self.lower, lower), (self.upper, upper)):
            given = ~np.isnan(values)
            bounds[columns[given]] = values[given]
