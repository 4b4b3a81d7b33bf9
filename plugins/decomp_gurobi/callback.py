"""What goes between Gurobi and the caller in mid-solve."""

from __future__ import annotations

import signal
import threading
from typing import Any

import numpy as np
from gurobipy import GRB

from decomp_toolkit.engines import Run

from .reading import as_bound
from .rows import constraints_of


class Callback:
    """Gurobi calls it only from the thread that solves, however many it uses."""

    def __init__(self, run: Run, variables: list[Any]) -> None:
        self._run, self._variables = run, variables
        self._is_first = True

    def __call__(self, gurobi: Any, where: int) -> None:
        run, must_stop = self._run, True
        with run.in_callback():
            if self._is_first:
                self._is_first = False
                _take_back_ctrl_c()
            if where == GRB.Callback.MIPSOL:
                self._judge_point(gurobi)
            elif where == GRB.Callback.MIP:
                run.note_bound(as_bound(gurobi.cbGet(GRB.Callback.MIP_OBJBND)))
            elif where == GRB.Callback.MIPNODE and (point := run.incoming_point()) is not None:
                gurobi.cbSetSolution(self._variables, point.tolist())
                gurobi.cbUseSolution()
            must_stop = run.must_stop()
        if must_stop:
            gurobi.terminate()

    def _judge_point(self, gurobi: Any) -> None:
        point = np.array(gurobi.cbGetSolution(self._variables))
        if rows := self._run.rows_against(point):
            for constraint in constraints_of(rows, self._variables):
                gurobi.cbLazy(*constraint)
        else:
            self._run.note_point(gurobi.cbGet(GRB.Callback.MIPSOL_OBJ), point)


def _take_back_ctrl_c() -> None:
    """In the main thread, Gurobi's solve sets a handler that prints a line and hides the signal."""
    handler = signal.getsignal(signal.SIGINT)
    if handler is not None and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, handler)
