"""Elastic LPs, whose rows may be broken at a price."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from decomp_framework import Model
from decomp_toolkit.arrays import Floats, entry_rows

_WIDEST_ROW = 1e3
"""A row's size is at most so many times its smallest entry, or a big M would make it cheap."""


def slack_columns(model: Model, width: int) -> tuple[sp.csr_array, Floats]:
    """One for each side of each row; and costs that make up for the size of the rows' entries.

    Only the entries of the first `width` columns count.
    """
    own, height = model.coefficients[:, :width], model.shape[0]
    rows, largest, smallest = entry_rows(own), np.zeros(height), np.full(height, np.inf)
    np.maximum.at(largest, rows, abs(own.data))
    np.minimum.at(smallest, rows, abs(own.data))
    sizes = np.minimum(largest, _WIDEST_ROW * smallest)
    raised, lowered = (np.flatnonzero(np.isfinite(s)) for s in (model.row_lower, model.row_upper))
    slacked, signs = np.r_[raised, lowered], np.repeat([1.0, -1.0], [len(raised), len(lowered)])
    slacks = sp.csr_array((signs, (slacked, np.arange(len(slacked)))), (height, len(slacked)))
    return slacks, 1 / np.where(sizes > 0, sizes, 1.0)[slacked]


def with_columns(
    model: Model, columns: sp.csr_array, lower: Floats | float, upper: Floats | float
) -> Model:
    """They are continuous, and cost nothing."""
    count = columns.shape[1]
    return replace(
        model,
        objective=np.r_[model.objective, np.zeros(count)],
        column_lower=np.r_[model.column_lower, np.broadcast_to(lower, count)],
        column_upper=np.r_[model.column_upper, np.broadcast_to(upper, count)],
        integer=np.r_[model.integer, np.zeros(count, bool)],
        coefficients=sp.hstack([model.coefficients, columns], format="csr"),
    )
