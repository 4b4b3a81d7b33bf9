"""One minimisation in HiGHS."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import highspy
import numpy as np

from decomp_framework import InputError, Model, Solution
from decomp_toolkit.engines import Columns, Engine, Floats, Indices, Rows, Run

from .callbacks import subscribe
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
    "output_flag": False,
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
_LP_METHODS: dict[str, dict[str, object]] = {
    "primal": {"solver": "simplex", "simplex_strategy": _PRIMAL_SIMPLEX},
    "dual": {"solver": "simplex", "simplex_strategy": _DUAL_SIMPLEX},
    "interior": {"solver": "ipm", "run_crossover": "off"},
}


class HighsEngine(Engine):
    def __init__(self, model: Model, *, repeated: bool, precise: bool, seed: int) -> None:
        self._highs = highspy.Highs()
        self._options: dict[str, object] = {}
        self._is_repeated = repeated
        self._integer, self._is_mip = model.integer, bool(model.integer.any())
        self._set(_ALWAYS | {"random_seed": seed % 2**31})
        if repeated:
            self._set(_REPEATED_MIP if self._is_mip else _REPEATED_LP)
        if precise:
            self._set(_PRECISE_MIP)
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
        # An LP's limit is on the time of all runs so far, and a MIP's on this one's.
        spent = 0.0 if self._is_mip else self._highs.getRunTime()
        self._set({"threads": run.threads, "time_limit": spent + run.seconds})
        events = subscribe(self._highs, run, self._is_mip)
        try:
            _run_on_own_threads(self._highs)
        finally:
            for event in events:
                event.clear()
        return read_solution(self._highs, run, self._is_mip)

    def _prepare_lp(self, run: Run) -> None:
        # A repeated LP mostly gets new costs and columns, which leave its basis feasible.
        method = run.lp_method or ("primal" if self._is_repeated else "dual")
        self._set(_LP_METHODS[method])
        if method == "dual" and self._is_repeated and self._highs.getNumRow() <= _MOST_DEVEX_ROWS:
            self._set({"simplex_dual_edge_weight_strategy": _DEVEX})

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


def _run_on_own_threads(highs: Any) -> None:
    """A run fixes the calling thread's number of threads, and refuses to start with another.

    So that neither ours nor the user's next run is refused, none is left fixed.
    """
    highspy.Highs.resetGlobalScheduler(True)
    try:
        highs.run()
    finally:
        highspy.Highs.resetGlobalScheduler(True)
