"""A row as people write it."""

from __future__ import annotations

import math

import numpy as np

from decomp_framework import Matrix
from decomp_toolkit.arrays import Ints
from decomp_toolkit.structure.names import name_families


def numeral(value: float) -> str:
    """With enough digits to tell a near miss from a tie."""
    return f"{value + 0.0:,.10g}"


def formula(matrix: Matrix, row: int, most_terms: int = 3) -> str:
    """The row's linear terms and its sides.

    >>> from decomp_framework import Model
    >>> model = Model([0, 0], [1], [math.inf], [0, 0], [1, 1], [False, False])
    >>> formula(Matrix([[-1, 2.5]], column_names=["x", "y"], model=model), 0)
    '-x + 2.5 y >= 1'
    """
    assert matrix.model
    a, lower, upper = matrix.model.coefficients, matrix.model.row_lower, matrix.model.row_upper
    entries = range(a.indptr[row], a.indptr[row + 1])
    shown = entries if len(entries) <= most_terms else entries[: most_terms - 1]
    terms = [_term(a.data[at], matrix.column_names[a.indices[at]]) for at in shown]
    if len(shown) < len(entries):
        terms.append(f"+ ({len(entries) - len(shown):,} more)")
    total = " ".join(terms) or "+ 0"
    total = total[0].strip("+") + total[2:]
    if lower[row] == upper[row]:
        return f"{total} = {numeral(upper[row])}"
    if upper[row] == math.inf:
        return f"{total} >= {numeral(lower[row])}"
    start = "" if lower[row] == -math.inf else f"{numeral(lower[row])} <= "
    return f"{start}{total} <= {numeral(upper[row])}"


def by_largest_side(matrix: Matrix, rows: Ints) -> Ints:
    """The rows in the order in which to suspect them, since a mistyped number tends to be large."""
    assert matrix.model
    sides = abs(np.array([matrix.model.row_lower[rows], matrix.model.row_upper[rows]]))
    sizes = np.where(np.isfinite(sides), sides, 0.0).max(axis=0)
    return rows[np.argsort(-sizes, kind="stable")]


def by_family(matrix: Matrix, rows: Ints) -> list[Ints]:
    """Those with like names together. The smallest family is first, as the least like a rule."""
    _, families = name_families(matrix.row_names[row] for row in rows.tolist())
    order = np.argsort(families, kind="stable")
    return sorted(np.split(rows[order], np.bincount(families).cumsum()[:-1]), key=len)


def _term(coefficient: float, name: str) -> str:
    factor = "" if abs(coefficient) == 1 else f"{abs(coefficient):,.6g} "
    return f"{'-' if coefficient < 0 else '+'} {factor}{name}"
