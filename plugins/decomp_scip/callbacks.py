"""What goes between SCIP and the caller in mid-solve."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, SCIP_HEURTIMING, SCIP_RESULT, SCIP_STAGE

from decomp_toolkit.engines import Floats, Rows, Run

from .problem import Problem

_EVENTS = (
    SCIP_EVENTTYPE.PRESOLVEROUND
    | SCIP_EVENTTYPE.LPEVENT
    | SCIP_EVENTTYPE.NODEFOCUSED
    | SCIP_EVENTTYPE.DUALBOUNDIMPROVED
    | SCIP_EVENTTYPE.BESTSOLFOUND
)
# Below all of SCIP's own constraints, so that only otherwise feasible points are separated.
_LAST = -9_000_000
# SCIP checks a point again as it stores it, and at the end.
_REMEMBERED_POINTS = 20


class _Listener:
    """A plugin of SCIP's that serves the current run. SCIP cannot be rid of one once it has it."""

    run: Run

    def __init__(self, problem: Problem) -> None:
        self._problem, self._scip = problem, problem.scip

    @contextmanager
    def _calling_back(self) -> Iterator[None]:
        must_stop = True
        with self.run.in_callback():
            yield
            must_stop = self.run.must_stop()
        if must_stop and self._scip.getStage() in (SCIP_STAGE.PRESOLVING, SCIP_STAGE.SOLVING):
            self._scip.interruptSolve()


class Watcher(_Listener, pyscipopt.Eventhdlr):  # type: ignore[misc]
    """Reports points and bounds, and asks whether to stop."""

    def install(self) -> None:
        self._scip.includeEventhdlr(self, "decomp", "reports progress")

    def eventinit(self) -> None:
        self._scip.catchEvent(_EVENTS, self)

    def eventexec(self, event: Any) -> None:
        scip, run = self._scip, self.run
        with self._calling_back():
            if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
                best = scip.getBestSol()
                run.note_point(self._problem.objective_of(best), self._problem.point_of(best))
            elif self._has_whole_tree(event):
                run.note_bound(proved_bound(scip))

    def _has_whole_tree(self, event: Any) -> bool:
        """As SCIP drops its tree, to restart or to end, it shows what is left as a better bound."""
        scip = self._scip
        if scip.getStage() != SCIP_STAGE.SOLVING:
            return False
        if event.getType() != SCIP_EVENTTYPE.DUALBOUNDIMPROVED:
            return True
        return bool(scip.getNNodes() == 1 and scip.isLT(scip.getDualbound(), scip.getPrimalbound()))


def proved_bound(scip: Any) -> float:
    bound: float = scip.getDualbound()
    return -math.inf if scip.isInfinity(abs(bound)) else bound


class Receiver(_Listener, pyscipopt.Heur):  # type: ignore[misc]
    """Hands SCIP the points that come from outside."""

    def install(self) -> None:
        timing = SCIP_HEURTIMING.BEFORENODE | SCIP_HEURTIMING.DURINGLPLOOP
        self._scip.includeHeur(self, "decomp", "takes points", "D", timingmask=timing)

    def heurexec(self, timing: int, is_node_infeasible: bool) -> dict[str, int]:
        is_stored = False
        with self._calling_back():
            if (point := self.run.incoming_point()) is not None:
                solution = self._problem.solution_at(point, self)
                is_stored = self._scip.trySol(solution, printreason=False)
        return {"result": SCIP_RESULT.FOUNDSOL if is_stored else SCIP_RESULT.DIDNOTFIND}


class Enforcer(_Listener, pyscipopt.Conshdlr):  # type: ignore[misc]
    """Refuses the points that lazy rows cut off, and adds those rows."""

    def install(self) -> None:
        self._scip.includeConshdlr(
            self, "decomp", "lazy rows", 0, _LAST, _LAST, sepafreq=1, needscons=False
        )
        # These reason from the rows that SCIP has, as if there were no others.
        self._scip.setParams(
            {
                "misc/usesymmetry": 0,
                "misc/allowstrongdualreds": False,
                "constraints/components/maxprerounds": 0,
                "constraints/components/propfreq": -1,
            }
        )

    def consinit(self, constraints: Any) -> None:
        self._accepted: deque[bytes] = deque(maxlen=_REMEMBERED_POINTS)
        # A check may not change the problem, so its rows wait for the next separation.
        self._waiting: list[Rows] = []

    def conslock(self, constraint: Any, kind: int, positive: int, negative: int) -> None:
        for column in self._problem.columns:
            variable = self._scip.getTransformedVar(column)
            self._scip.addVarLocksType(variable, kind, positive + negative, positive + negative)

    def conscheck(self, constraints: Any, solution: Any, *how: bool) -> dict[str, int]:
        counts = False
        with self._calling_back():
            counts = self._counts(self._problem.point_of(solution))
        return {"result": SCIP_RESULT.FEASIBLE if counts else SCIP_RESULT.INFEASIBLE}

    def conssepalp(self, constraints: Any, useful: int) -> dict[str, int]:
        result = SCIP_RESULT.DIDNOTFIND
        if self._waiting:
            with self._calling_back():
                self._add_waiting_rows()
                result = SCIP_RESULT.CONSADDED
        return {"result": result}

    def consenfolp(self, constraints: Any, useful: int, is_refused: bool) -> dict[str, int]:
        if is_refused:
            return {"result": SCIP_RESULT.INFEASIBLE}
        result = SCIP_RESULT.CUTOFF  # after an error, which ends the solve
        with self._calling_back():
            if self._counts(self._problem.point_of(None)):
                result = SCIP_RESULT.FEASIBLE
            else:
                self._add_waiting_rows()
                result = SCIP_RESULT.CONSADDED
        return {"result": result}

    def consenfops(
        self, constraints: Any, useful: int, is_refused: bool, is_too_good: bool
    ) -> dict[str, int]:
        if is_too_good:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        return self.consenfolp(constraints, useful, is_refused)

    def _counts(self, point: Floats) -> bool:
        if point.tobytes() in self._accepted:
            return True
        if self._scip.isInfinity(abs(point).max()):
            return False
        rows = self.run.rows_against(point)
        if rows and _cut_off(point, rows, self._scip.feastol()):
            self._waiting.append(rows)
            return False
        self._accepted.append(point.tobytes())
        return True

    def _add_waiting_rows(self) -> None:
        while self._waiting:
            self._problem.add_rows(self._waiting.pop())


def _cut_off(point: Floats, rows: Rows, tolerance: float) -> bool:
    """Rows that hold within SCIP's tolerance would bring the same point back for ever."""
    activity = rows.coefficients @ point
    excess = np.maximum(rows.lower - activity, activity - rows.upper)
    return bool((excess > tolerance * np.maximum(abs(activity), 1.0)).any())
