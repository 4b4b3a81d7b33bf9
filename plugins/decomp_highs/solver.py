"""One model in HiGHS. It is held as a minimisation, and turned back in each `Solution`."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

from decomp_framework import InputError, Model, Outcome, Solution, Solver
from decomp_toolkit.engines.solutions import in_own_sense, unbounded_or_infeasible

from .reading import closed_gap_above, read_solution, watch

_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
_DEVEX, _MOST_DEVEX_ROWS = 1, 5000
"""Its weights cost nothing to set up. Only the long solves of a larger LP pay back better ones."""
_MOST = 2**31 - 1
_ALWAYS = {
    "output_flag": False,
    "threads": 1,
    "small_matrix_value": 1e-12,
    "large_matrix_value": math.inf,
    "mip_improving_solution_save": True,
}
# New costs and columns leave the basis feasible, and presolve would throw it away.
_REPEATED_LP = {"simplex_strategy": _PRIMAL_SIMPLEX, "presolve": "off"}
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
_LP_METHODS: dict[str, dict[str, object]] = {
    "primal": {"solver": "simplex", "simplex_strategy": _PRIMAL_SIMPLEX},
    "dual": {"solver": "simplex", "simplex_strategy": _DUAL_SIMPLEX},
    "interior": {"solver": "ipm", "run_crossover": "off"},
}
_PRECISE = {"mip_abs_gap": 0.0, "mip_feasibility_tolerance": 1e-8}


def _floats(values: ArrayLike) -> NDArray[np.float64]:
    return np.ascontiguousarray(values, dtype=np.float64)


def _indices(values: ArrayLike) -> NDArray[np.int32]:
    return np.ascontiguousarray(values, dtype=np.int32)


def _entries(lines: Any) -> tuple[Any, ...]:
    return lines.nnz, _indices(lines.indptr[:-1]), _indices(lines.indices), _floats(lines.data)


def _checked(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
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


class HighsSolver(Solver):
    def __init__(
        self,
        model: Model,
        *,
        relaxed: bool = False,
        repeated: bool = False,
        precise: bool = False,
        seed: int = 0,
    ) -> None:
        self._sign = -1.0 if model.maximize else 1.0
        self._integer = np.flatnonzero(model.integer & (not relaxed))
        self._highs, self._is_repeated = highspy.Highs(), repeated
        self._incoming: Callable[[], NDArray[np.float64] | None] | None = None
        tuning = (_REPEATED_MIP if len(self._integer) else _REPEATED_LP) if repeated else {}
        self._set(**_ALWAYS, **tuning, **(_PRECISE if precise else {}), random_seed=seed % 2**31)
        lower, upper = _floats(model.column_lower).copy(), _floats(model.column_upper).copy()
        # Some versions of HiGHS go wrong on an integer column with a fractional bound.
        lower[self._integer] = np.ceil(lower[self._integer] - 1e-9)
        upper[self._integer] = np.floor(upper[self._integer] + 1e-9)
        self.add_rows(sp.csr_array((len(model.row_lower), 0)), model.row_lower, model.row_upper)
        self.add_columns(model.coefficients, model.objective, lower, upper)
        self._highs.changeObjectiveOffset(self._sign * model.offset)
        if count := len(self._integer):
            kinds = np.ones(count, dtype=np.uint8)
            self._highs.changeColsIntegrality(count, _indices(self._integer), kinds)

    def _set(self, **options: object) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def set_costs(self, costs: ArrayLike, offset: float | None = None) -> None:
        signed = self._sign * _floats(costs)
        columns = np.arange(len(signed), dtype=np.int32)
        _checked(self._highs.changeColsCost(len(signed), columns, signed))
        if offset is not None:
            self._highs.changeObjectiveOffset(self._sign * offset)

    def set_bounds(self, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        chosen = _indices(columns)
        _checked(self._highs.changeColsBounds(len(chosen), chosen, _floats(lower), _floats(upper)))

    def add_rows(self, coefficients: Any, lower: ArrayLike, upper: ArrayLike) -> None:
        rows = sp.csr_array(coefficients)
        sides = _floats(lower), _floats(upper)
        _checked(self._highs.addRows(rows.shape[0], *sides, *_entries(rows)))

    def add_columns(
        self, coefficients: Any, costs: ArrayLike, lower: ArrayLike, upper: ArrayLike
    ) -> None:
        columns = sp.csc_array(coefficients)
        data = self._sign * _floats(costs), _floats(lower), _floats(upper)
        _checked(self._highs.addCols(columns.shape[1], *data, *_entries(columns)))

    def remove_columns(self, columns: ArrayLike) -> None:
        gone = np.unique(_indices(columns))
        _checked(self._highs.deleteCols(len(gone), gone))
        kept = np.setdiff1d(self._integer, gone)
        self._integer = kept - np.searchsorted(gone, kept)

    def tune(self, *, threads: int = 1, lp_method: str | None = None) -> None:
        self._set(threads=threads)
        if len(self._integer):
            self._set(parallel="on" if threads > 1 else "choose")
        elif lp_method:
            self._set(**_LP_METHODS[lp_method])
            is_small = self._highs.getNumRow() <= _MOST_DEVEX_ROWS
            if lp_method == "dual" and self._is_repeated and is_small:
                self._set(simplex_dual_edge_weight_strategy=_DEVEX)

    def basis(self) -> object:
        basis = self._highs.getBasis()
        return basis if basis.valid else None

    def set_basis(self, basis: object) -> None:
        if basis is not None:
            self._highs.setBasis(basis)

    def take_points(self, source: Callable[[], NDArray[np.float64] | None]) -> None:
        self._incoming = source

    def solve(
        self,
        seconds: float = math.inf,
        *,
        nodes: int | None = None,
        gap: float = 0.0,
        cutoff: float | None = None,
        start: ArrayLike | None = None,
        stopped: Callable[[], bool] | None = None,
        progress: Callable[[Solution], None] | None = None,
    ) -> Solution:
        deadline, is_mip = time.monotonic() + seconds, bool(len(self._integer))
        ceiling = self._sign * cutoff if is_mip and cutoff is not None else math.inf
        if is_mip:
            self._set(mip_max_nodes=nodes or _MOST, mip_rel_gap=gap, objective_bound=ceiling)
            self._highs.clearSolver()  # or the last solution would be taken for a start
            if start is not None:
                point = highspy.HighsSolution()
                point.col_value, point.value_valid = _floats(start), True
                self._highs.setSolution(point)
            if progress:
                watch(self._highs, ceiling, lambda found: progress(in_own_sense(found, self._sign)))
        found = self._run(deadline, stopped, ceiling)
        if is_mip and gap and closed_gap_above(self._highs, ceiling):
            left = deadline - time.monotonic()
            return self.solve(left, nodes=nodes, cutoff=cutoff, stopped=stopped, progress=progress)
        if found.outcome is Outcome.FAILED and not is_mip:
            found = self._run_afresh(deadline, stopped)
        if found.outcome is Outcome.UNBOUNDED:
            found = unbounded_or_infeasible(
                self._model(), lambda other: HighsSolver(other)._run(deadline, stopped)
            )
        return in_own_sense(found, self._sign)

    def _run(
        self, deadline: float, stopped: Callable[[], bool] | None, ceiling: float = math.inf
    ) -> Solution:
        highs, is_mip = self._highs, bool(len(self._integer))
        seconds = 0.0 if stopped and stopped() else max(deadline - time.monotonic(), 0.0)
        # An LP's limit is on the time of all runs so far, and a MIP's on this one's.
        self._set(time_limit=seconds + (0.0 if is_mip else highs.getRunTime()))
        events = [highs.cbMipInterrupt]
        if not is_mip:
            events = [highs.cbSimplexInterrupt, highs.cbIpmInterrupt]
        for event in events:
            # HiGHS keeps the last answer, so without `stopped` another callback must take it back.
            if stopped or event.callbacks:
                event.subscribe(lambda call: call.interrupt(bool(stopped and stopped())))
        if is_mip and self._incoming:
            highs.cbMipUserSolution.subscribe(self._hand_over_point)
        try:
            _run_on_own_threads(highs)
        finally:
            for event in (*events, highs.cbMipImprovingSolution, highs.cbMipUserSolution):
                event.clear()
        at_limit = time.monotonic() >= deadline or bool(stopped and stopped())
        return read_solution(highs, is_mip=is_mip, ceiling=ceiling, at_limit=at_limit)

    def _run_afresh(self, deadline: float, stopped: Callable[[], bool] | None) -> Solution:
        """An LP usually fails from a worn basis, and now and then in the primal simplex method."""
        _, strategy = self._highs.getOptionValue("simplex_strategy")
        self._highs.clearSolver()
        self._set(simplex_strategy=_DUAL_SIMPLEX)
        found = self._run(deadline, stopped)
        self._set(simplex_strategy=strategy)
        return found

    def _hand_over_point(self, call: Any) -> None:
        point = self._incoming() if self._incoming else None
        if point is None:
            call.data_in.user_has_solution = False
        else:
            call.data_in.setSolution(_floats(point))

    def _model(self) -> Model:
        """The minimisation as it stands now."""
        lp = self._highs.getLp()
        stored = lp.a_matrix_
        by_row = stored.format_ == highspy.MatrixFormat.kRowwise
        entries = _floats(stored.value_), _indices(stored.index_), _indices(stored.start_)
        shape = lp.num_row_, lp.num_col_
        vectors = lp.col_cost_, lp.row_lower_, lp.row_upper_, lp.col_lower_, lp.col_upper_
        objective, row_lower, row_upper, lower, upper = map(np.array, vectors)
        return Model(
            objective,
            row_lower,
            row_upper,
            lower,
            upper,
            np.isin(np.arange(lp.num_col_), self._integer),
            lp.offset_,
            coefficients=(sp.csr_array if by_row else sp.csc_array)(entries, shape).tocsr(),
        )
