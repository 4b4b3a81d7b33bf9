"""Whether this process is compiling, for how long it has been, and what became of the code."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

__all__ = ["CAN_TAKE_TURNS", "compiling", "now"]

CAN_TAKE_TURNS = sys.platform != "win32"
"""Whether processes that share a cache can wait for each other's machine code."""


class _CompileWatch:
    """Adds up the time that Numba spends compiling. Loading from the cache does not count."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._depth = 0
        self._since = self._total = 0.0
        self.on_cache_miss: list[Callable[[], None]] = []
        """Each is called before a function is compiled into a cache that others can read."""
        self.stored: set[Path] = set()
        """The files of machine code that this process has loaded or written."""
        self.not_stored: set[str] = set()
        """Why machine code could not be written."""

    @property
    def active(self) -> bool:
        return self._depth > 0

    def seconds(self) -> float:
        with self._lock:
            return self._total + (time.monotonic() - self._since if self._depth else 0.0)

    def on_start(self, event: object = None) -> None:
        with self._lock:
            if not self._depth:
                self._since = time.monotonic()
            self._depth += 1

    def on_end(self, event: object = None) -> None:
        with self._lock:
            self._depth -= 1
            if not self._depth:
                self._total += time.monotonic() - self._since

    @contextmanager
    def cache_miss(self, *, writable: bool) -> Iterator[None]:
        """Counts as compiling, even where it is a wait for another process that does."""
        self.on_start()
        try:
            for tell in tuple(self.on_cache_miss) if writable else ():
                tell()
            yield
        finally:
            self.on_end()


compiling = _CompileWatch()


def now() -> float:
    """Seconds on a clock that stands still during the one-off compilation."""
    return time.monotonic() - compiling.seconds()
