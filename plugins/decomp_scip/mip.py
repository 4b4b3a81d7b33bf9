"""Whatever is not an LP, in SCIP."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from pyscipopt import SCIP_PARAMSETTING, SCIP_STAGE

from decomp_framework import Model, Outcome, Solution
from decomp_toolkit.engines import Engine, Floats, Indices, Rows, Run

from .callbacks import Enforcer, Receiver, Watcher, proved_bound
from .problem import Problem

_OUTCOMES = {
    "optimal": Outcome.OPTIMAL,
    "gaplimit": Outcome.OPTIMAL,
    "infeasible": Outcome.INFEASIBLE,
    "unbounded": Outcome.UNBOUNDED,
    "inforunbd": Outcome.UNBOUNDED,
    "timelimit": Outcome.LIMIT,
    "nodelimit": Outcome.LIMIT,
    "userinterrupt": Outcome.LIMIT,
    # The user's own options may set these.
    "memlimit": Outcome.LIMIT,
    "sollimit": Outcome.LIMIT,
    "bestsollimit": Outcome.LIMIT,
    "stallnodelimit": Outcome.LIMIT,
    "totalnodelimit": Outcome.LIMIT,
    "restartlimit": Outcome.LIMIT,
}
_ALWAYS = {
    "misc/catchctrlc": False,
    "misc/transsolsorig": False,  # or one solve's points would be the next one's starts
}
# On a small MIP these cost more than the search.
_REPEATED = {"misc/usesymmetry": 0, "presolving/maxrestarts": 0}
# With a narrower one, SCIP may ask more of its LP solver than that can do, which it then prints.
_PRECISE = {"numerics/feastol": 1e-7}


class MipEngine(Engine):
    def __init__(
        self, model: Model, *, repeated: bool, precise: bool, seed: int, options: Mapping[str, Any]
    ) -> None:
        self._problem = Problem(model)
        self._scip = scip = self._problem.scip
        self._costs, self._is_binary = model.objective.copy(), model.binary
        self._is_semicontinuous = model.semicontinuous
        if repeated:
            scip.setPresolve(SCIP_PARAMSETTING.FAST)
            scip.setHeuristics(SCIP_PARAMSETTING.FAST)
            scip.setSeparating(SCIP_PARAMSETTING.FAST)
        scip.setParams(_ALWAYS | (_REPEATED if repeated else {}) | dict(options))
        scip.setParams(_PRECISE if precise else {})
        scip.setParam("randomization/randomseedshift", seed % 2**30)
        self._listeners: dict[type, Any] = {}

    def __del__(self) -> None:
        # SCIP and its plugins refer to each other, and would wait for Python's collector.
        if hasattr(self, "_scip"):
            self._scip.free()

    def set_costs(self, columns: Indices, costs: Floats, offset: float) -> None:
        self._costs[columns] = costs
        self._problem.set_objective(self._costs, offset)

    def set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        outgrows_binary = self._is_binary[columns] & ((lower < 0) | (upper > 1))
        if (self._is_semicontinuous[columns] | outgrows_binary | (lower > upper)).any():
            self.is_stale = True
            return
        bounds = map(self._problem.limits, (lower, upper))
        for column, least, most in zip(columns.tolist(), *bounds, strict=True):
            self._scip.chgVarLb(self._problem.columns[column], least)
            self._scip.chgVarUb(self._problem.columns[column], most)

    def add_rows(self, rows: Rows) -> None:
        self._problem.add_rows(rows)

    def run(self, run: Run) -> Solution:
        scip = self._scip
        self._prepare(run)
        try:
            scip.optimizeNogil()
        except MemoryError:
            raise
        except Exception:  # PySCIPOpt has no narrower class for numerical trouble
            self.is_stale = True
            return Solution(Outcome.FAILED, -math.inf)
        found = self._solution()
        scip.freeTransform()  # only then can the problem be changed
        return found

    def _prepare(self, run: Run) -> None:
        scip = self._scip
        for kind, is_needed in (
            (Watcher, True),
            (Receiver, run.incoming),
            (Enforcer, run.separate),
        ):
            if is_needed and kind not in self._listeners:
                self._listeners[kind] = kind(self._problem)
                self._listeners[kind].install()
        for listener in self._listeners.values():
            listener.run = run
        scip.setObjlimit(min(max(run.ceiling, -scip.infinity()), scip.infinity()))
        if run.start is not None:
            scip.addSol(self._problem.solution_at(run.start))
        seconds = min(run.seconds, scip.infinity())
        scip.setParams(
            {"limits/nodes": run.nodes or -1, "limits/gap": run.gap, "limits/time": seconds}
        )

    def _solution(self) -> Solution:
        scip = self._scip
        outcome = _OUTCOMES.get(scip.getStatus(), Outcome.FAILED)
        has_searched = scip.getStage() in (SCIP_STAGE.SOLVING, SCIP_STAGE.SOLVED)
        iterations, nodes = (scip.getNLPIterations(), scip.getNNodes()) if has_searched else (0, 0)
        objective = values = None
        if outcome in (Outcome.OPTIMAL, Outcome.LIMIT) and scip.getNSols():
            best = scip.getBestSol()
            objective, values = self._problem.objective_of(best), self._problem.point_of(best)
        bound = proved_bound(scip)
        return Solution(outcome, bound, objective, values, iterations=iterations, nodes=nodes)
