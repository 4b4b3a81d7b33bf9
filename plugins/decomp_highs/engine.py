"""One minimisation in HiGHS."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import highspy
import numpy as np

from decomp_framework import InputError, Model, Solution
from decomp_toolkit.engines import Columns, Engine, Floats, Indices, Rows, Run
from decomp_toolkit.engines.run import NearOptimum

from .callbacks import subscribe
from .library import cross_over, has_hipo, new_highs, on_own_threads
from .reading import read_solution

_ERROR = highspy.HighsStatus.kError
_BY_ROW = int(highspy.MatrixFormat.kRowwise)
_MINIMISE = int(highspy.ObjSense.kMinimize)
_DUAL_SIMPLEX = 1
_PRIMAL_SIMPLEX = 4
_DEVEX = 1
_MOST_DEVEX_ROWS = 5000
"""Its weights cost nothing to set up. Only the long solves of a larger LP pay back better ones."""
_NO_LIMIT = 2**31 - 1
_ALWAYS = {
    "small_matrix_value": 1e-12,
    "large_matrix_value": math.inf,
    "mip_improving_solution_save": True,
}
# On a small MIP these cost more than the search. An older HiGHS ignores those that it lacks.
_REPEATED_MIP = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_find_analytic_centre": False,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
}
_REPEATED_LP = {"presolve": "off"}  # it would throw the basis away
_PRECISE_MIP = {"mip_abs_gap": 0.0, "mip_feasibility_tolerance": 1e-8}
_PRECISE_LP = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}
_METHOD = {"solver", "simplex_strategy", "run_crossover"}
_SIMPLEX = {
    "primal": {"solver": "simplex", "simplex_strategy": _PRIMAL_SIMPLEX},
    "dual": {"solver": "simplex", "simplex_strategy": _DUAL_SIMPLEX},
}
_CROSSOVER_FROM = (1, 16)
"""An older HiGHS refuses a point that is not exactly complementary."""


class HighsEngine(Engine):
    def __init__(
        self, model: Model, *, repeated: bool, precise: bool, seed: int, options: Mapping[str, Any]
    ) -> None:
        self._highs = new_highs()
        self._options: dict[str, object] = {}
        self._is_repeated = repeated
        self._integer, self._is_mip = model.integer, bool(model.integer.any())
        self._set(_ALWAYS | {"random_seed": seed % 2**31})
        if repeated:
            self._set(_REPEATED_MIP if self._is_mip else _REPEATED_LP)
        self._set(options)
        if precise:
            self._set(_PRECISE_MIP if self._is_mip else _PRECISE_LP)
        # The user's choice of a method is not for an LP that lives on its basis.
        self._users_method = {} if repeated else {k: options[k] for k in _METHOD & options.keys()}
        bounds = _rounded_inwards(model.column_lower, model.column_upper, model.integer)
        entries = model.coefficients
        status = self._highs.passModel(
            *(model.shape[1], model.shape[0], entries.nnz, _BY_ROW, _MINIMISE, model.offset),
            *(model.objective, *bounds, model.row_lower, model.row_upper),
            *(_int32(entries.indptr), _int32(entries.indices), entries.data, _int32(model.integer)),
        )
        _checked(status)

    def _set(self, options: Mapping[str, object]) -> None:
        for name, value in options.items():
            if self._options.get(name) != value:  # HiGHS searches its whole list for each name
                self._options[name] = value
                self._highs.setOptionValue(name, value)

    def set_costs(self, columns: Indices, costs: Floats, offset: float) -> None:
        _checked(self._highs.changeColsCost(len(columns), _int32(columns), costs))
        self._highs.changeObjectiveOffset(offset)

    def set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        if self._is_mip:
            lower, upper = _rounded_inwards(lower, upper, self._integer[columns])
        _checked(self._highs.changeColsBounds(len(columns), _int32(columns), lower, upper))

    def add_rows(self, rows: Rows) -> None:
        entries = _entries(rows.coefficients)
        _checked(self._highs.addRows(len(rows.lower), rows.lower, rows.upper, *entries))

    def add_columns(self, columns: Columns) -> None:
        coefficients, costs, lower, upper = columns
        _checked(self._highs.addCols(len(costs), costs, lower, upper, *_entries(coefficients)))
        self._integer = np.concatenate([self._integer, np.zeros(len(costs), bool)])

    def remove_columns(self, columns: Indices) -> None:
        _checked(self._highs.deleteCols(len(columns), _int32(columns)))
        self._integer = np.delete(self._integer, columns)
        self.is_stale = self._is_mip and not self._integer.any()

    def basis(self) -> object:
        basis = self._highs.getBasis()
        return basis if basis.valid else None

    def set_basis(self, basis: object) -> None:
        self._highs.setBasis(basis)

    def holds_errors_back(self, run: Run) -> bool:
        return bool(run.stopped or run.progress or run.incoming)

    def run(self, run: Run) -> Solution:
        if self._is_mip:
            self._prepare_mip(run)
        else:
            self._prepare_lp(run)
        highs = self._highs
        events = subscribe(highs, run, self._is_mip)
        try:
            self._set({"threads": run.threads})
            if run.near_optimum:
                self._cross_over(run.near_optimum, run.seconds)
            # An LP's limit is on the time of all runs so far, and a MIP's on this one's.
            self._set({"time_limit": run.seconds + (0.0 if self._is_mip else highs.getRunTime())})
            on_own_threads(highs.run)
        finally:
            for event in events:
                event.clear()
        return read_solution(highs, run, self._is_mip)

    def _prepare_lp(self, run: Run) -> None:
        # A repeated LP mostly gets new costs and columns, which leave its basis feasible.
        method = run.lp_method or ("primal" if self._is_repeated else "dual")
        if method == "interior":
            # On the small, dense LPs that are repeated, HiPO takes 3 to 10 times as long.
            solver = "hipo" if has_hipo() and not self._is_repeated else "ipx"
            self._set({"solver": solver, "run_crossover": "off"} | self._users_method)
            return
        self._set(_SIMPLEX[method])
        if self._users_method and not run.near_optimum:
            self._set(self._users_method | {"run_crossover": "on"})  # a vertex is expected
        if method == "dual" and self._is_repeated and self._highs.getNumRow() <= _MOST_DEVEX_ROWS:
            self._set({"simplex_dual_edge_weight_strategy": _DEVEX})

    def _cross_over(self, near: NearOptimum, seconds: float) -> None:
        """Find a basis. Its status cannot be trusted, so the simplex method goes on from there."""
        highs = self._highs
        if (highs.versionMajor(), highs.versionMinor()) < _CROSSOVER_FROM or not highs.getNumNz():
            return
        point = highspy.HighsSolution()
        point.col_value, point.value_valid = near.values, True
        if near.duals is not None:
            point.row_dual, point.col_dual, point.dual_valid = near.duals, near.reduced_costs, True
        highs.clearSolver()
        self._set({"time_limit": seconds})
        cross_over(highs, point)
        basis = self.basis()
        highs.clearSolver()
        if basis is not None:
            highs.setBasis(basis)

    def _prepare_mip(self, run: Run) -> None:
        self._set(
            {
                "mip_max_nodes": run.nodes or _NO_LIMIT,
                "mip_rel_gap": run.gap,
                "objective_bound": run.ceiling,
                "parallel": "on" if run.threads > 1 else "choose",
            }
        )
        self._highs.clearSolver()  # or the last solution would be taken for a start
        if run.start is not None:
            point = highspy.HighsSolution()
            point.col_value, point.value_valid = run.start, True
            self._highs.setSolution(point)


def _rounded_inwards(lower: Floats, upper: Floats, integer: Any) -> tuple[Floats, Floats]:
    """Some versions of HiGHS go wrong on an integer column with a fractional bound."""
    return (
        np.where(integer, np.ceil(lower - 1e-9), lower),
        np.where(integer, np.floor(upper + 1e-9), upper),
    )


def _int32(indices: Any) -> Any:
    return np.ascontiguousarray(indices, dtype=np.int32)


def _entries(lines: Any) -> tuple[Any, ...]:
    return lines.nnz, _int32(lines.indptr[:-1]), _int32(lines.indices), lines.data


def _checked(status: Any) -> None:
    if status == _ERROR:
        raise InputError("HiGHS refuses this model: a coefficient, cost or bound is out of range.")
