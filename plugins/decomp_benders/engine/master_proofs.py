"""What the master's duals prove, computed from the cuts as they were given.

With multipliers π for the first stage's rows A, and weights λ ≥ 0 for the cuts θ + E x ≥ s, of
which a group's sum to 1 − μ_g, every solution costs at least

    π · sides + λ · s + Σ_g μ_g · (lower bound of θ_g) + min (c − Aᵀπ − Eᵀλ) x   within the bounds.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from decomp_framework import Backend, Model, Solver
from decomp_toolkit.arrays import Floats
from decomp_toolkit.numerics.certificates import proves_infeasible
from decomp_toolkit.reductions.elastic import elastic

from .cuts import FEASIBILITY, Cut, MasterDuals, on_first_stage
from .proofs import ROUNDING, RowSides, least_cost

_NEARLY_ONE = 1 - 1e-6
"""Weights with this sum leave none to the lower bound, which may be very far below."""


class BoundProver:
    def __init__(self, first_stage: Model, lower_bounds: Floats, tolerance: float) -> None:
        self._first, self._lower_bounds, self._tolerance = first_stage, lower_bounds, tolerance
        self._sides, self._by_column = RowSides(first_stage), first_stage.coefficients.T.tocsr()
        self._sizes = abs(self._by_column)

    def duals(self, solvers: Floats, cuts: list[Cut], unit: float) -> MasterDuals:
        """From the solver's duals, for a master with these cuts and its costs in this unit."""
        height, count = self._first.shape[0], len(self._lower_bounds)
        active = (solvers[height:] > 0).nonzero()[0]
        cuts, weights = [cuts[at] for at in active.tolist()], solvers[height + active]
        groups = np.array([cut.group for cut in cuts], int)
        totals = np.bincount(groups - FEASIBILITY, weights, count + 1)[1:]
        is_full = (totals > _NEARLY_ONE) | ((totals > 0) & np.isinf(self._lower_bounds))
        factors = np.append(1 / np.where(is_full, totals, 1.0), unit)  # the last is FEASIBILITY's
        rows = self._sides.signed(unit * solvers[:height])
        return MasterDuals(rows, cuts, weights * factors[groups], np.where(is_full, 0, 1 - totals))

    def bound(self, duals: MasterDuals, box: tuple[Floats, Floats], x: Floats) -> float:
        first, cuts, width = self._first, duals.cuts, len(x)
        reduced = first.objective - self._by_column @ duals.rows
        sizes = abs(first.objective) + self._sizes @ abs(duals.rows)
        if cuts:
            columns = np.concatenate([cut.columns for cut in cuts])
            entries = np.concatenate([cut.entries for cut in cuts])
            entries *= np.repeat(duals.weights, [len(cut.columns) for cut in cuts])
            reduced -= np.bincount(columns, entries, width)
            sizes += np.bincount(columns, abs(entries), width)
        resting = duals.rests > 0
        terms = np.concatenate(
            [
                duals.weights * [cut.side for cut in cuts],
                duals.rests[resting] * self._lower_bounds[resting],
                [self._sides.total(duals.rows), first.offset],
                [least_cost(reduced, sizes, box, x, self._tolerance)],
            ]
        )
        return math.fsum(terms) - ROUNDING * float(abs(terms).sum())


class InfeasibilityProver:
    """The duals of an elastic LP of the first stage's rows and some cuts are a Farkas ray."""

    def __init__(self, first_stage: Model, cuts: list[Cut], backend: Backend) -> None:
        width = first_stage.shape[1]
        self._model = replace(
            first_stage,
            objective=np.zeros(width),
            row_lower=np.r_[first_stage.row_lower, [cut.side for cut in cuts]],
            row_upper=np.r_[first_stage.row_upper, np.full(len(cuts), np.inf)],
            coefficients=sp.vstack([first_stage.coefficients, on_first_stage(cuts, width)], "csr"),
        )
        self._solver: Solver = backend.load(elastic(self._model), relaxed=True, repeated=True)
        self._solver.tune(lp_method="dual")

    def excludes(self, lower: Floats, upper: Floats) -> bool:
        """Whether it is proved that no first stage lies within these bounds."""
        if (lower > upper).any() or (self._model.row_lower > self._model.row_upper).any():
            return True
        self._solver.set_bounds(np.arange(len(lower)), lower, upper)
        if (ray := self._solver.solve().duals) is None:
            return False
        return proves_infeasible(replace(self._model, column_lower=lower, column_upper=upper), ray)
