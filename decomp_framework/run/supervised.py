"""`Run`: the time limit, Ctrl-C and progress bar of `decomp run`, for any command."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from ..data.errors import Stopped
from ..data.matrix import Matrix
from ..extend import context as interface
from ..extend.result import Result
from ..extend.settings import Settings
from ..toolkit.warming import compiling_ahead
from .clock import Clock
from .context import Context
from .finishing import stamped
from .incumbent import Incumbent
from .progress import watching
from .reading import read_in_time
from .selection import check_settings
from .supervision import supervise

T = TypeVar("T")


class Run:
    """A `with` block in which the clock runs. The keywords are those of `decompose`.

    >>> with Run(time_limit=60) as run:
    ...     matrix = run.read([[1, 0], [0, 1]])
    ...     run.supervise(lambda context: matrix.nonzeros, instead=lambda: None)
    2
    """

    def __init__(self, *, progress: bool = False, **settings: Any) -> None:
        self.settings = Settings.from_keywords(settings)
        self._began, self._clock = time.monotonic(), Clock(self.settings.time_limit)
        self._incumbent, self._shows_progress = Incumbent(ranks=False), progress
        self._source: object = None
        self._open = ExitStack()
        check_settings(self.settings)
        self.context: interface.Context = Context(
            self.settings, _clock=self._clock, _incumbent=self._incumbent
        )

    def __enter__(self) -> Run:
        self._watcher = self._open.enter_context(watching(self._shows_progress))
        self._open.enter_context(self._clock)
        return self

    def __exit__(self, *error: object) -> None:
        self._open.close()

    @property
    def stopped(self) -> str | None:
        """Why the run was cut short, if it was: "time limit", "interrupted", or as `stop` said."""
        return self._clock.reason

    def stop(self, reason: str) -> None:
        """Make `context.stopped` true."""
        self._clock.stop(reason)

    def grant(self, threads: int) -> None:
        """Set `context.threads`, within the setting."""
        self._clock.granted = threads

    def keep_back(self, seconds: float) -> None:
        """End the steps so much before the time limit, as for writing a large file."""
        self._clock.shorten(seconds)

    def read(self, source: object) -> Matrix:
        """`read_matrix`, which raises `Stopped` if the time limit ends the reading."""
        self._source = source
        return read_in_time(source, self.settings, self._clock)

    def supervise(self, step: Callable[[interface.Context], T], instead: Callable[[], T]) -> T:
        """What `step` returns; or `instead`, if it raises `Stopped` or outlasts the stop."""
        tick = partial(self._watcher, self._incumbent) if self._watcher else lambda: None
        try:
            with compiling_ahead(self.settings):
                return supervise(partial(step, self.context), instead, self._clock, tick)
        except Stopped:
            return instead()

    def finish(self, result: Result) -> Result:
        """A result that has its `problem`: verified, with measures, settings, time and source."""
        result = replace(result, settings=self.settings)
        return stamped(result, self._source, self._began, self._clock)
