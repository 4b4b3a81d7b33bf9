"""`SolverFactory("decomp")`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from pyomo.opt import OptSolver

from ..answer import Answer
from .options import as_keywords
from .pyomo_loading import load_suffixes, load_values, solve_pyomo, version
from .pyomo_results import results_of, solution_of

_NAME = "decomp"
_DESCRIPTION = "LP and MIP by decomposition"


def register_with_pyomo() -> None:
    """Make `SolverFactory("decomp")` work, that of `pyomo.contrib.solver` too.

    Pyomo does not look for solvers in other packages.
    """
    from pyomo.contrib.solver.common import factory

    from .pyomo_contrib import ContribSolver

    # The new factory enters the second class in the old one.
    factory.SolverFactory.register(_NAME, doc=_DESCRIPTION)(ContribSolver, PyomoSolver)


class PyomoSolver(OptSolver):  # type: ignore[misc]
    """Its `options` are the keywords of `solve`, and `answer` is that of its last solve."""

    def __init__(self, **keywords: Any) -> None:
        solver_options = keywords.pop("solver_options", None)
        super().__init__(**{"type": _NAME, **keywords})
        self.options.update(solver_options or {})
        self.answer: Answer | None = None

    def version(self) -> tuple[int, ...]:
        return version()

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
        solver_options: Mapping[str, Any] | None = None,
        options_string: str = "",
        logfile: str | None = None,
        load_solutions: bool = True,
        warmstart: bool = False,
        suffixes: Iterable[str] | None = None,
        keepfiles: bool = False,
        symbolic_solver_labels: bool = False,
    ) -> Any:
        """Solve a model or block, and return Pyomo's `SolverResults`.

        The last three keywords change nothing: no file is written, and the model's own suffixes
        say what to load.
        """
        parsed = PyomoSolver()  # the options of one call must not stay for the next
        parsed.set_options(options_string)
        limits = {"time_limit": timelimit, "log": logfile}
        keywords = as_keywords(self.options, options, solver_options, parsed.options, limits)
        self.answer = answer = solve_pyomo(model, keywords, verbose=tee, warmstart=warmstart)
        results = results_of(answer, self.name)
        if load_solutions:
            load_values(answer, model)
            load_suffixes(answer, model)
        elif answer.values is not None:
            results.solution.insert(solution_of(answer))
        return results
