"""What is left of a model when parts that a solver cannot take are relaxed."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from decomp_framework import Capability, InputError, Model
from decomp_framework.toolkit.models import OBJECTIVE, SpecialParts

__all__ = ["relaxed_to"]


def relaxed_to(model: Model, kept: Collection[Capability], solver: str = "This solver") -> Model:
    """The model with only these kinds of special part. It keeps every feasible point.

    Another row that is not linear loses its sides, and a semi-continuous column gets all values
    from 0 to its bounds. Raises `InputError` for an objective that cannot be kept.

    >>> special = SpecialParts(semicontinuous={0})
    >>> model = Model([1], [], [], [2], [5], [False], special=special)
    >>> relaxed_to(model, ()).column_lower.tolist()
    [0.0]
    """
    if model.is_linear:
        return model
    whole = model.special
    special = SpecialParts(
        products=dict(whole.products) if Capability.QUADRATIC in kept else {},
        indicators=dict(whole.indicators) if Capability.INDICATORS in kept else {},
        semicontinuous=set(whole.semicontinuous) if Capability.SEMICONTINUOUS in kept else set(),
    )
    if Capability.SOS in kept:
        special.groups = {row: group for row, group in whole.groups.items() if group.is_sos}
    lost = set(whole.opaque) | (whole.indicators.keys() - special.indicators.keys())
    lost |= {row for row in whole.products if whole.terms(row) and row not in special.products}
    if OBJECTIVE in lost or whole.piecewise:
        raise InputError(f"{solver} cannot take this model: its objective is not linear.")
    for row in lost:
        special.products.pop(row, None)
        special.indicators.pop(row, None)
    row_lower, row_upper = model.row_lower.copy(), model.row_upper.copy()
    row_lower[list(lost)], row_upper[list(lost)] = -np.inf, np.inf
    widened = list(whole.semicontinuous - special.semicontinuous)
    lower, upper = model.column_lower.copy(), model.column_upper.copy()
    lower[widened], upper[widened] = np.minimum(lower[widened], 0), np.maximum(upper[widened], 0)
    return replace(
        model,
        row_lower=row_lower,
        row_upper=row_upper,
        column_lower=lower,
        column_upper=upper,
        special=special,
    )
