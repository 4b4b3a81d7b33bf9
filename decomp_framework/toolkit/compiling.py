"""Numba compilation for every plugin: cached, announced, and kept off the clock."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from functools import cache, partial
from typing import Any, TypeVar, cast

__all__ = ["compiled", "compiling", "in_place", "inlined", "now", "subroutine"]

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


def now() -> float:
    """Seconds on a clock that stands still during the one-off compilation."""
    return time.monotonic() - compiling.seconds()


@cache
def _numba() -> Any:
    import numba.extending
    from numba.core import event

    methods = {"on_start": compiling.on_start, "on_end": compiling.on_end}
    event.register("numba:compile", type("Listener", (event.Listener,), methods)())
    return numba


def compiled(function: F) -> F:
    """`numba.njit(cache=True, nogil=True)` that keeps the function's type for mypy.

    Beside a read-only install, Numba caches in the user's cache folder. If that is read-only too,
    the function is compiled in each process.
    """
    return _cached(function)


def in_place(function: F) -> F:
    """`compiled` for a function that makes no array, so its caller passes in all that it fills.

    It needs none of Numba's runtime, and so compiles and loads faster.
    """
    dispatcher = _cached(function, _nrt=False)
    # Numba imports its whole compiler before it reads the cache, which is a fifth of a short run.
    # The step after that is private: a Numba without it loads in the usual way.
    store: Any = getattr(dispatcher, "_cache", None)
    if load := getattr(store, "_load_overload", None):
        store.load_overload = partial(_unless_locked, load)
    return dispatcher


def inlined(function: F) -> F:
    """A helper that only compiled code can call, and that makes no array. It costs no call."""
    # Unlike `njit`, this does not compile the helper again for each constant that it is given.
    register = _numba().extending.register_jitable
    return cast(F, register(forceinline=True, _nrt=False, error_model="numpy")(function))


def subroutine(function: F) -> F:
    """`inlined` for a long helper, or one with many callers: LLVM decides whether to call it."""
    return cast(F, _numba().extending.register_jitable(_nrt=False, error_model="numpy")(function))


def _unless_locked(load: Callable[..., object], *arguments: object) -> object:
    try:
        return load(*arguments)
    except PermissionError:  # on Windows, while another process writes the cache
        return None


def _cached(function: F, **flags: bool) -> F:
    try:
        return cast(F, _numba().njit(cache=True, **flags, **_FLAGS)(function))
    except RuntimeError:
        return cast(F, _numba().njit(**flags, **_FLAGS)(function))
