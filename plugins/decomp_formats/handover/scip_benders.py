"""What SCIP's Benders method needs of a model, and where it fails all the same."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from decomp_framework import BORDER, Decomposition

from ..writing.growing import GrowingModel

SETTINGS = (
    "set decomposition benderslabels TRUE",
    "set decomposition applybenders TRUE",
    # Presolve removes master rows that do not bind, and SCIP 10 then loses their columns.
    "set presolving maxrounds 0",
)
_MASTER_ROW = "benders_master"


def restated_for_scip(found: Decomposition) -> tuple[Decomposition, list[str]]:
    """SCIP 9 only minimises, and SCIP 10 takes the master's columns from the master's rows."""
    model, changes = found.matrix.model, []
    rows, columns = found.matrix.entries()
    loose = np.setdiff1d(found.border_columns, columns[found.row_blocks[rows] == BORDER])
    negates = bool(model and model.maximize and model.is_linear)
    if not (model and (negates or len(loose))):
        return found, []
    grown = GrowingModel(found)
    if negates:
        costs, offset = 0.0 - model.objective, 0.0 - model.offset
        grown.model = replace(grown.model, objective=costs, offset=offset, maximize=False)
        changes.append("the maximum as the minimum of its negative, so the optimum changes sign")
    if len(loose):
        row = grown.add_rows([_MASTER_ROW], BORDER, -np.inf, np.inf)
        grown.add_entries(np.repeat(row, len(loose)), loose, 1)
        changes.append("a further row that binds nothing, to keep columns in SCIP's master problem")
    return grown.decomposition(), changes


def scip_trouble(found: Decomposition) -> str | None:
    """What makes SCIP's Benders method end without the optimum at times, in words."""
    if not (model := found.matrix.model):
        return None
    columns, names = found.border_columns, found.matrix.column_names
    if not model.is_linear:
        return "a part that is not linear"
    if (is_open := (np.isinf(model.column_lower) | np.isinf(model.column_upper))[columns]).any():
        return f"a master column without a bound, such as {names[columns[is_open][0]]!r}"
    inner = np.flatnonzero(model.integer & (found.column_blocks != BORDER))
    if len(inner) and not model.binary[columns].all():
        return f"an integer such as {names[inner[0]]!r} under a master that is not binary"
    return None
