"""An LP in SCIP's LP solver, which unlike SCIP itself keeps a basis and gives all duals."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pyscipopt
import scipy.sparse as sp
from pyscipopt import SCIP_LPPARAM

from decomp_framework import Model, Outcome, Solution
from decomp_toolkit.engines import Columns, Engine, Floats, Indices, Rows, Run

# The LP solver has no callback and holds Python's lock, so it runs this many iterations at a time.
# Fewer would stop it sooner, and factorise the basis more often.
_ITERATIONS_AT_ONCE = 500
_TOLERANCE = 1e-7
_PRECISE_TOLERANCE = 1e-9


class _Basis(NamedTuple):
    columns: list[int]
    rows: list[int]


class LpEngine(Engine):
    def __init__(self, model: Model, *, repeated: bool, precise: bool, seed: int) -> None:
        self._lp = lp = pyscipopt.LP()
        self._offset, self._has_basis = model.offset, False
        lp.setIntParam(SCIP_LPPARAM.PRESOLVING, not repeated)
        lp.setIntParam(SCIP_LPPARAM.RANDOMSEED, seed % 2**31)
        lp.setIntParam(SCIP_LPPARAM.LPITLIM, _ITERATIONS_AT_ONCE)
        lp.setIntParam(SCIP_LPPARAM.TIMING, 2)  # the wall clock
        for tolerance in (SCIP_LPPARAM.FEASTOL, SCIP_LPPARAM.DUALFEASTOL):
            lp.setRealParam(tolerance, _PRECISE_TOLERANCE if precise else _TOLERANCE)
        if rows := len(model.row_lower):
            self.add_rows(Rows(sp.csr_array((rows, 0)), model.row_lower, model.row_upper))
        entries = model.coefficients.tocsc()
        self.add_columns(Columns(entries, model.objective, model.column_lower, model.column_upper))

    def _limits(self, values: Floats) -> Any:
        return np.clip(values, -self._lp.infinity(), self._lp.infinity()).tolist()

    def set_costs(self, columns: Indices, costs: Floats, offset: float) -> None:
        self._offset = offset
        for column, cost in zip(columns.tolist(), costs.tolist(), strict=True):
            self._lp.chgObj(column, cost)

    def set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        for change in zip(columns.tolist(), self._limits(lower), self._limits(upper), strict=True):
            self._lp.chgBound(*change)

    def add_rows(self, rows: Rows) -> None:
        sides = self._limits(rows.lower), self._limits(rows.upper)
        self._lp.addRows(_entries(rows.coefficients), *sides)

    def add_columns(self, columns: Columns) -> None:
        bounds = self._limits(columns.lower), self._limits(columns.upper)
        self._lp.addCols(_entries(columns.coefficients), columns.costs.tolist(), *bounds)

    def remove_columns(self, columns: Indices) -> None:
        for first, last in _stretches_from_the_end(columns):
            self._lp.delCols(first, last)

    def basis(self) -> object:
        return _Basis(*self._lp.getBase()) if self._has_basis else None

    def set_basis(self, basis: object) -> None:
        shape = self._lp.ncols(), self._lp.nrows()
        if isinstance(basis, _Basis) and tuple(map(len, basis)) == shape:
            self._lp.setBase(*basis)

    def run(self, run: Run) -> Solution:
        lp, iterations, outcome = self._lp, 0, None
        while outcome is None:
            outcome = self._advance(run)
            iterations += lp.getNIterations()
        self._has_basis = outcome is Outcome.OPTIMAL
        if outcome is not Outcome.OPTIMAL:
            return Solution(outcome, -math.inf, iterations=iterations)
        objective = lp.getObjVal() + self._offset
        values, duals = np.array(lp.getPrimal()), np.array(lp.getDual())
        return Solution(outcome, objective, objective, values, duals, iterations=iterations)

    def _advance(self, run: Run) -> Outcome | None:
        """Some more iterations, and the outcome if they were the last."""
        lp = self._lp
        lp.setRealParam(SCIP_LPPARAM.LPTILIM, min(max(run.seconds, 1e-3), lp.infinity()))
        try:
            lp.solve(dual=run.lp_method != "primal")
        except MemoryError:
            raise
        except Exception:  # PySCIPOpt has no narrower class for numerical trouble
            return Outcome.FAILED
        if lp.isOptimal():
            return Outcome.OPTIMAL
        if lp.getDualRay() is not None:
            return Outcome.INFEASIBLE
        if run.must_stop() or not run.seconds:
            return Outcome.LIMIT
        # No status can be asked for. Any other end is settled by a point and a ray.
        return None if lp.getNIterations() >= _ITERATIONS_AT_ONCE else Outcome.UNBOUNDED


def _entries(lines: Any) -> list[list[tuple[int, float]]]:
    """The (index, value) pairs of each line of a compressed array."""
    pairs = list(zip(lines.indices.tolist(), lines.data.tolist(), strict=True))
    return [pairs[first:end] for first, end in pairwise(lines.indptr.tolist())]


def _stretches_from_the_end(indices: Indices) -> list[tuple[int, int]]:
    stretches = np.split(indices, np.flatnonzero(np.diff(indices) > 1) + 1)
    return [(int(stretch[0]), int(stretch[-1])) for stretch in reversed(stretches)]
