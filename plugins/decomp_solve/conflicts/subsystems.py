"""Whether some of a model's rows can all hold within the columns' bounds."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from decomp_framework import Context, Model, Outcome
from decomp_framework.toolkit.models import SpecialParts
from decomp_toolkit.arrays import ROUNDING, Floats, Ints, entry_rows
from decomp_toolkit.numerics.bounds import extreme_terms, with_whole_bounds
from decomp_toolkit.numerics.certificates import proves_infeasible
from decomp_toolkit.numerics.points import TOLERANCE
from decomp_toolkit.reductions.relaxing import relaxed_to

_NOISE = 1e-11
"""Below this share of the largest multiplier, a row takes no part in a proof."""


class Verdict(NamedTuple):
    """What a test of some rows has shown."""

    conflict: Ints | None = None
    """Those of the rows that cannot all hold."""
    is_settled: bool = True
    """False if the test ran out of time, or the solver failed."""


def linear_constraints(model: Model) -> Model:
    """The model without its objective and special parts. It keeps every feasible point."""
    special = replace(model.special, products={}, opaque={}, piecewise={})
    is_dropped = model.nonlinear_rows
    bare = Model(
        np.zeros(model.shape[1]),
        np.where(is_dropped, -np.inf, model.row_lower),
        np.where(is_dropped, np.inf, model.row_upper),
        model.column_lower,
        model.column_upper,
        model.integer,
        coefficients=model.coefficients,
        special=special,
    )
    return with_whole_bounds(replace(relaxed_to(bare, ()), special=SpecialParts()))


def activity_range(model: Model) -> tuple[Floats, Floats]:
    """The least and the most that each row can come to within the bounds, despite rounding."""
    rows, count = entry_rows(model.coefficients), model.shape[0]

    def least(sign: float) -> Floats:
        terms = extreme_terms(model, sign)
        return np.asarray(np.bincount(rows, terms - ROUNDING * abs(terms), count), float)

    return least(1.0), -least(-1.0)


def impossible_rows(model: Model) -> Ints:
    """Those that cannot hold even alone."""
    least, most = activity_range(model)
    lowest, highest = np.maximum(least, model.row_lower), np.minimum(most, model.row_upper)
    return np.flatnonzero(lowest > highest + TOLERANCE)


class Subsystems:
    """Two tests of the rows of a model that `linear_constraints` has made."""

    def __init__(self, model: Model, context: Context) -> None:
        self.model, self._context = model, context

    def part(self, rows: Ints) -> Model:
        """These rows, with the columns that they touch."""
        return self.model.part(rows, np.unique(self.model.coefficients[rows].indices))

    def test_relaxed(self, rows: Ints, seconds: float) -> Verdict:
        """Without integrality. A conflict is proved by its multipliers, and has only their rows."""
        part = self.part(rows)
        elastic, origins = _least_worst_miss(part)
        solver = self._context.backend().load(elastic)
        found = solver.solve(seconds, stopped=lambda: self._context.stopped)
        if found.duals is None:
            return Verdict(is_settled=False)
        multipliers = origins @ found.duals
        multipliers[abs(multipliers) <= _NOISE * abs(multipliers).max(initial=0)] = 0.0
        return Verdict(rows[multipliers != 0] if proves_infeasible(part, multipliers) else None)

    def test_as_stated(self, rows: Ints, seconds: float, seed: int = 0) -> Verdict:
        """With integrality. A conflict is the solver's claim."""
        solver = self._context.backend().load(self.part(rows), seed=seed)
        found = solver.solve(seconds, stopped=lambda: self._context.stopped)
        if found.outcome is Outcome.INFEASIBLE:
            return Verdict(rows)
        return Verdict(is_settled=found.values is not None)


def _least_worst_miss(model: Model) -> tuple[Model, sp.csr_array]:
    """An elastic LP with one slack, and the map from its duals to the rows' multipliers.

    With each row divided by its largest coefficient, it is

        min t   subject to   A x + t ≥ lower,   −A x + t ≥ −upper,   t ≥ 0.

    Its duals sum to 1, so that a vertex has few that are not zero: with the bounds, those of an
    irreducible set (Gleeson and Ryan, 1990). With a slack for each row, many more would be.
    """
    a, columns = model.coefficients, model.shape[1]
    sizes = np.zeros(model.shape[0])
    np.maximum.at(sizes, entry_rows(a), abs(a.data))
    scales = sp.diags_array(1 / np.where(sizes > 0, sizes, 1.0))
    sides = np.append(scales @ model.row_lower, -(scales @ model.row_upper))
    is_finite = np.isfinite(sides)
    picks = sp.vstack([scales, -scales], format="csr")[is_finite]
    count = picks.shape[0]
    elastic = Model(
        np.append(np.zeros(columns), 1.0),
        sides[is_finite],
        np.full(count, np.inf),
        np.append(model.column_lower, 0.0),
        np.append(model.column_upper, np.inf),
        np.zeros(columns + 1, bool),
        coefficients=sp.hstack([picks @ a, sp.csr_array(np.ones((count, 1)))], format="csr"),
    )
    return elastic, picks.T.tocsr()
