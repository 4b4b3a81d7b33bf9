"""Semi-continuous columns and indicators as linear rows, which GCG and CPLEX's Benders need."""

from __future__ import annotations

import numpy as np

from decomp_framework import BORDER
from decomp_framework.toolkit.models import Indicator
from decomp_toolkit.numerics.bounds import with_implied_bounds
from decomp_toolkit.reductions.big_m import LARGEST_M, with_big_m

from ..writing.growing import GrowingModel
from ..writing.restating import split_sides, two_sided


def linearise(grown: GrowingModel) -> None:
    """Restate what has a small big M. The other indicators end up one-sided and inside a block."""
    _switch_semicontinuous(grown)
    if indicators := grown.model.special.indicators:
        rows = np.array(sorted(indicators))
        split_sides(grown, rows[two_sided(grown.model)[rows]])
        grown.model = with_big_m(grown.model, with_implied_bounds(grown.model), LARGEST_M)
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
