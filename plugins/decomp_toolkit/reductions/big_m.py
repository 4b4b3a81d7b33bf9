"""Indicators as linear rows: b = 1 → ax ≤ u becomes ax + M b ≤ u + M, where ax − u is at most M.

A solver lets the binary be off by its tolerance, and the row be broken by M times that.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from decomp_framework import Model

from ..arrays import entry_rows
from ..numerics.bounds import extreme_terms

LARGEST_M = 10_000
"""For a model that another program solves, where nobody mends a broken row."""
LARGEST_CHECKED_M = 1_000_000
"""For `decomp solve`, which checks each point on the model as it was, and repairs it."""
_ROUNDING = 1e-9


def with_big_m(model: Model, bounded: Model, largest: float) -> Model:
    """Without the indicators whose M is at most `largest`. Each must have only one side.

    M follows from the columns' bounds in `bounded`, which has the same rows.
    """
    indicators = dict(model.special.indicators)
    rows = np.array(sorted(indicators.keys() - model.special.products.keys()), int)
    signs = np.where(np.isfinite(model.row_upper[rows]), 1.0, -1.0)
    sides = np.where(signs > 0, model.row_upper[rows], -model.row_lower[rows])
    owners = entry_rows(model.coefficients)
    least, negated = (
        np.bincount(owners, extreme_terms(bounded, sign), model.shape[0])[rows] for sign in (1, -1)
    )
    most = -np.where(signs > 0, negated, least)
    excess = np.subtract(most, sides, out=np.zeros(len(rows)), where=np.isfinite(sides))
    small = excess <= largest
    rows, steps = rows[small], signs[small] * np.ceil(np.maximum(excess[small] - _ROUNDING, 0))
    switches, values = np.array([indicators.pop(row) for row in rows], int).reshape(-1, 2).T
    moves = np.bincount(rows, steps * values, model.shape[0])
    added = sp.csr_array((np.where(values, steps, -steps), (rows, switches)), model.shape)
    return replace(
        model,
        row_lower=model.row_lower + moves,
        row_upper=model.row_upper + moves,
        coefficients=model.coefficients + added,
        special=replace(model.special, indicators=indicators),
    )
