"""`SolverFactory("decomp")`."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Mapping
from importlib import metadata
from typing import Any

from pyomo.core.base.block import BlockData
from pyomo.core.base.suffix import active_import_suffix_generator
from pyomo.core.staleflag import StaleFlagManager
from pyomo.opt import OptSolver, SolverFactory

from decomp_framework import DecompWarning, InputError

from ..answer import Answer
from .pyomo_results import results_of, solution_of
from .solving import reduced_costs, solve_live

_NAME = "decomp"


def register_with_pyomo() -> None:
    """Make `SolverFactory("decomp")` work. Pyomo does not look for solvers in other packages."""
    SolverFactory.register(_NAME, doc="LP and MIP by decomposition")(PyomoSolver)


class PyomoSolver(OptSolver):  # type: ignore[misc]
    """Its `options` are the keywords of `solve`, and `answer` is that of its last solve."""

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**{"type": _NAME, **keywords})
        self.answer: Answer | None = None

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, re.findall(r"\d+", metadata.version("decomp-framework"))[:3]))

    def has_capability(self, cap: str) -> bool:
        return cap in ("linear", "integer", "sos1", "sos2")

    def warm_start_capable(self) -> bool:
        return True

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        timelimit: float | None = None,
        options: Mapping[str, Any] | None = None,
        options_string: str = "",
        load_solutions: bool = True,
        warmstart: bool = False,
        suffixes: Iterable[str] | None = None,
        keepfiles: bool = False,
        symbolic_solver_labels: bool = False,
    ) -> Any:
        """Solve a model or block, and return Pyomo's `SolverResults`.

        The last three keywords change nothing: no file is written, and known duals always come.
        """
        if not isinstance(model, BlockData):
            kind = type(model).__name__
            raise InputError(f"This solver takes a model or block of pyomo.environ, not a {kind}.")
        # The options of one call must not stay for the next.
        once = PyomoSolver(options=self.options)
        for more in (options or {}, options_string, {"time_limit": timelimit}):
            once.set_options(more)
        start_of = (lambda x: x.value) if warmstart else None
        self.answer = answer = solve_live(model, dict(once.options), log=tee, start_of=start_of)
        results = results_of(answer, self.name)
        if load_solutions:
            _load_values(answer)
            _load_suffixes(answer, model)
        elif answer.values is not None:
            results.solution.insert(solution_of(answer))
        return results


def _load_values(answer: Answer) -> None:
    """As after any solve, a variable that got no value is marked as stale."""
    StaleFlagManager.mark_all_as_stale()
    if answer.values is not None:
        for x, value in answer.by_variable():
            if not x.fixed:
                x.set_value(value, skip_validation=True)
    StaleFlagManager.mark_all_as_stale(delayed=True)


def _load_suffixes(answer: Answer, model: Any) -> None:
    wanted = dict(active_import_suffix_generator(model))
    for suffix in wanted.values():
        suffix.clear_all_values()
    matrix, duals = answer.matrix, answer.duals
    if not (wanted.keys() & {"dual", "rc"} and matrix and matrix.model):
        return
    if duals is not None:
        if "dual" in wanted:
            wanted["dual"].update(zip(matrix.constraints, duals.tolist(), strict=True))
        if "rc" in wanted:
            wanted["rc"].update(zip(matrix.variables, reduced_costs(matrix, duals), strict=True))
    elif answer.status == "optimal" and matrix.model.is_linear and not matrix.model.integer.any():
        note = (
            f"The solution by {answer.solution_by} has no duals, so the model's suffixes are "
            "empty. The option strategies='plain' gives them."
        )
        warnings.warn(note, DecompWarning, stacklevel=3)
