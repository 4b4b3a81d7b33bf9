"""Runs a step on a thread of its own, so that the time limit and Ctrl-C always hold."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import TypeVar

from ..toolkit.compile_watch import now
from . import STEP_THREAD
from .clock import Clock

T = TypeVar("T")

_TICK = 0.05
_GRACE_SECONDS = 0.5
_GRACE_SHARE = 0.05
_LONGEST_GRACE = 3.0


def supervise(
    step: Callable[[], T], instead: Callable[[], T], clock: Clock, tick: Callable[[], None]
) -> T:
    """What `step` returns; or `instead`, if it is still busy a moment after the clock's stop."""
    outcome: Future[T] = Future()
    finished = threading.Event()

    def work() -> None:
        try:
            outcome.set_result(step())
        except BaseException as error:
            outcome.set_exception(error)
        finished.set()

    grace = min(max(_GRACE_SECONDS, _GRACE_SHARE * (clock.limit or 0)), _LONGEST_GRACE)

    def wait(until: float) -> None:
        give_up = math.inf
        while now() < give_up and time.monotonic() < until and not finished.wait(_TICK):
            tick()
            if clock.stopped:
                give_up = min(give_up, now() + grace)

    thread = threading.Thread(target=work, name=STEP_THREAD, daemon=True)
    try:
        # Ctrl-C can come while `start` waits for the thread, which may be well under way by then.
        thread.start()
        wait(math.inf)
    except KeyboardInterrupt:
        if not clock.stopped:
            clock.stop("interrupted")
            with suppress(KeyboardInterrupt):
                wait(time.monotonic() + grace)  # `now` stands still while Numba compiles
    if not finished.is_set():
        return instead()
    thread.join()
    return outcome.result()
