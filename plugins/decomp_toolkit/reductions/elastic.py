"""The LP whose duals are a Farkas ray if a model's rows cannot all hold."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from decomp_framework import Model


def elastic(model: Model) -> Model:
    """Minimise the total by which the rows are missed. The slacks are its last columns."""
    units = sp.eye_array(model.shape[0], format="csc")
    raising, lowering = np.isfinite(model.row_lower), np.isfinite(model.row_upper)
    count = int(raising.sum() + lowering.sum())
    return Model(
        np.r_[np.zeros(model.shape[1]), np.ones(count)],
        model.row_lower,
        model.row_upper,
        np.r_[model.column_lower, np.zeros(count)],
        np.r_[model.column_upper, np.full(count, np.inf)],
        np.zeros(model.shape[1] + count, bool),
        coefficients=sp.hstack(
            [model.coefficients, units[:, raising], -units[:, lowering]], format="csr"
        ),
    )
