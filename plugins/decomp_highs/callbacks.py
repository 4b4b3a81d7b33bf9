"""What goes between HiGHS and the caller in mid-solve. HiGHS would swallow an error."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from decomp_toolkit.engines import Run


def subscribe(highs: Any, run: Run, is_mip: bool) -> Iterable[Any]:
    """Listen to the events that the run needs, and return them. Each takes Python's lock."""
    listeners: dict[Any, Callable[[Any, Run], None]] = {}
    if is_mip and (run.stopped or run.progress or run.incoming):
        listeners[highs.cbMipInterrupt] = _on_step
    elif run.stopped:
        listeners[highs.cbSimplexInterrupt] = listeners[highs.cbIpmInterrupt] = _on_step
    if run.progress:
        listeners[highs.cbMipImprovingSolution] = _on_point
    if run.incoming:
        listeners[highs.cbMipUserSolution] = _hand_over_point
    for event, listener in listeners.items():
        event.subscribe(lambda call: call.user_data(call, run), listener)
    return listeners


def _on_step(call: Any, run: Run) -> None:
    must_stop = True
    with run.in_callback():
        if run.progress and math.isfinite(bound := call.data_out.mip_dual_bound):
            run.note_bound(bound)
        must_stop = run.must_stop()
    call.interrupt(must_stop)  # HiGHS keeps the last answer, even into the next run


def _on_point(call: Any, run: Run) -> None:
    with run.in_callback():
        found = call.data_out
        run.note_point(found.objective_function_value, np.array(found.mip_solution))


def _hand_over_point(call: Any, run: Run) -> None:
    call.data_in.user_has_solution = False
    with run.in_callback():
        if (point := run.incoming_point()) is not None:
            call.data_in.setSolution(np.ascontiguousarray(point))
