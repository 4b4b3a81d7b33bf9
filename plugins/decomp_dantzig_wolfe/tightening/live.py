"""Adds rows to a live model of Pyomo or HiGHS."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse as sp

from decomp_framework import InputError, Matrix, read_matrix
from decomp_toolkit.arrays import Floats

_COMPONENT = "dw_cuts"
_VECTORS = ("row_lower", "row_upper", "column_lower", "column_upper", "integer")


def add_rows(live: Any, plain: Matrix, tight: Matrix) -> None:
    """Give `live` the rows that `tight` has beyond those of `plain`."""
    libraries = {kind.__module__.partition(".")[0] for kind in type(live).__mro__}
    if not ("pyomo" in libraries or ("highspy" in libraries and hasattr(live, "addRows"))):
        raise InputError(
            f"Cuts can be added to a Pyomo model or a Highs object, not to a "
            f"{type(live).__name__}. Write them to a file, or take them from `matrix`."
        )
    now = read_matrix(live)
    if not _is_same(now, plain):
        raise InputError("The cuts do not fit this model: it is another one, or has changed since.")
    if tight.rows > plain.rows:
        assert tight.model
        rows, sides = tight.model.coefficients[plain.rows :], tight.model.row_lower[plain.rows :]
        names = list(tight.row_names[plain.rows :])
        (_to_pyomo if "pyomo" in libraries else _to_highs)(live, now, rows, sides, names)


def _is_same(one: Matrix, other: Matrix) -> bool:
    """The objective may differ, since the cuts hold for every feasible point."""
    assert one.model and other.model
    first, second = one.model, other.model
    return (
        all(np.array_equal(getattr(first, name), getattr(second, name)) for name in _VECTORS)
        and not (first.coefficients != second.coefficients).nnz
        and first.special.semicontinuous == second.special.semicontinuous
    )


def _to_pyomo(live: Any, now: Matrix, rows: sp.csr_array, sides: Floats, names: list[str]) -> None:
    import pyomo.environ as pyo
    from pyomo.common.modeling import unique_component_name

    component = pyo.Constraint(pyo.Any)
    live.add_component(unique_component_name(live, _COMPONENT), component)
    for at, name in enumerate(names):
        row = slice(rows.indptr[at], rows.indptr[at + 1])
        terms = zip(rows.data[row].tolist(), rows.indices[row].tolist(), strict=True)
        body = pyo.quicksum(value * now.variables[column] for value, column in terms)
        component[name] = body >= float(sides[at])


def _to_highs(live: Any, now: Matrix, rows: sp.csr_array, sides: Floats, names: list[str]) -> None:
    has_names = any(live.getLp().row_names_)
    starts, columns = rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32)
    live.addRows(
        len(sides), sides, np.full(len(sides), np.inf), rows.nnz, starts, columns, rows.data
    )
    for at, name in enumerate(names if has_names else ()):
        live.passRowName(now.rows + at, name)
