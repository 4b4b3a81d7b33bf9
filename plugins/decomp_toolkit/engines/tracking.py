"""A model that follows a solver's changes, so that it can be loaded anew."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from decomp_framework import Model

from .arrays import Columns, Indices, Rows, as_finite, as_limits


class TrackedModel:
    """Its vectors are its own, and may be changed in place. Appending copies no coefficients."""

    def __init__(self, model: Model) -> None:
        self._take(model)

    def _take(self, model: Model) -> None:
        self.costs, self.offset = as_finite(model.objective), model.offset
        self.lower, self.upper = as_limits(model.column_lower), as_limits(model.column_upper)
        self.row_lower, self.row_upper = as_limits(model.row_lower), as_limits(model.row_upper)
        self.integer, self.special = model.integer, model.special
        self.is_linear = model.is_linear
        as_finite(model.coefficients.data)
        # Each with the row and column at which it starts.
        self._pieces = [(model.coefficients, 0, 0)]

    @property
    def is_lp(self) -> bool:
        return self.is_linear and not self.integer.any()

    def has_crossed_limits(self) -> bool:
        """Whether some row or column can take no value."""
        lower = np.concatenate([self.row_lower, self.lower])
        upper = np.concatenate([self.row_upper, self.upper])
        is_crossed = (lower > upper + 1e-9) | (lower == np.inf) | (upper == -np.inf)
        is_crossed[[len(self.row_lower) + column for column in self.special.semicontinuous]] = False
        return bool(is_crossed.any())

    def add_rows(self, rows: Rows) -> None:
        self._pieces.append((rows.coefficients, len(self.row_lower), 0))
        self.row_lower = np.concatenate([self.row_lower, rows.lower])
        self.row_upper = np.concatenate([self.row_upper, rows.upper])

    def add_columns(self, columns: Columns) -> None:
        self._pieces.append((columns.coefficients, 0, len(self.costs)))
        self.costs = np.concatenate([self.costs, columns.costs])
        self.lower = np.concatenate([self.lower, columns.lower])
        self.upper = np.concatenate([self.upper, columns.upper])
        self.integer = np.concatenate([self.integer, np.zeros(len(columns.costs), bool)])

    def remove_columns(self, columns: Indices) -> None:
        kept = np.delete(np.arange(len(self.costs)), columns)
        self._take(self.model().part(np.arange(len(self.row_lower)), kept))

    def model(self) -> Model:
        """The minimisation as it stands now."""
        if len(self._pieces) > 1:
            pieces = [(piece.tocoo(), top, left) for piece, top, left in self._pieces]
            values = np.concatenate([piece.data for piece, _, _ in pieces])
            rows = np.concatenate([piece.row + top for piece, top, _ in pieces])
            columns = np.concatenate([piece.col + left for piece, _, left in pieces])
            shape = len(self.row_lower), len(self.costs)
            self._pieces = [(sp.csr_array((values, (rows, columns)), shape), 0, 0)]
        return Model(
            self.costs.copy(),
            self.row_lower,
            self.row_upper,
            self.lower.copy(),
            self.upper.copy(),
            self.integer,
            self.offset,
            coefficients=self._pieces[0][0],
            special=self.special,
        )
