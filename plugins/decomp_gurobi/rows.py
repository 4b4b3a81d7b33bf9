"""Rows as Gurobi's constraints, which have only one side."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import gurobipy
import numpy as np
from gurobipy import GRB

from decomp_framework import Model
from decomp_framework.toolkit.models import OBJECTIVE
from decomp_toolkit.engines import Floats, Indices, Rows


def one_sided(lower: Floats, upper: Floats) -> tuple[Indices, Any, Floats]:
    """The row, sense and side of each constraint. A range gives two, and a free row none."""
    is_equation = (lower == upper) & np.isfinite(lower)
    has_lower, has_upper = lower > -np.inf, (upper < np.inf) & ~is_equation
    rows, is_upper = np.nonzero(np.column_stack([has_lower, has_upper]))
    senses = np.where(is_equation[rows], "=", np.where(is_upper, "<", ">"))
    return rows, senses, np.where(is_upper, upper[rows], lower[rows])


def constraints_of(rows: Rows, variables: list[Any]) -> Iterator[tuple[Any, str, float]]:
    """Each constraint's linear expression, sense and side."""
    entries = rows.coefficients
    for row, sense, side in zip(*one_sided(rows.lower, rows.upper), strict=True):
        span = slice(entries.indptr[row], entries.indptr[row + 1])
        members = [variables[column] for column in entries.indices[span]]
        yield gurobipy.LinExpr(entries.data[span].tolist(), members), str(sense), float(side)


def add_special_parts(target: Any, variables: list[Any], model: Model) -> None:
    """The rows that are not linear, and the quadratic terms of the objective."""
    special = model.special
    for row in sorted(special.rows()):
        products = gurobipy.QuadExpr()
        for left, right, value in special.terms(row):
            products.addTerms(value, variables[left], variables[right])
        if row == OBJECTIVE:
            costs = gurobipy.LinExpr(model.objective.tolist(), variables)
            target.setObjective(products + costs + model.offset)
        elif group := special.groups.get(row):
            kind = GRB.SOS_TYPE1 if group.kind == "S1" else GRB.SOS_TYPE2
            # Gurobi wants distinct weights, and only their order matters.
            members = [
                variables[group.columns[at]] for at in np.argsort(group.weights, kind="stable")
            ]
            if members:
                target.addSOS(kind, members, list(range(1, len(members) + 1)))
        else:
            alone = Rows(model.coefficients[[row]], model.row_lower[[row]], model.row_upper[[row]])
            for linear, sense, side in constraints_of(alone, variables):
                if indicator := special.indicators.get(row):
                    trigger = variables[indicator.column]
                    target.addGenConstrIndicator(trigger, indicator.value, linear, sense, side)
                else:
                    target.addQConstr(products + linear, sense, side)
