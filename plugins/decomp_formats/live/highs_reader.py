"""Reads a HiGHS solver, model or LP."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse as sp

from decomp_framework import InputError, Matrix
from decomp_framework.toolkit.models import OBJECTIVE, Product

from ..objectives import Rank, shares
from .builder import Builder

_KINDS = ("kContinuous", "kInteger", "kSemiContinuous", "kSemiInteger", "kImplicitInteger")


def from_highs(live: Any) -> Matrix:
    """A `Highs` solver, whose rows and columns come back as its own handles, or its model or LP."""
    import highspy

    whole = live.getModel() if hasattr(live, "getModel") else live
    lp = getattr(whole, "lp_", whole)
    shape, built = (lp.num_row_, lp.num_col_), Builder(lp.model_name_)
    stored = lp.a_matrix_
    by_column = stored.format_ == highspy.MatrixFormat.kColwise
    linear = _sparse(stored, sp.csc_array if by_column else sp.csr_array, shape, "matrix")
    limits, bounds = (lp.row_lower_, lp.row_upper_), (lp.col_lower_, lp.col_upper_)
    kinds = [kind.name for kind in lp.integrality_] or ["kContinuous"] * shape[1]
    by_columns = (*bounds, kinds, lp.col_cost_)
    if set(map(len, limits)) != {shape[0]} or set(map(len, by_columns)) != {shape[1]}:
        raise InputError("The HiGHS model lacks the costs or bounds of some rows or columns.")
    rows, columns = list(range(shape[0])), list(range(shape[1]))
    if isinstance(live, highspy.Highs):
        rows = [highspy.highs.highs_cons(at, live) for at in rows]
        columns = [highspy.highs.highs_var(at, live) for at in columns]
    built.check_known("variable", kinds, _KINDS)
    integer = [kind in ("kInteger", "kSemiInteger") for kind in kinds]
    built.add_columns(columns, _padded(lp.col_names_, shape[1]), bounds, integer)
    built.add_rows(rows, _padded(lp.row_names_, shape[0]), linear, limits)
    built.special.semicontinuous = {at for at, kind in enumerate(kinds) if "Semi" in kind}
    if hasattr(live, "getNumLinearObjectives") and live.getNumLinearObjectives():
        _add_linear_objectives(live, built)
    else:
        built.add_costs(range(shape[1]), lp.col_cost_)
        built.offset, built.maximize = lp.offset_, lp.sense_ == highspy.ObjSense.kMaximize
    if (hessian := getattr(whole, "hessian_", None)) and hessian.dim_:
        square = _sparse(hessian, sp.csc_array, (hessian.dim_,) * 2, "Hessian")
        # In a triangle, either one, an entry stands for its mirror image too.
        is_whole = hessian.format_ == highspy.HessianFormat.kSquare
        built.special.products[OBJECTIVE] = [
            Product(int(i), int(j), float(value) / (2 if is_whole or i == j else 1))
            for i, j, value in zip(*sp.find(square), strict=True)
        ]
    return built.matrix()


def _sparse(stored: Any, layout: Any, shape: tuple[int, ...], what: str) -> Any:
    values, places = np.array(stored.value_, float), np.array(stored.index_, int)
    try:
        arrays = values, places, np.array(stored.start_, int)
        array = layout(arrays, shape=shape) if len(values) else layout(shape)
        array.check_format(full_check=True)
    except ValueError as error:
        raise InputError(f"The {what} of the HiGHS model is inconsistent: {error}.") from None
    return array


def _padded(names: list[str], count: int) -> list[str]:
    return names[:count] + [""] * (count - len(names))


def _add_linear_objectives(solver: Any, built: Builder) -> None:
    """HiGHS minimises these, with their weights, instead of the model's own costs and sense."""
    objectives = [solver.getLinearObjective(at) for at in range(solver.getNumLinearObjectives())]
    blends = solver.getOptions().blend_multi_objectives
    ranks = [Rank(0 if blends else each.priority, each.weight) for each in objectives]
    for objective, factor in zip(objectives, shares(ranks, built.origin), strict=True):
        costs = factor * np.array(objective.coefficients, float)
        if len(costs) != len(built.variables):
            raise InputError(
                "A linear objective of the HiGHS model lacks the costs of some columns."
            )
        built.add_costs(range(len(costs)), costs)
        built.offset += factor * objective.offset
