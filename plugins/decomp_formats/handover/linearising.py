"""Semi-continuous columns and indicators as linear rows, which GCG and CPLEX's Benders need."""

from __future__ import annotations

import numpy as np

from decomp_framework import BORDER
from decomp_framework.toolkit.models import Indicator
from decomp_toolkit.numerics.bounds import extreme_terms, with_implied_bounds

from ..writing.growing import GrowingModel
from ..writing.restating import split_sides, two_sided

LARGEST_M = 10_000
"""With a larger big M, a solver's tolerance on the binary would let the row be broken."""
_ROUNDING = 1e-9


def linearise(grown: GrowingModel) -> None:
    """Restate what has a small big M. The other indicators end up one-sided and inside a block."""
    _switch_semicontinuous(grown)
    if indicators := grown.model.special.indicators:
        rows = np.array(sorted(indicators))
        split_sides(grown, rows[two_sided(grown.model)[rows]])
        _apply_big_m(grown)
        _move_out_of_border(grown)


def _switch_semicontinuous(grown: GrowingModel) -> None:
    """A binary says whether the column is within its bounds, and else an indicator makes it 0."""
    model = grown.model
    columns = np.flatnonzero(
        model.semicontinuous & ((model.column_lower > 0) | (model.column_upper < 0))
    )
    model.special.semicontinuous.clear()
    if not len(columns):
        return
    lower, upper = model.column_lower[columns], model.column_upper[columns]
    model.column_lower[columns] = np.minimum(lower, 0)
    model.column_upper[columns] = np.maximum(upper, 0)
    signs, blocks = np.where(lower > 0, 1, -1), grown.column_blocks[columns]
    names = [f"semicont_{grown.column_names[column]}" for column in columns.tolist()]
    switches = grown.add_columns(names, blocks, 0, 1, integer=True)
    on = grown.add_rows([f"{name}_on" for name in names], blocks, 0, np.inf)
    off = grown.add_rows([f"{name}_off" for name in names], blocks, -np.inf, 0)
    grown.add_entries(on, switches, np.where(lower > 0, -lower, upper))
    grown.add_entries(np.append(on, off), np.tile(columns, 2), np.tile(signs, 2))
    for row, switch in zip(off.tolist(), switches.tolist(), strict=True):
        grown.model.special.indicators[row] = Indicator(switch, 0)


def _apply_big_m(grown: GrowingModel) -> None:
    """b = 1 → ax ≤ u becomes ax + M b ≤ u + M, where ax − u is at most M."""
    model, special = grown.model, grown.model.special
    rows = np.array(sorted(special.indicators.keys() - special.products.keys()), int)
    signs = np.where(np.isfinite(model.row_upper[rows]), 1.0, -1.0)
    sides = np.where(signs > 0, model.row_upper[rows], -model.row_lower[rows])
    bounded, owners = with_implied_bounds(model), model.coefficients.tocoo().row
    least, negated = (
        np.bincount(owners, extreme_terms(bounded, sign), model.shape[0])[rows] for sign in (1, -1)
    )
    most = -np.where(signs > 0, negated, least)
    excess = np.subtract(most, sides, out=np.zeros(len(rows)), where=np.isfinite(sides))
    small = excess <= LARGEST_M
    rows, steps = rows[small], signs[small] * np.ceil(np.maximum(excess[small] - _ROUNDING, 0))
    triggers = [special.indicators.pop(row) for row in rows.tolist()]
    switches, values = np.array(triggers, int).reshape(-1, 2).T
    model.row_lower[rows] += steps * values
    model.row_upper[rows] += steps * values
    grown.add_entries(rows, switches, np.where(values, steps, -steps))


def _move_out_of_border(grown: GrowingModel) -> None:
    """GCG crashes on an indicator in the master. The row gets a slack, which a block switches."""
    indicators, inside = grown.model.special.indicators, grown.row_blocks[grown.row_blocks >= 0]
    rows = np.array([row for row in sorted(indicators) if grown.row_blocks[row] == BORDER], int)
    if not (len(rows) and len(inside)):
        return
    triggers = [indicators.pop(row) for row in rows.tolist()]
    blocks = grown.column_blocks[[trigger.column for trigger in triggers]]
    blocks = np.where(blocks == BORDER, inside[0], blocks)
    names = [f"indslack_{grown.row_names[row]}" for row in rows.tolist()]
    slacks = grown.add_columns(names, blocks, 0, np.inf)
    grown.add_entries(rows, slacks, np.where(np.isfinite(grown.model.row_upper[rows]), -1, 1))
    new = grown.add_rows([f"{name}_off" for name in names], blocks, -np.inf, 0)
    grown.add_entries(new, slacks, 1)
    indicators.update(zip(new.tolist(), triggers, strict=True))
