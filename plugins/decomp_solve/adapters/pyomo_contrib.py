"""The solver for Pyomo's new interface, `pyomo.contrib.solver`."""

from __future__ import annotations

import io
from collections.abc import Sequence
from contextlib import ExitStack, redirect_stderr
from datetime import UTC, datetime
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.common.config import ConfigValue
from pyomo.contrib.solver.common import util
from pyomo.contrib.solver.common.base import Availability, SolverBase
from pyomo.contrib.solver.common.config import BranchAndBoundConfig
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.solution_loader import SolutionLoader

from ..answer import Answer
from .options import as_keywords
from .pyomo_loading import load_suffixes, solve_pyomo, version
from .solving import reduced_costs

_CONDITIONS = {
    "optimal": TerminationCondition.convergenceCriteriaSatisfied,
    "infeasible": TerminationCondition.provenInfeasible,
    "unbounded": TerminationCondition.unbounded,
    "time limit": TerminationCondition.maxTimeLimit,
    "interrupted": TerminationCondition.interrupted,
}


class ContribSolver(SolverBase):  # type: ignore[misc]
    """Its `solver_options` are the keywords of `solve`, and `extra_info.answer` has the answer."""

    CONFIG = BranchAndBoundConfig()
    CONFIG.declare("warmstart", ConfigValue(False, bool, "Start from the variables' values."))

    def available(self) -> Any:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return version()

    def solve(self, model: Any, **keywords: Any) -> Any:
        began = datetime.now(UTC)
        config = self.config(value=keywords, preserve_implicit=True)
        limits = {"time_limit": config.time_limit, "threads": config.threads}
        gaps = {"gap": config.rel_gap, "absolute_gap": config.abs_gap}
        options = as_keywords(config.solver_options.value(), limits, gaps)
        with ExitStack() as streams:
            if config.tee:
                streams.enter_context(redirect_stderr(_Tee(config.tee)))
                options.setdefault("progress", True)
            answer = solve_pyomo(model, options, verbose=False, warmstart=config.warmstart)
        print(answer.message, file=_Tee(config.tee))
        results = self._results(answer, model)
        results.solver_config, results.timing_info.start_timestamp = config, began
        # These errors are this interface's way to say that the model's values are not new.
        if config.raise_exception_on_nonoptimal_result and answer.status != "optimal":
            raise util.NoOptimalSolutionError
        if config.load_solutions:
            if answer.values is None:
                raise util.NoFeasibleSolutionError
            results.solution_loader.load_solution()
        return results

    def _results(self, answer: Answer, model: Any) -> Any:
        results = Results()
        results.solver_name, results.solver_version = self.name, version()
        ending = answer.stopped or answer.status
        results.termination_condition = _CONDITIONS.get(ending, TerminationCondition.unknown)
        if answer.values is not None:
            is_optimal = answer.status == "optimal"
            results.solution_status = SolutionStatus["optimal" if is_optimal else "feasible"]
        results.incumbent_objective, results.objective_bound = answer.objective, answer.bound
        results.solution_loader = _Loader(answer, model)
        results.timing_info.wall_time = answer.seconds
        results.extra_info.answer = answer
        return results


class _Tee(io.StringIO):
    """Passes text on to each of Pyomo's streams."""

    def __init__(self, streams: Sequence[Any]) -> None:
        super().__init__()
        self._streams = streams

    def write(self, text: str) -> int:
        for stream in self._streams:
            stream.write(text)
            stream.flush()
        return len(text)


class _Loader(SolutionLoader):  # type: ignore[misc]
    def __init__(self, answer: Answer, model: Any) -> None:
        self._answer, self._pyomo_model = answer, model

    def get_number_of_solutions(self) -> int:
        return int(self._answer.values is not None)

    def get_vars(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        if self._answer.values is None:
            raise util.NoSolutionError
        return _chosen(ComponentMap(self._answer.by_variable()), vars_to_load)

    def get_duals(self, cons_to_load: Sequence[Any] | None = None) -> dict[Any, float]:
        matrix, duals = self._answer.matrix, self._answer.duals
        if matrix is None or duals is None:
            raise util.NoDualsError
        every = ComponentMap(zip(matrix.constraints, duals.tolist(), strict=True))
        return dict(_chosen(every, cons_to_load))

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        matrix, duals = self._answer.matrix, self._answer.duals
        if matrix is None or duals is None:
            raise util.NoReducedCostsError
        every = ComponentMap(zip(matrix.variables, reduced_costs(matrix, duals), strict=True))
        return _chosen(every, vars_to_load)

    def load_import_suffixes(self) -> None:
        load_suffixes(self._answer, self._pyomo_model)


def _chosen(every: Any, wanted: Sequence[Any] | None) -> Any:
    return every if wanted is None else ComponentMap((part, every[part]) for part in wanted)
