"""Runs a method on a thread of its own, so that the time limit and Ctrl-C always hold."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress

from ..extend.clock import now
from ..extend.context import Context, Incumbent
from ..extend.interfaces import Decomposer
from ..extend.problem import Problem
from ..extend.result import Result
from .solving import best_so_far, solve

Watcher = Callable[[Incumbent], None]

_TICK = 0.05
_GRACE_SECONDS = 0.5
_GRACE_SHARE = 0.05


def supervise(
    method: Decomposer, problem: Problem, context: Context, watcher: Watcher | None
) -> Result:
    """The method's result; or its best offer, if it is still busy a moment after the stop."""
    outcome: Future[Result] = Future()
    finished = threading.Event()

    def work() -> None:
        try:
            outcome.set_result(solve(method, problem, context))
        except BaseException as error:
            outcome.set_exception(error)
        finished.set()

    grace = min(max(_GRACE_SECONDS, _GRACE_SHARE * (context.settings.time_limit or 0)), 3.0)

    def wait(until: float) -> None:
        give_up = math.inf
        while now() < give_up and time.monotonic() < until and not finished.wait(_TICK):
            if watcher:
                watcher(context._incumbent)
            if context.stopped:
                give_up = min(give_up, now() + grace)

    try:
        # Ctrl-C can come while `start` waits for the thread, which may be well under way by then.
        threading.Thread(target=work, name="decomp", daemon=True).start()
        wait(math.inf)
    except KeyboardInterrupt:
        if not context.stopped:
            context._clock.stop("interrupted")
            with suppress(KeyboardInterrupt):
                wait(time.monotonic() + grace)  # `now` stands still while Numba compiles
    return outcome.result() if finished.is_set() else best_so_far(context._incumbent, method)
