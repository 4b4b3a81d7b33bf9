"""Continuous columns that may be taken for integer ones."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from decomp_framework import Model
from decomp_toolkit.arrays import Floats, entry_rows
from decomp_toolkit.numerics.integrality import plainly_integral


def has_integral_vertices(model: Model, noise: float = 0.0) -> bool:
    """Whether, for any values of the integer columns, the LP of the others has integral vertices.

    It has if its matrix is totally unimodular and its data are integral (Hoffman and Kruskal).
    Sides and bounds may be off by a share of `noise`.
    """
    is_continuous = ~model.integer
    own = model.coefficients[:, is_continuous]
    rows = np.flatnonzero(np.diff(own.indptr))
    own, a = own[rows], model.coefficients[rows]
    units = np.maximum.reduceat(abs(own.data), own.indptr[:-1]) if len(rows) else np.zeros(0)
    limits = [model.row_lower[rows] / units, model.row_upper[rows] / units]
    limits += [model.column_lower[is_continuous], model.column_upper[is_continuous]]
    if not _are_integral(np.concatenate(limits), noise) or (a.data % units[entry_rows(a)]).any():
        return False
    signs = sp.csr_array((np.sign(own.data), own.indices, own.indptr), own.shape)
    zeros, ones = np.zeros(len(rows)), np.ones(own.shape[1])
    pattern = Model(ones, zeros, zeros, -ones, ones, ones > 0, coefficients=signs)
    return bool(plainly_integral(pattern, np.zeros(len(rows), np.int64)).all())


def _are_integral(values: Floats, noise: float) -> bool:
    finite = values[np.isfinite(values)]
    return bool((abs(finite - finite.round()) <= noise * (1 + abs(finite))).all())
