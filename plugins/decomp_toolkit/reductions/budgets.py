"""Any arrowhead form as a Benders form (Jacobson, Pecci, Sepulveda, Xu and Jenkins, 2024).

A row that links blocks, lower ≤ a_0 x + Σ_k a_k y_k ≤ upper, gets a budget column b_k for each
block. The master keeps the row over the budgets, and block k gets a_k y_k = b_k; or only ≤ or ≥,
where the row has only that side.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from decomp_framework import BORDER, Model

from ..arrays import Ints, entry_rows
from ..numerics.bounds import extreme_terms

__all__ = ["Budgeted", "with_budgets"]


class Budgeted(NamedTuple):
    """The added rows and columns come last, one of each for a budget."""

    model: Model
    row_blocks: Ints
    column_blocks: Ints
    budget_rows: Ints
    """For each budget, the row that it shares out."""


def with_budgets(model: Model, row_blocks: Ints, column_blocks: Ints) -> Budgeted:
    """The same solutions, in a form whose border rows touch only border columns.

    >>> model = Model([1, 1], [-np.inf], [4], [0, 0], [3, 3], [False] * 2, coefficients=[[2, 1]])
    >>> with_budgets(model, np.array([-1]), np.array([0, 1])).model.coefficients.toarray().tolist()
    [[0.0, 0.0, 1.0, 1.0], [2.0, 0.0, -1.0, 0.0], [0.0, 1.0, 0.0, -1.0]]
    """
    a, (height, width) = model.coefficients, model.shape
    rows, blocks = entry_rows(a), column_blocks[a.indices]
    moved = np.flatnonzero((row_blocks[rows] == BORDER) & (blocks != BORDER))
    if not len(moved):
        return Budgeted(model, row_blocks, column_blocks, np.zeros(0, np.int64))
    stride = int(blocks.max()) + 1
    keys, budget = np.unique(rows[moved] * stride + blocks[moved], return_inverse=True)
    shared, owners = np.divmod(keys, stride)
    count, numbers = len(keys), np.arange(len(keys))
    rows[moved] = height + budget
    places = np.r_[rows, shared, height + numbers], np.r_[a.indices, np.tile(width + numbers, 2)]
    values = np.r_[a.data, np.repeat([1.0, -1.0], count)]
    least, negated = (np.bincount(budget, extreme_terms(model, s)[moved], count) for s in (1, -1))
    budgeted = replace(
        model,
        objective=np.r_[model.objective, np.zeros(count)],
        row_lower=np.r_[model.row_lower, np.where(model.row_lower[shared] > -np.inf, 0, -np.inf)],
        row_upper=np.r_[model.row_upper, np.where(model.row_upper[shared] < np.inf, 0, np.inf)],
        column_lower=np.r_[model.column_lower, least],
        column_upper=np.r_[model.column_upper, -negated],
        integer=np.r_[model.integer, np.zeros(count, bool)],
        coefficients=sp.csr_array((values, places), (height + count, width + count)),
    )
    labels = np.r_[row_blocks, owners], np.r_[column_blocks, np.full(count, BORDER)]
    return Budgeted(budgeted, *labels, shared)
