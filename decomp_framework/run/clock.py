"""When to stop: the time limit and Ctrl-C, as a flag that compiled loops can read."""

from __future__ import annotations

import math
import threading

import numpy as np

from ..toolkit.compile_watch import now

_TICK = 0.02


class Clock:
    """Raises `flag[0]` at its deadline, on `stop`, or when its parent stops."""

    def __init__(self, limit: float | None, parent: Clock | None = None) -> None:
        self.limit = limit
        self.flag = np.zeros(1, dtype=np.uint8)
        self.reason: str | None = None
        self.granted: int | None = None
        """The threads that a race allows just now."""
        self._parent = parent
        self._deadline: float = now() + (math.inf if limit is None else limit)
        self._closed = threading.Event()
        if parent:
            self._deadline = min(self._deadline, parent._deadline)

    def __enter__(self) -> Clock:
        threading.Thread(target=self._watch, daemon=True).start()
        return self

    def __exit__(self, *error: object) -> None:
        self._closed.set()

    def _watch(self) -> None:
        while not self.stopped and not self._closed.wait(_TICK):
            pass

    @property
    def remaining(self) -> float:
        """Seconds until the deadline."""
        return 0.0 if self.stopped else max(self._deadline - now(), 0.0)

    @property
    def stopped(self) -> bool:
        """Whether the work should end now."""
        if self._parent and self._parent.stopped:
            self.stop(self._parent.reason or "")
        elif now() >= self._deadline:
            self.stop("time limit")
        return bool(self.flag[0])

    def shorten(self, seconds: float) -> None:
        """Move the deadline forward."""
        self._deadline -= seconds

    def stop(self, reason: str) -> None:
        """Raise the flag. The first reason given stays."""
        self.reason = self.reason or reason
        self.flag[0] = 1
