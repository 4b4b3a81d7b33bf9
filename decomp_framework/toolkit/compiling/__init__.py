"""Numba compilation for every plugin: cached, announced, and kept off the clock."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

from .sources import note_source
from .watch import compiling, now

__all__ = ["compiled", "compiling", "in_place", "inlined", "now", "subroutine"]

F = TypeVar("F", bound=Callable[..., Any])

_OLDEST_TRIED, _NEWEST_TRIED = (0, 62), (0, 68)  # the releases of Numba that `pipeline` fits


def compiled(function: F) -> F:
    """`numba.njit(nogil=True)` with a cache, which keeps the function's type for mypy.

    The cache notices a change in the function, or in any helper or constant that it uses.
    """
    return _entry_point(function, allocates=True)


def in_place(function: F) -> F:
    """`compiled` for a function that makes no array, so its caller passes in all that it fills.

    It needs none of Numba's runtime, and so compiles and loads faster.
    """
    return _entry_point(function, allocates=False)


def inlined(function: F) -> F:
    """A helper that only compiled code can call, and that makes no array. It costs no call."""
    return _helper(function, forceinline=True)


def subroutine(function: F) -> F:
    """`inlined` for a long helper, or one with many callers: LLVM decides whether to call it."""
    return _helper(function)


def _entry_point(function: F, *, allocates: bool) -> F:
    import numba

    from .store import keep_on_disk

    note_source(function)
    dispatcher = numba.njit(nogil=True, **_options(allocates=allocates))(function)
    if dispatcher is not function:  # it is, under NUMBA_DISABLE_JIT
        keep_on_disk(dispatcher, needs_runtime=allocates)
    return cast(F, dispatcher)


def _helper(function: F, **options: bool) -> F:
    from numba.extending import register_jitable

    note_source(function)
    # Unlike `njit`, this does not compile the helper again for each constant that it is given.
    return cast(F, register_jitable(**options, **_options(allocates=False))(function))


def _options(*, allocates: bool) -> dict[str, Any]:
    import numba

    _watch_numba()
    options: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": allocates}
    if not allocates and _OLDEST_TRIED <= numba.version_info.short <= _NEWEST_TRIED:
        from .pipeline import LeanCompiler

        options["pipeline_class"] = LeanCompiler
    return options


@cache
def _watch_numba() -> None:
    from numba.core import event

    methods = {"on_start": compiling.on_start, "on_end": compiling.on_end}
    event.register("numba:compile", type("Listener", (event.Listener,), methods)())
