"""Other ways to state a ranged row or the objective's constant, for those who read neither."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from decomp_framework import BORDER, Decomposition, Model

from ..reading.arrays import Array
from .growing import GrowingModel

SECOND_SIDE = "_upper"
"""The end of the name of the row that takes over another's upper side."""


def two_sided(model: Model) -> Array:
    """A mask of the equations and the ranged rows."""
    mask: Array = np.isfinite(model.row_lower) & np.isfinite(model.row_upper)
    return mask


def ranged_rows(model: Model) -> Array:
    """The indices of the rows with two different sides."""
    return np.flatnonzero(two_sided(model) & (model.row_lower != model.row_upper))


def split_sides(grown: GrowingModel, rows: Array) -> None:
    """Move the upper side of each of these rows to a row of its own. The columns stay."""
    names = [f"{grown.row_names[row]}{SECOND_SIDE}" for row in rows.tolist()]
    upper = grown.model.row_upper[rows]
    new = grown.add_rows(names, grown.row_blocks[rows], -np.inf, upper, like=rows)
    grown.model.row_upper[rows] = np.inf
    special = grown.model.special
    for row, twin in zip(rows.tolist(), new.tolist(), strict=True):
        if row in special.products:
            special.products[twin] = special.products[row]
        if row in special.indicators:
            special.indicators[twin] = special.indicators[row]
        for held_back in (special.lazy, special.user_cuts):
            if row in held_back:
                held_back.add(twin)


def with_helper_columns(found: Decomposition) -> tuple[Decomposition, list[str]]:
    """The model as every reader of LP takes it, with the same rows, and notes on the changes.

    As in CPLEX, l ≤ ax ≤ u becomes ax − r = 0 with l ≤ r ≤ u. As in Gurobi, which takes a number
    in the objective for a name, the constant becomes the cost of a column that is fixed at 1.
    """
    model, notes = found.matrix.model, []
    if not model or not (len(rows := ranged_rows(model)) or model.offset):
        return found, []
    grown = GrowingModel(found)
    if len(rows):
        names = [f"Rg{grown.row_names[row]}" for row in rows.tolist()]
        sides = model.row_lower[rows], model.row_upper[rows]
        grown.add_entries(rows, grown.add_columns(names, found.row_blocks[rows], *sides), -1)
        grown.model.row_lower[rows] = grown.model.row_upper[rows] = 0
        notes.append(
            f"has no ranged rows, so {len(rows)} became equations with a range column each"
        )
    if model.offset:
        constant = grown.add_columns(["Constant"], BORDER, 1, 1)
        grown.model.objective[constant] = model.offset
        grown.model = replace(grown.model, offset=0.0)
        notes.append("has the constant in the objective as the cost of a column fixed at 1")
    return grown.decomposition(), notes
