"""Numba compilation for every plugin: cached, announced, and kept off the clock."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])

_FLAGS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


class _CompileWatch:
    """Adds up the time that Numba spends compiling. Loading from the cache does not count."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._depth = 0
        self._since = self._total = 0.0

    @property
    def active(self) -> bool:
        return self._depth > 0

    def seconds(self) -> float:
        with self._lock:
            return self._total + (time.monotonic() - self._since if self._depth else 0.0)

    def on_start(self, event: object) -> None:
        with self._lock:
            if not self._depth:
                self._since = time.monotonic()
            self._depth += 1

    def on_end(self, event: object) -> None:
        with self._lock:
            self._depth -= 1
            if not self._depth:
                self._total += time.monotonic() - self._since


compiling = _CompileWatch()


@cache
def _numba() -> Any:
    import numba
    from numba.core import event

    methods = {"on_start": compiling.on_start, "on_end": compiling.on_end}
    event.register("numba:compile", type("Listener", (event.Listener,), methods)())
    return numba


def compiled(function: F) -> F:
    """`numba.njit(cache=True, nogil=True)` that keeps the function's type for mypy.

    Beside a read-only install, Numba caches in the user's cache folder. If that is read-only too,
    the function is compiled in each process.
    """
    try:
        return cast(F, _numba().njit(cache=True, **_FLAGS)(function))
    except RuntimeError:
        return cast(F, _numba().njit(**_FLAGS)(function))


def inlined(function: F) -> F:
    """A helper that only compiled code can call. It is quicker to compile and costs no call."""
    return cast(F, _numba().njit(forceinline=True, no_cpython_wrapper=True, **_FLAGS)(function))
