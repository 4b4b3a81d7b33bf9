"""The model that the strategies get: a minimisation, in terms that the back end takes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from decomp_framework import BORDER, Backend, Decomposition, InputError, Matrix
from decomp_framework.toolkit.models import OBJECTIVE
from decomp_toolkit.arrays import Floats
from decomp_toolkit.numerics.scaling import cost_scale
from decomp_toolkit.structure.row_blocks import agreed_blocks

from .restating import restated


class Minimisation:
    """Its first rows and columns are the user's. Its values times `factor` are the user's too."""

    def __init__(self, matrix: Matrix, backend: Backend) -> None:
        if matrix.model is None:
            raise InputError(f"{matrix.name} is a bare matrix, so there is nothing to solve.")
        self.original = model = matrix.model
        sign = -1.0 if model.maximize else 1.0
        self.factor = sign * (min(cost_scale(model), 1.0) if model.is_linear else 1.0)
        special = replace(
            model.special,
            products={
                row: [t._replace(value=sign * t.value) for t in terms]
                if row == OBJECTIVE
                else terms
                for row, terms in model.special.products.items()
            },
            piecewise={
                column: [(place, sign * cost) for place, cost in points]
                for column, points in model.special.piecewise.items()
            },
            lazy=set(),
            user_cuts=set(),
        )
        costs, offset = model.objective / self.factor, model.offset / self.factor
        model = replace(model, objective=costs, offset=offset, maximize=False, special=special)
        rows, columns = matrix.row_names, matrix.column_names
        self.model = restated(model, rows, columns, backend)
        if self.model.shape != model.shape:
            rows = [*rows, *(f"added_{row}" for row in range(len(rows), self.model.shape[0]))]
            more = range(len(columns), self.model.shape[1])
            columns = [*columns, *(f"added_{column}" for column in more)]
        self.matrix = Matrix(
            self.model.coefficients,
            name=matrix.name,
            row_names=rows,
            column_names=columns,
            model=self.model,
        )

    def own_part(self, values: Floats) -> Floats:
        """A point's values of the user's columns."""
        return values[: self.original.shape[1]]

    def extended(self, blocks: Decomposition) -> Decomposition:
        """The user's decomposition, with each added line in the one block that it touches."""
        if self.matrix.shape == blocks.matrix.shape:
            return blocks
        rows, columns = self.matrix.entries()
        own_rows, own_columns = blocks.matrix.shape
        column_blocks = np.full(self.matrix.columns, BORDER)
        column_blocks[:own_columns] = blocks.column_blocks
        row_blocks = agreed_blocks(rows, column_blocks[columns], self.matrix.rows)
        row_blocks[:own_rows] = blocks.row_blocks
        added = agreed_blocks(columns, row_blocks[rows], self.matrix.columns)
        column_blocks[own_columns:] = added[own_columns:]
        return Decomposition(self.matrix, row_blocks, column_blocks, blocks.blocks)
