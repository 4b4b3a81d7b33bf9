"""Numba compilation for every plugin: cached, announced, and kept off the clock."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar, cast

from decomp_framework.toolkit.compile_watch import compiling, now

from .sources import note_source

__all__ = ["compiled", "compiling", "in_place", "inlined", "now", "subroutine"]

F = TypeVar("F", bound=Callable[..., Any])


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

    note_source(function)
    dispatcher = numba.njit(nogil=True, **_options(allocates=allocates))(function)
    if dispatcher is not function:  # it is, under NUMBA_DISABLE_JIT
        _add_cache(dispatcher, needs_runtime=allocates)
    return cast(F, dispatcher)


def _add_cache(dispatcher: Any, *, needs_runtime: bool) -> None:
    """The cache needs Numba's private parts. Where they have changed, each process compiles."""
    try:
        from .store import keep_on_disk

        keep_on_disk(dispatcher, needs_runtime=needs_runtime)
    except Exception as error:
        compiling.not_stored.add(f"the cache, which does not fit this Numba ({error})")


def _helper(function: F, **options: bool) -> F:
    from numba.extending import register_jitable

    note_source(function)
    # Unlike `njit`, this does not compile the helper again for each constant that it is given.
    return cast(F, register_jitable(**options, **_options(allocates=False))(function))


def _options(*, allocates: bool) -> dict[str, Any]:
    _watch_numba()
    savings = {"no_cfunc_wrapper": True, "_nrt": allocates}
    known = {name: value for name, value in savings.items() if name in _numba_options()}
    return {"error_model": "numpy", **known}


@cache
def _numba_options() -> list[str]:
    """The options that this release of Numba knows, of which some are not documented."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return []
    return dir(CPUTargetOptions)


@cache
def _watch_numba() -> None:
    with suppress(ImportError, AttributeError, ValueError):  # compiling then counts as run time
        from numba.core import event

        methods = {"on_start": compiling.on_start, "on_end": compiling.on_end}
        event.register("numba:compile", type("Listener", (event.Listener,), methods)())
