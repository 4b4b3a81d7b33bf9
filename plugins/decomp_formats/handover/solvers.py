"""What GCG and CPLEX's Benders method cannot use, in any statement of the model."""

from __future__ import annotations

from decomp_framework import Matrix
from decomp_framework.toolkit.models import OBJECTIVE
from decomp_toolkit.reductions.big_m import LARGEST_M

from ..reading.arrays import Array
from ..writing.growing import GrowingModel
from .linearising import linearise


def beyond_gcg(matrix: Matrix) -> str | None:
    """The first part of the model that GCG has no constraint handler for, in words."""
    if not matrix.model:
        return None
    special = matrix.model.special
    if special.piecewise:
        return "a piecewise linear objective"
    for row in sorted(special.rows()):
        if row in special.opaque:
            kind = "nonlinear" if row == OBJECTIVE else "general constraint"
        elif row in special.groups:
            kind = "SOS" if special.groups[row].is_sos else "cone"
        elif special.terms(row):
            kind = "quadratic" if row == OBJECTIVE else "quadratic row"
        else:
            continue
        return (
            f"a {kind} objective" if row == OBJECTIVE else f"the {kind} {matrix.row_names[row]!r}"
        )
    return None


def gcg_trouble(matrix: Matrix, links_blocks: Array) -> str | None:
    """Why GCG 3.6 may crash in its pool of columns, given a mask of the linking columns.

    It does so now and then, with or without master rows, if one of them is continuous in a MIP.
    """
    model = matrix.model
    if not (model and model.integer.any() and (risky := links_blocks & ~model.integer).any()):
        return None
    name = matrix.column_names[int(risky.argmax())]
    return f"the continuous column {name!r} links blocks. Declare it integer if it is one"


def beyond_benders(matrix: Matrix) -> str | None:
    """The first part of the model for which CPLEX refuses Benders' method, in words."""
    if not matrix.model or matrix.model.is_linear:
        return None
    if part := beyond_gcg(matrix):
        return part
    linearise(grown := GrowingModel.of(matrix))
    if left := grown.model.special.indicators:
        return (
            "an indicator or a semi-continuous column whose big M is not known to be at most "
            f"{LARGEST_M:,} ({grown.row_names[min(left)]!r}; bound its columns)"
        )
    return None
