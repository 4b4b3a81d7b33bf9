"""A model that gains rows and columns, each of which joins a block."""

from __future__ import annotations

from collections.abc import Iterable
from copy import copy
from dataclasses import fields, replace

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from decomp_framework import BORDER, Decomposition, Matrix

from ..reading.arrays import Array
from .model_text import NamedModel

_ROW_VECTORS = ("row_lower", "row_upper")
_COLUMN_VECTORS = ("objective", "column_lower", "column_upper", "integer")


class GrowingModel:
    """A copy whose `model` may be changed in place. What is added comes last."""

    def __init__(self, found: Decomposition) -> None:
        named = NamedModel.of(found.matrix)
        self.name, self.blocks = named.name, found.blocks
        self.row_names, self.column_names = list(named.row_names), list(named.column_names)
        self.row_blocks, self.column_blocks = found.row_blocks, found.column_blocks
        old = named.model
        parts = {part.name: copy(getattr(old.special, part.name)) for part in fields(old.special)}
        self.model = replace(
            old,
            **{name: getattr(old, name).copy() for name in _ROW_VECTORS + _COLUMN_VECTORS},
            special=replace(old.special, **parts),
        )

    @classmethod
    def of(cls, matrix: Matrix) -> GrowingModel:
        """For a model without blocks."""
        return cls(Decomposition.from_lines(matrix, np.full(sum(matrix.shape), BORDER)))

    def add_columns(
        self,
        names: Iterable[str],
        blocks: ArrayLike,
        lower: ArrayLike,
        upper: ArrayLike,
        *,
        integer: bool = False,
    ) -> Array:
        """Append columns without entries or costs, and return their indices."""
        first = len(self.column_names)
        self.column_names += names
        new = np.arange(first, len(self.column_names))
        self.column_blocks = _longer(self.column_blocks, blocks, len(new))
        empty = sp.csr_array((len(self.row_names), len(new)))
        entries = sp.hstack([self.model.coefficients, empty], format="csr")
        self._extend(
            entries, len(new), zip(_COLUMN_VECTORS, (0, lower, upper, integer), strict=True)
        )
        return new

    def add_rows(
        self,
        names: Iterable[str],
        blocks: ArrayLike,
        lower: ArrayLike,
        upper: ArrayLike,
        *,
        like: Array | None = None,
    ) -> Array:
        """Append rows, empty or with the linear entries of the rows `like`. Returns the indices."""
        first, old = len(self.row_names), self.model.coefficients
        self.row_names += names
        new = np.arange(first, len(self.row_names))
        self.row_blocks = _longer(self.row_blocks, blocks, len(new))
        added = sp.csr_array((len(new), old.shape[1])) if like is None else old[like]
        entries = sp.vstack([old, added], format="csr")
        self._extend(entries, len(new), zip(_ROW_VECTORS, (lower, upper), strict=True))
        return new

    def add_entries(self, rows: Array, columns: Array, values: ArrayLike) -> None:
        """Add to these coefficients."""
        numbers = np.broadcast_to(np.asarray(values, float), len(rows))
        added = sp.csr_array((numbers, (rows, columns)), self.model.shape)
        self.model = replace(self.model, coefficients=self.model.coefficients + added)

    def _extend(
        self, entries: sp.csr_array, count: int, vectors: Iterable[tuple[str, ArrayLike]]
    ) -> None:
        longer = {name: _longer(getattr(self.model, name), new, count) for name, new in vectors}
        self.model = replace(self.model, **longer, coefficients=entries)  # type: ignore[arg-type]

    def decomposition(self) -> Decomposition:
        """The model as it is now, with its blocks."""
        matrix = NamedModel(self.name, self.row_names, self.column_names, self.model).to_matrix()
        return Decomposition(matrix, self.row_blocks, self.column_blocks, self.blocks)


def _longer(old: Array, new: ArrayLike, count: int) -> Array:
    return np.append(old, np.broadcast_to(new, count)).astype(old.dtype)
