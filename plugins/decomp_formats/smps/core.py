"""The core model as one table, in which every number that may be random has a cell.

           columns         rhs          span
rows       coefficients    right sides  ranges
objective  costs           −constant
lower      lower bounds
upper      upper bounds
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from decomp_framework import Source

from ..input.recognising import is_lp, is_mps
from ..lp.reader import read_lp
from ..mps.reader import MpsFile, read_mps
from ..mps.sides import StatedSides
from ..reading.arrays import Array
from ..reading.table import Table
from ..reading.words import Words


def read_core(source: Source) -> MpsFile:
    """The core in MPS, or in LP format as PySP writes it."""
    if not _is_in_lp_format(source):
        return read_mps(source)
    matrix, objective = read_lp(source)
    assert matrix.model
    sides = StatedSides.of(matrix.model.row_lower, matrix.model.row_upper)
    return MpsFile(matrix, objective, {}, sides)


def _is_in_lp_format(source: Source) -> bool:
    return is_lp(source) or (source.suffix == ".lp" and not is_mps(source))


class Core:
    """The model with one copy of the second stage."""

    def __init__(self, source: Source) -> None:
        file = read_core(source)
        assert file.matrix.model
        self.matrix, self.model = file.matrix, file.matrix.model
        self.sides, self.set_names = file.sides, file.set_names
        self.two_sided = ~np.isnan(self.sides.spans) & _is_in_lp_format(source)
        """The rows of which the file does not say which side is the right-hand one."""
        if self.model.special.rows() or self.model.special.piecewise:
            raise source.error(
                None,
                "the core has an SOS, an indicator or a part that is not linear, "
                "which decomp does not read in a stochastic program",
            )
        rows, columns = self.matrix.shape
        self.objective, self.lower, self.upper = range(rows, rows + 3)
        self.rhs, self.span = columns, columns + 1
        self.rows, self.columns = _table(self.matrix.row_names), _table(self.matrix.column_names)
        if file.objective:
            self.rows.add(Words.of([file.objective]))

    def cells(self, rows: ArrayLike, columns: ArrayLike) -> Array:
        """The numbers of these cells, which rise row by row."""
        cells: Array = np.asarray(rows, np.int64) * (self.span + 1) + np.asarray(columns)
        return cells

    def places(self, cells: Array) -> tuple[Array, Array]:
        """The row and the column of each cell."""
        rows, columns = np.divmod(cells, self.span + 1)
        return rows, columns

    def values(self, cells: Array) -> Array:
        """The core's own numbers in these cells."""
        model, (rows, columns) = self.model, self.places(cells)
        values = np.zeros(len(cells))
        in_rows, in_columns = rows < self.objective, columns < self.rhs
        if (inside := in_rows & in_columns).any():
            values[inside] = model.coefficients[rows[inside], columns[inside]]
        for column, vector in ((self.rhs, self.sides.rhs), (self.span, self.sides.spans)):
            at = in_rows & (columns == column)
            values[at] = vector[rows[at]]
        for row, vector in (
            (self.objective, model.objective),
            (self.lower, model.column_lower),
            (self.upper, model.column_upper),
        ):
            at = in_columns & (rows == row)
            values[at] = vector[columns[at]]
        values[cells == self.cells(self.objective, self.rhs)] = -model.offset
        return values

    def described(self, cell: int) -> str:
        """A cell in words."""
        row, column = divmod(int(cell), self.span + 1)
        if column >= self.rhs:
            what = "right-hand side" if column == self.rhs else "range"
            owner = repr(self.matrix.row_names[row]) if row < self.objective else "the objective"
            return f"the {what} of {owner}"
        name = self.matrix.column_names[column]
        if row < self.objective:
            return f"the coefficient of {name!r} in {self.matrix.row_names[row]!r}"
        return f"the {('cost', 'lower bound', 'upper bound')[row - self.objective]} of {name!r}"


def _table(names: Sequence[str]) -> Table:
    """With the spaces of fixed MPS as `layout.as_free` spells them."""
    table = Table()
    table.add(Words.of([name.replace(" ", "\x01").encode() for name in names]))
    return table
