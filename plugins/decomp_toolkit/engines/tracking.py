"""A model that follows a solver's changes, so that it can be loaded anew."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse as sp

from decomp_framework import Model

from .arrays import Columns, Floats, Indices, Rows, as_finite, as_limits

_CROSSING = 1e-7
"""Limits that cross by less are left to the library, which may find them within its tolerance."""


class TrackedModel:
    """Its vectors are its own, and its costs may be replaced. Appending copies no coefficients."""

    def __init__(self, model: Model) -> None:
        self._take(model)

    def _take(self, model: Model) -> None:
        self.costs, self.offset = as_finite(model.objective), model.offset
        self.lower, self.upper = as_limits(model.column_lower), as_limits(model.column_upper)
        self.row_lower, self.row_upper = as_limits(model.row_lower), as_limits(model.row_upper)
        self.integer, self.special = model.integer, model.special
        self.is_linear = model.is_linear
        self.is_lp = self.is_linear and not self.integer.any()
        self._may_cross = True
        as_finite(model.coefficients.data)
        # Each with the row and column at which it starts.
        self._pieces = [(model.coefficients, 0, 0)]

    def has_crossed_limits(self) -> bool:
        """Whether some row or column can take no value."""
        if self._may_cross:
            is_crossed = _cross(self.lower, self.upper)
            is_crossed[list(self.special.semicontinuous)] = False
            self._may_cross = bool(is_crossed.any() or _cross(self.row_lower, self.row_upper).any())
        return self._may_cross

    def _note_limits(self, lower: Floats, upper: Floats) -> None:
        self._may_cross = self._may_cross or bool(np.count_nonzero(_cross(lower, upper)))

    def set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> Indices:
        """Returns the columns whose bounds were others."""
        changed: Indices = columns[(self.lower[columns] != lower) | (self.upper[columns] != upper)]
        self.lower[columns], self.upper[columns] = lower, upper
        self._note_limits(lower, upper)
        return changed

    def add_rows(self, rows: Rows) -> None:
        self._pieces.append((rows.coefficients, len(self.row_lower), 0))
        self._note_limits(rows.lower, rows.upper)
        self.row_lower = np.concatenate([self.row_lower, rows.lower])
        self.row_upper = np.concatenate([self.row_upper, rows.upper])

    def add_columns(self, columns: Columns) -> None:
        self._pieces.append((columns.coefficients, 0, len(self.costs)))
        self._note_limits(columns.lower, columns.upper)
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
            entries = zip(*(_entries(*piece) for piece in self._pieces), strict=True)
            values, rows, columns = map(np.concatenate, entries)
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


def _cross(lower: Floats, upper: Floats) -> Any:
    return (lower > upper + _CROSSING) | (lower == np.inf) | (upper == -np.inf)


def _entries(piece: Any, top: int, left: int) -> tuple[Floats, Indices, Indices]:
    """The values, rows and columns of a compressed array, far sooner than by its `tocoo`."""
    lines = np.arange(len(piece.indptr) - 1).repeat(piece.indptr[1:] - piece.indptr[:-1])
    rows, columns = (lines, piece.indices) if piece.format == "csr" else (piece.indices, lines)
    return piece.data, rows + top, columns + left
