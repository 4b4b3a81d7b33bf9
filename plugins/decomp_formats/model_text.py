"""What the MPS and LP writers share: numbers as text, legal names and notes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from decomp_framework import Matrix

from .arrays import Array, objects
from .names import Rule, legal, renaming
from .program import Program


def figure(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(value) + 0.0).removesuffix(".0")


def figures(values: Array, *, signed: bool = False) -> Array:
    distinct, which = np.unique(values, return_inverse=True)
    texts = [("+" if signed and value >= 0 else "") + figure(value) for value in distinct.tolist()]
    return objects(texts)[which]


def prepared(matrix: Matrix, rule: Rule) -> tuple[Program, list[str]]:
    """A matrix's model with legal names, and notes on what a model file will not hold."""
    program = Program.of(matrix)
    program.check_writable()
    rows, columns = legal(program.row_names, rule), legal(program.column_names, rule)
    notes = [f"leaves out {what}" for what in sorted(program.extras.dropped)]
    if change := renaming([*program.row_names, *program.column_names], rows + columns):
        notes.append(f"cannot hold every name: {change}")
    if not matrix.model:
        notes.append("states Ax = 0, x ≥ 0, since the matrix has no objective or bounds")
    if (np.diff(program.extras.sections(matrix.rows)) < 0).any():
        notes.append("lists lazy rows, user cuts, SOS and cones last, in sections of their own")
    name = "_".join(program.name.split())
    return replace(program, name=name, row_names=rows, column_names=columns), notes
