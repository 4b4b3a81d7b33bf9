"""What the MPS and LP writers share: numbers as text, legal names and notes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from decomp_framework import Matrix

from .arrays import Array, objects
from .names import Rule, legal, renaming
from .program import Program

NO_RANGES = "has no ranged rows, so {} became equations with a range column each"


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


def without_ranges(program: Program, *rules: Rule) -> tuple[Program, Array]:
    """As CPLEX does, l ≤ ax ≤ u becomes ax − r = 0 with l ≤ r ≤ u. Also returns those rows."""
    model = program.model
    lower, upper = model.row_lower, model.row_upper
    is_ranged = np.isfinite(lower) & np.isfinite(upper) & (lower != upper)
    if not len(rows := np.flatnonzero(is_ranged)):
        return program, rows
    slack = sp.csr_array(
        (-np.ones(len(rows)), (rows, np.arange(len(rows)))), (len(lower), len(rows))
    )
    names = [*program.column_names, *(f"Rg{program.row_names[row]}" for row in rows.tolist())]
    return replace(
        program,
        linear=sp.hstack([program.linear, slack], format="csr"),
        column_names=legal(names, *rules),
        model=replace(
            model,
            objective=np.append(model.objective, np.zeros(len(rows))),
            row_lower=np.where(is_ranged, 0, lower),
            row_upper=np.where(is_ranged, 0, upper),
            column_lower=np.append(model.column_lower, lower[rows]),
            column_upper=np.append(model.column_upper, upper[rows]),
            integer=np.append(model.integer, np.zeros(len(rows), bool)),
        ),
    ), rows
