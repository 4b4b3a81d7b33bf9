"""One solve: its limits, and the caller's functions that a library's callbacks reach."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from decomp_framework import Outcome, Solution

from .arrays import Floats, Rows, as_rows

Separator = Callable[[Floats], tuple[Any, ArrayLike, ArrayLike] | None]

# More would cost a large model's memory for points that are far from the best.
_KEPT_POINTS = 10
_ROUNDING = 1e-12


class NearOptimum(NamedTuple):
    values: Floats
    duals: Floats | None = None
    reduced_costs: Floats | None = None


@dataclass(eq=False)
class Run:
    """What one solve of a minimisation is asked for, and what it has reported so far."""

    deadline: float
    stopped: Callable[[], bool] | None = None
    threads: int = 1
    lp_method: str | None = None
    nodes: int | None = None
    gap: float = 0.0
    ceiling: float = math.inf
    """Only points below this are sought."""
    start: Floats | None = None
    near_optimum: NearOptimum | None = None
    """An LP's point, from which the simplex method may get its first basis."""
    progress: Callable[[Solution], None] | None = None
    incoming: Callable[[], Floats | None] | None = None
    separate: Separator | None = None
    objective: float = field(default=math.inf, init=False)
    bound: float = field(default=-math.inf, init=False)
    points: deque[Floats] = field(default_factory=lambda: deque(maxlen=_KEPT_POINTS), init=False)
    _error: BaseException | None = field(default=None, init=False)
    _was_stopped: bool = field(default=False, init=False)

    @property
    def seconds(self) -> float:
        """The time that is left."""
        return max(self.deadline - time.monotonic(), 0.0)

    def must_stop(self) -> bool:
        """Whether the caller wants the solve ended, or a callback has failed."""
        if not self._was_stopped:
            self._was_stopped = bool(self._error or (self.stopped and self.stopped()))
        return self._was_stopped

    @property
    def is_cut_short(self) -> bool:
        """Whether the time is up, or `must_stop` has said so."""
        return self._was_stopped or not self.seconds

    def seeks(self, objective: float) -> bool:
        """Whether a value lies below the ceiling by more than rounding."""
        return objective + _ROUNDING * max(abs(objective), 1.0) < self.ceiling

    def note_point(self, objective: float, values: Floats) -> None:
        """Report a feasible point, if it is the best so far."""
        if objective < self.objective and self.seeks(objective):
            self.objective = objective
            self.points.append(values)
            if self.progress:
                self.progress(
                    Solution(Outcome.LIMIT, min(self.bound, objective), objective, values)
                )

    def note_bound(self, bound: float) -> None:
        """Report a proved bound, if it is the best so far."""
        bound = min(bound, self.objective, self.ceiling)
        if self.bound < bound < math.inf:
            self.bound = bound
            if self.progress:
                self.progress(Solution(Outcome.LIMIT, bound))

    def rows_against(self, point: Floats) -> Rows | None:
        """The lazy rows that cut a point off, or None if it counts."""
        rows = self.separate(point) if self.separate else None
        return None if rows is None else as_rows(*rows)

    def incoming_point(self) -> Floats | None:
        """A point from outside, if there is a new one."""
        point = self.incoming() if self.incoming else None
        return None if point is None else np.asarray(point, dtype=np.float64)

    def in_callback(self) -> AbstractContextManager[None]:
        """Keep an error for `in_library`, since a library would print it and carry on."""
        return self  # not a generator, which would slow each simplex iteration

    def __enter__(self) -> None:
        return

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> bool:
        self._error = self._error or error
        return True

    @contextmanager
    def in_library(self) -> Iterator[None]:
        """Around the library's solve: raise afterwards what a callback or Ctrl-C raised."""
        handler = signal.getsignal(signal.SIGINT)
        # Python runs the handler as it enters a callback, before that can catch anything.
        is_guarded = callable(handler) and threading.current_thread() is threading.main_thread()
        if callable(handler) and is_guarded:
            signal.signal(signal.SIGINT, lambda *event: self._call(handler, *event))
        try:
            yield
        finally:
            if is_guarded:
                signal.signal(signal.SIGINT, handler)
        if self._error:
            raise self._error

    def _call(self, function: Callable[..., object], *arguments: object) -> None:
        with self.in_callback():
            function(*arguments)
