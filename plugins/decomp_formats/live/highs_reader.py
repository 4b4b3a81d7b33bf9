"""Reads a HiGHS solver, model or LP."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import scipy.sparse as sp

from decomp_framework import InputError, Matrix, Model
from decomp_framework.toolkit.models import OBJECTIVE, Product, SpecialParts

from ..origin import INFINITY, Origin


def from_highs(live: Any) -> Matrix:
    """A `Highs` solver, whose rows and columns come back as its own handles, or its model or LP."""
    import highspy

    is_solver = hasattr(live, "getModel")
    whole = live.getModel() if is_solver else live
    lp = getattr(whole, "lp_", whole)
    stored, shape = lp.a_matrix_, (lp.num_row_, lp.num_col_)
    by_column = stored.format_ == highspy.MatrixFormat.kColwise
    arrays = (
        np.array(stored.value_, float),
        np.array(stored.index_, int),
        np.array(stored.start_, int),
    )
    layout = sp.csc_array if by_column else sp.csr_array
    try:
        linear = layout(arrays, shape=shape) if len(arrays[0]) else layout(shape)
        linear.check_format(full_check=True)
    except ValueError as error:
        raise InputError(f"The matrix of the HiGHS model is inconsistent: {error}.") from None
    lower, upper = np.array(lp.row_lower_, float), np.array(lp.row_upper_, float)
    vectors = [np.array(v, float) for v in (lp.col_cost_, lp.col_lower_, lp.col_upper_)]
    if {len(lower), len(upper)} != {shape[0]} or {len(v) for v in vectors} != {shape[1]}:
        raise InputError("The HiGHS model lacks the costs or bounds of some rows or columns.")
    rows = np.flatnonzero((lower > -INFINITY) | (upper < INFINITY)).tolist()
    kinds = [kind.name for kind in lp.integrality_] or ["kContinuous"] * shape[1]
    special = SpecialParts(semicontinuous={at for at, kind in enumerate(kinds) if "Semi" in kind})
    origin = Origin(invented_names=True)
    if len(rows) < shape[0]:
        origin.dropped.add("the free rows")
    if (hessian := getattr(whole, "hessian_", None)) and hessian.dim_:
        square = sp.csc_array((hessian.value_, hessian.index_, hessian.start_), (hessian.dim_,) * 2)
        special.products[OBJECTIVE] = [
            Product(int(i), int(j), float(value) / (1 + int(i == j)))
            for i, j, value in zip(*sp.find(sp.tril(square)), strict=True)
        ]
    model = Model(
        vectors[0],
        lower[rows],
        upper[rows],
        vectors[1],
        vectors[2],
        np.array([kind in ("kInteger", "kSemiInteger") for kind in kinds], bool),
        lp.offset_,
        lp.sense_ == highspy.ObjSense.kMaximize,
        special=special,
    )
    columns = range(shape[1])
    has_handles = isinstance(live, highspy.Highs)
    return Matrix(
        sp.csr_array(linear)[rows],
        name=lp.model_name_ or "model",
        row_names=_names(lp.row_names_, rows, "r"),
        column_names=_names(lp.col_names_, columns, "c"),
        model=origin.stamped(model),
        constraints=[highspy.highs.highs_cons(at, live) for at in rows] if has_handles else rows,
        variables=[highspy.highs.highs_var(at, live) if has_handles else at for at in columns],
    )


def _names(given: list[str], indices: Iterable[int], prefix: str) -> list[str]:
    return [(at < len(given) and given[at]) or f"{prefix}{at}" for at in indices]
