"""A reduction turns a model into one that is easier to work on, and each answer back."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from decomp_framework import Matrix, Model
from decomp_framework.toolkit.models import OBJECTIVE

from ..arrays import Floats, Ints
from ..lazy_names import LazyNames

Labels = tuple[Ints, Ints]
"""The block of each row, and of each column."""

ADDED = -1
"""Stands for the original index of a line that a reduction has added."""


class Reduction:
    """This one changes nothing. Others override what they change."""

    def __init__(self, original: Model) -> None:
        self.original = self.model = original
        self.factor = 1.0
        """A value of `model` times this is the original's."""
        self.rows: Ints = np.arange(original.shape[0])
        self.columns: Ints = np.arange(original.shape[1])
        """The original index of each row and column of `model`."""

    def restored(self, point: Floats) -> Floats:
        """A point of the original model, from one of `model`."""
        return point

    def restored_duals(self, duals: Floats, point: Floats | None = None) -> Floats:
        """Duals for the original rows, from those of `model` and its optimum."""
        return self.factor * duals + 0.0

    def restored_labels(self, rows: Ints, columns: Ints) -> Labels:
        """The blocks of the original lines, from those of `model`."""
        return rows, columns

    def reduced_labels(self, rows: Ints, columns: Ints) -> Labels:
        """The blocks of `model`, from those of the original lines."""
        return rows, columns


class Chain(Reduction):
    """Reductions in turn. Each step makes one from the model that the step before has left."""

    def __init__(self, original: Model, *steps: Callable[[Model], Reduction]) -> None:
        super().__init__(original)
        self._links: list[Reduction] = []
        for step in steps:
            self._links.append(link := step(self.model))
            self.model, self.factor = link.model, self.factor * link.factor
            self.rows = np.append(self.rows, ADDED)[link.rows]
            self.columns = np.append(self.columns, ADDED)[link.columns]

    def restored(self, point: Floats) -> Floats:
        for link in reversed(self._links):
            point = link.restored(point)
        return point

    def restored_duals(self, duals: Floats, point: Floats | None = None) -> Floats:
        for link in reversed(self._links):
            duals = link.restored_duals(duals, point)
            point = None if point is None else link.restored(point)
        return duals

    def restored_labels(self, rows: Ints, columns: Ints) -> Labels:
        for link in reversed(self._links):
            rows, columns = link.restored_labels(rows, columns)
        return rows, columns

    def reduced_labels(self, rows: Ints, columns: Ints) -> Labels:
        for link in self._links:
            rows, columns = link.reduced_labels(rows, columns)
        return rows, columns


class Scaled(Reduction):
    """The model as a minimisation, with its objective divided by `scale`."""

    def __init__(self, original: Model, scale: float = 1.0) -> None:
        super().__init__(original)
        self.factor = factor = -scale if original.maximize else scale
        if factor == 1:
            return
        products = dict(original.special.products)
        if terms := products.get(OBJECTIVE):
            products[OBJECTIVE] = [term._replace(value=term.value / factor) for term in terms]
        piecewise = {
            column: [(place, cost / factor) for place, cost in points]
            for column, points in original.special.piecewise.items()
        }
        self.model = replace(
            original,
            objective=original.objective / factor,
            offset=original.offset / factor,
            maximize=False,
            special=replace(original.special, products=products, piecewise=piecewise),
        )


def reduced_matrix(reduction: Reduction, matrix: Matrix) -> Matrix:
    """The reduction's model, with the names that its lines have in the original `matrix`."""
    rows, columns = matrix.row_names, matrix.column_names
    if reduction.model.shape != matrix.shape:
        rows, columns = _Names(rows, reduction.rows), _Names(columns, reduction.columns)
    model = reduction.model
    return Matrix(
        model.coefficients, name=matrix.name, row_names=rows, column_names=columns, model=model
    )


class _Names(LazyNames):
    """Some of many names."""

    def __init__(self, names: Sequence[str], places: Ints) -> None:
        self._names, self._places = names, places

    def __len__(self) -> int:
        return len(self._places)

    def _name_at(self, at: int) -> str:
        place = int(self._places[at])
        return f"added_{at}" if place == ADDED else self._names[place]
