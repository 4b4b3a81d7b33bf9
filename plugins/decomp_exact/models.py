"""The integer programs of sections 5.1 and 5.2 of Bastubbe's thesis, as Pyomo models."""

from __future__ import annotations

from itertools import permutations
from typing import Any

import numpy as np
import pyomo.environ as pyo

from decomp_framework import BORDER, Decomposition, Form, InputError, Problem
from decomp_framework.toolkit.errors import unknown_name

from .formulation import MODEL_PREFIX, SYMMETRIES
from .sizes import check_assignment_size, conflicting_rows


def assignment_model(problem: Problem, symmetry: str = "rows") -> Any:
    """IP_A, with its blocks ordered by their rows (IP_AR), their columns (IP_AC) or "none".

    The binary variables are `row_in[block, row]`, `column_in[block, column]`, `border_row[row]`
    and `border_column[column]`, all counted from 0. The objective is `border_size`.
    """
    if symmetry not in SYMMETRIES:
        raise unknown_name("symmetry", symmetry, SYMMETRIES)
    blocks, matrix, load = range(_block_count(problem)), problem.matrix, problem.load
    check_assignment_size(problem)
    model = pyo.ConcreteModel(f"{MODEL_PREFIX}assignment")
    sizes = {}
    for side, count, may_border, least, most in (
        ("row", matrix.rows, problem.form.has_border_rows, *load[:2]),
        ("column", matrix.columns, problem.form.has_border_columns, *load[2:]),
    ):
        sizes[f"{side}s"] = _add_side(model, side, blocks, range(count), may_border, least, most)
    rows, columns = (lines.tolist() for lines in matrix.entries())
    model.block_condition = pyo.ConstraintList()
    for block in blocks:
        for row, column in zip(rows, columns, strict=True):
            allowed = model.row_in[block, row] + model.border_row[row]
            model.block_condition.add(model.column_in[block, column] <= allowed)
    if ordered := sizes.get(symmetry):  # one order only: both together can cut off every optimum
        model.block_order = pyo.Constraint(
            blocks[1:], rule=lambda _, block: ordered[block - 1] >= ordered[block]
        )
    border = [*model.border_row.values(), *model.border_column.values()]
    model.border_size = pyo.Objective(expr=pyo.quicksum(border))
    return model


def borndoerfer_model(problem: Problem) -> Any:
    """IP_B, for bordered form. Of the load bounds it has only the most rows of a block.

    The binary variables are `row_in[block, row]` and `border_row[row]`, which is the slack of the
    published model's first constraint. The objective is `border_size`.
    """
    blocks, rows = range(_block_count(problem)), range(problem.matrix.rows)
    if problem.form is not Form.BORDERED:
        raise InputError(f"Borndörfer's model is for bordered form, not for {problem.form} form.")
    conflicts = conflicting_rows(problem).tolist()
    model = pyo.ConcreteModel(f"{MODEL_PREFIX}borndoerfer")
    _add_side(model, "row", blocks, rows, True, 0, problem.load.max_rows)
    model.block_condition = pyo.ConstraintList()
    for one, other in permutations(blocks, 2) if conflicts else ():
        for row, rival in conflicts:
            model.block_condition.add(model.row_in[one, row] + model.row_in[other, rival] <= 1)
    model.border_size = pyo.Objective(expr=pyo.quicksum(model.border_row.values()))
    return model


def decomposition_of(model: Any, problem: Problem) -> Decomposition:
    """The decomposition that a solved model's variables stand for.

    Borndörfer's model leaves the columns open. Each follows its rows, or else goes to the block
    with the fewest columns; `problem.violation` tells whether that meets the load bounds.
    """
    matrix, blocks = problem.matrix, _block_count(problem)
    rows = _labels(model.row_in, blocks)
    if hasattr(model, "column_in"):
        return Decomposition(matrix, rows, _labels(model.column_in, blocks), blocks)
    columns = np.full(matrix.columns, BORDER)
    entry_rows, entry_columns = matrix.entries()
    np.maximum.at(columns, entry_columns, rows[entry_rows])
    widths = np.bincount(columns[columns != BORDER], minlength=blocks)
    for column in np.flatnonzero(columns == BORDER):
        columns[column] = widths.argmin()
        widths[columns[column]] += 1
    return Decomposition(matrix, rows, columns, blocks)


def set_start(model: Any, start: Decomposition, symmetry: str) -> None:
    """Give the variables a decomposition's values, with its blocks in the model's order."""
    sizes = start.columns_per_block if symmetry == "columns" else start.rows_per_block
    order = np.argsort(-sizes, kind="stable").tolist()
    for side, labels in (("row", start.row_blocks), ("column", start.column_blocks)):
        if hasattr(model, f"{side}_in"):
            for (block, line), variable in getattr(model, f"{side}_in").items():
                variable.value = int(labels[line] == order[block])
            for line, variable in getattr(model, f"border_{side}").items():
                variable.value = int(labels[line] == BORDER)


def _block_count(problem: Problem) -> int:
    if problem.blocks is None:
        raise InputError("An integer program needs the number of blocks.")
    return problem.blocks


def _add_side(
    model: Any, side: str, blocks: range, lines: range, may_border: bool, least: int, most: int
) -> list[Any]:
    """Add the variables and constraints of the rows or the columns; each block's load."""
    inside = pyo.Var(blocks, lines, domain=pyo.Binary)
    border = pyo.Var(lines, domain=pyo.Binary, bounds=(0, int(may_border)))
    model.add_component(f"{side}_in", inside)
    model.add_component(f"border_{side}", border)
    loads = [pyo.quicksum(inside[block, line] for line in lines) for block in blocks]

    def placed(_: Any, line: int) -> Any:
        return pyo.quicksum(inside[block, line] for block in blocks) + border[line] == 1

    model.add_component(f"{side}_placed", pyo.Constraint(lines, rule=placed))
    model.add_component(
        f"{side}_load",
        pyo.Constraint(blocks, rule=lambda _, block: (least or None, loads[block], most)),
    )
    return loads


def _labels(inside: Any, blocks: int) -> Any:
    values = np.array([variable.value for variable in inside.values()], dtype=float)
    if np.isnan(values).any() or np.abs(values - values.round()).max() > 1e-3:
        raise InputError("The model holds no whole-numbered solution. Solve it first.")
    chosen = values.reshape(blocks, -1) > 0.5
    return np.where(chosen.any(axis=0), chosen.argmax(axis=0), BORDER)
