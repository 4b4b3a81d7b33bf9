"""Rows that link subproblems, stated with budgets, as a solver's Benders needs them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from decomp_framework import BORDER, Decomposition
from decomp_framework.toolkit.text import counted
from decomp_toolkit.reductions.budgets import with_budgets

from ..writing.model_text import NamedModel


def budgeted(found: Decomposition) -> tuple[Decomposition, list[str]]:
    """The decomposition of a copy whose border rows have only border columns, and what changed."""
    named = NamedModel.of(found.matrix)
    model, (rows, columns) = named.model, found.matrix.entries()
    is_link = (found.row_blocks[rows] == BORDER) & (found.column_blocks[columns] != BORDER)
    if not (is_link.any() and model.is_linear):
        return found, []
    changes, is_free = [], np.isinf(model.row_lower) & np.isinf(model.row_upper)
    if len(idle := np.unique(rows[is_link & is_free[rows]])):
        a = model.coefficients.copy()
        a.data[np.isin(rows, idle)] = 0
        a.eliminate_zeros()
        model = replace(model, coefficients=a)
        changes.append(f"{counted(len(idle), 'linking row')} without sides as empty")
    model, row_blocks, column_blocks, shared = with_budgets(
        model, found.row_blocks, found.column_blocks
    )
    if len(shared):
        count = counted(len(np.unique(shared)), "linking row")
        changes.append(f"{count} with a budget column for each subproblem")
    owners = row_blocks[found.matrix.rows :]
    budgets = [f"{named.row_names[row]}_{owner}" for row, owner in zip(shared, owners, strict=True)]
    row_names = [*named.row_names, *(f"within_{name}" for name in budgets)]
    column_names = [*named.column_names, *(f"budget_{name}" for name in budgets)]
    matrix = NamedModel(named.name, row_names, column_names, model).to_matrix()
    return Decomposition(matrix, row_blocks, column_blocks, found.blocks), changes
