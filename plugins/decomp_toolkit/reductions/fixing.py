"""The smaller model that is left when some columns are fixed."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from decomp_framework import Model

from ..arrays import Floats, Ints, Mask

__all__ = ["Fixer", "Rest"]


def with_fixed_columns(model: Model, fixed: Mask, point: Floats) -> Model:
    """The model in its own shape, with these columns held at the point's values."""
    switched = {column for column in model.special.semicontinuous if not fixed[column]}
    return replace(
        model,
        column_lower=np.where(fixed, point, model.column_lower),
        column_upper=np.where(fixed, point, model.column_upper),
        special=replace(model.special, semicontinuous=switched),
    )


class Rest(NamedTuple):
    """The model of the free columns. Its objective includes the cost of the fixed ones."""

    model: Model
    columns: Ints
    point: Floats

    def completed(self, values: Floats) -> Floats:
        """The whole point, with these values for the free columns."""
        point = self.point.copy()
        point[self.columns] = values
        return point


class Fixer:
    """Fixes columns of one linear model, again and again.

    >>> model = Model([1, 2], [3], [9], [0, 0], [5, 5], [True, True], coefficients=[[1, 1]])
    >>> rest = Fixer(model).rest(np.array([True, False]), np.array([0.0, 1.0]))
    >>> rest.model.row_lower.tolist(), rest.model.offset
    ([2.0], 2.0)
    """

    def __init__(self, model: Model) -> None:
        self._model, self._by_column = model, model.coefficients.tocsc()

    def rest(self, free: Mask, point: Floats) -> Rest:
        """Rows without a free column are left out, whether or not the point keeps them."""
        model, columns = self._model, np.flatnonzero(free)
        fixed, entries = np.where(free, 0.0, point), self._by_column[:, columns].tocsr()
        rows = np.flatnonzero(np.diff(entries.indptr))
        used = (model.coefficients @ fixed)[rows]
        part = Model(
            model.objective[columns],
            model.row_lower[rows] - used,
            model.row_upper[rows] - used,
            model.column_lower[columns],
            model.column_upper[columns],
            model.integer[columns],
            model.offset + float(model.objective @ fixed),
            model.maximize,
            coefficients=entries[rows],
        )
        return Rest(part, columns, fixed)
