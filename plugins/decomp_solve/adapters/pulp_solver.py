"""`problem.solve(Decomp())`, for PuLP 3 and 4."""

from __future__ import annotations

import math
from typing import Any

from decomp_framework import InputError

from ..answer import Answer
from .options import as_keywords
from .solving import reduced_costs, solve_live

try:
    import pulp
    from pulp import LpSolver
except ModuleNotFoundError:  # `from decomp_solve import *` must work without PuLP
    pulp, LpSolver = None, object

_STATUSES_OF_PULP_4 = {
    "optimal": "Optimal",
    "feasible": "Stopped",
    "infeasible": "Infeasible",
    "unbounded": "Unbounded",
    "unknown": "NotSolved",
    "time limit": "TimeLimit",
    "interrupted": "Interrupted",
}
_STATUSES_OF_PULP_3 = {
    "optimal": ("LpStatusOptimal", "LpSolutionOptimal"),
    "feasible": ("LpStatusOptimal", "LpSolutionIntegerFeasible"),  # as its own solvers say
    "infeasible": ("LpStatusInfeasible", "LpSolutionInfeasible"),
    "unbounded": ("LpStatusUnbounded", "LpSolutionUnbounded"),
    "unknown": ("LpStatusNotSolved", "LpSolutionNoSolutionFound"),
}


class Decomp(LpSolver):  # type: ignore[misc]
    """A solver for PuLP. Further keywords are those of `solve`, or options of the back end.

    `answer` is that of its last solve.
    """

    name = "decomp"

    def __init__(
        self,
        *,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        gapRel: float | None = None,
        gapAbs: float | None = None,
        threads: int | None = None,
        logPath: str | None = None,
        warmStart: bool = False,
        **keywords: Any,
    ) -> None:
        if pulp is None:
            raise InputError("Decomp is a solver for PuLP, which is missing: pip install pulp")
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit)
        given: dict[str, Any] = {"gapRel": gapRel, "gapAbs": gapAbs, "threads": threads}
        given |= {"logPath": logPath, "warmStart": warmStart, **keywords}
        self.optionsDict = {key: value for key, value in given.items() if value is not None}
        self.answer: Answer | None = None

    def available(self) -> bool:
        return True

    def copy(self) -> Decomp:
        """PuLP's own would lose the limits and the keywords."""
        return type(self)(mip=self.mip, msg=self.msg, timeLimit=self.timeLimit, **self.optionsDict)

    def actualSolve(self, lp: Any) -> Any:
        """What `problem.solve` calls and returns: statistics in PuLP 4, and a status before."""
        if hasattr(pulp, "LpSolveStats"):
            began = pulp.apis.core.clocks()
            answer = self._solve(lp)
            status = pulp.LpSolveStatus[_STATUSES_OF_PULP_4[answer.stopped or answer.status]]
            is_solved = answer.values is not None
            return self.buildStats(lp, status, is_solved, start=began, best_bound=answer.bound)
        names = _STATUSES_OF_PULP_3[self._solve(lp).status]
        lp.assignStatus(*(getattr(pulp, name) for name in names))
        return lp.status

    def _solve(self, problem: Any) -> Answer:
        options = dict(self.optionsDict)
        start_of = (lambda x: x.varValue) if options.pop("warmStart", False) else None
        keywords = as_keywords({"time_limit": self.timeLimit}, options)
        self.answer = solve_live(
            problem, keywords, verbose=self.msg, start_of=start_of, relaxed=not self.mip
        )
        _load(self.answer, problem)
        return self.answer


def _load(answer: Answer, problem: Any) -> None:
    for x in problem.variables():
        _forget(x, "varValue", "dj")
    # Before PuLP 3.3 this is a mapping.
    every = problem.constraints() if callable(problem.constraints) else problem.constraints.values()
    for row in every:
        _forget(row, "pi", "slack")
    if not (matrix := answer.matrix) or answer.values is None:
        return
    for x, value in answer.by_variable():
        x.varValue = value
    for at, row in enumerate(matrix.constraints):
        if isinstance(row, pulp.LpConstraint):  # and not an SOS
            row.slack = 0.0 - row.value()
            if answer.duals is not None:
                row.pi = float(answer.duals[at])
    if answer.duals is not None:
        for x, cost in zip(matrix.variables, reduced_costs(matrix, answer.duals), strict=True):
            x.dj = cost


def _forget(part: Any, *attributes: str) -> None:
    """Nothing may stay from an earlier solve. Where PuLP 4 ignores a None, NaN must do."""
    for attribute in attributes:
        setattr(part, attribute, None)
        if getattr(part, attribute) is not None:
            setattr(part, attribute, math.nan)
