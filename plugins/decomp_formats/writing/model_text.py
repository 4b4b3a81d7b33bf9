"""What the MPS and LP writers share: numbers as text, legal names and notes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from decomp_framework import InputError, Matrix, Model
from decomp_framework.toolkit.models import OBJECTIVE

from ..origin import Origin
from ..reading.arrays import Array, objects
from .names import Rule, legal, renaming

USER_CUT, LAZY, GROUP = 1, 2, 3
"""The sections that rows stand in, after the ordinary ones (0)."""


def figure(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(value) + 0.0).removesuffix(".0")


def figures(values: Array, *, signed: bool = False) -> Array:
    distinct, which = np.unique(values, return_inverse=True)
    texts = [("+" if signed and value >= 0 else "") + figure(value) for value in distinct.tolist()]
    return objects(texts)[which]


@dataclass(frozen=True)
class NamedModel:
    """A model as a file states it: with names, and without a matrix's placeholders."""

    name: str
    row_names: Sequence[str]
    column_names: Sequence[str]
    model: Model

    @classmethod
    def of(cls, matrix: Matrix) -> NamedModel:
        """A bare matrix A stands for the system Ax = 0, x ≥ 0."""
        rows, columns = matrix.shape
        model = matrix.model or Model(
            np.zeros(columns),
            np.zeros(rows),
            np.zeros(rows),
            np.zeros(columns),
            np.full(columns, np.inf),
            np.zeros(columns, bool),
            coefficients=matrix.csr,
        )
        return cls(matrix.name, matrix.row_names, matrix.column_names, model)

    def to_matrix(self) -> Matrix:
        """The matrix, with this model and these names."""
        return Matrix(
            self.model.coefficients,
            name=self.name,
            row_names=self.row_names,
            column_names=self.column_names,
            model=self.model,
        )


def sections(model: Model) -> Array:
    """The section of each row. A file lists one section after another."""
    found: Array = np.select([model.lazy_rows, model.user_cuts], [LAZY, USER_CUT], 0)
    for row, group in model.special.groups.items():
        found[row] = GROUP + (not group.is_sos)
    return found


def unwritable(matrix: Matrix) -> str | None:
    """Why no model file would reproduce this model, or None."""
    model = NamedModel.of(matrix).model
    special = model.special
    if model.coefficients.dtype.kind == "c":
        return "a model cannot have complex coefficients. Write .mtx instead."
    if not (np.isfinite(model.coefficients.data).all() and np.isfinite(model.objective).all()):
        return "a model cannot have coefficients that are not finite."
    if special.opaque or special.piecewise:
        row = OBJECTIVE if special.piecewise else min(special.opaque)
        part = "the objective" if row == OBJECTIVE else f"constraint {matrix.row_names[row]!r}"
        return f"{part} is of a kind that decomp reads but does not write."
    return None


def check_writable(matrix: Matrix) -> None:
    """Refuse a model that no model file would reproduce."""
    if cause := unwritable(matrix):
        raise InputError(cause)


def prepared(matrix: Matrix, rule: Rule) -> tuple[NamedModel, list[str]]:
    """A matrix's model with legal names, and notes on what a model file will not hold."""
    check_writable(matrix)
    named = NamedModel.of(matrix)
    rows, columns = legal(named.row_names, rule), legal(named.column_names, rule)
    notes = [f"leaves out {what}" for what in sorted(Origin.of(matrix).dropped)]
    if change := renaming([*named.row_names, *named.column_names], rows + columns):
        notes.append(f"cannot hold every name: {change}")
    if not matrix.model:
        notes.append("states Ax = 0, x ≥ 0, since the matrix has no objective or bounds")
    if (np.diff(sections(named.model)) < 0).any():
        notes.append("lists lazy rows, user cuts, SOS and cones last, in sections of their own")
    return NamedModel("_".join(named.name.split()), rows, columns, named.model), notes
