"""Starting HiGHS, and running it beside the user's own uses of it."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from importlib.util import find_spec
from typing import Any

import highspy

_STANDARD_OUTPUT = 1
_starting = threading.Lock()


def new_highs() -> Any:
    """A silent instance."""
    with _starting:
        _load_extras()
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    return highs


@cache
def _load_extras() -> None:
    """With highspy-extras, a process's first instance prints a banner before it can be silenced."""
    if find_spec("highspy_extras") is None:
        return
    with ExitStack() as undo, suppress(OSError):  # there may be no standard output
        kept = os.dup(_STANDARD_OUTPUT)
        undo.callback(os.close, kept)
        undo.callback(os.dup2, kept, _STANDARD_OUTPUT)
        nowhere = os.open(os.devnull, os.O_WRONLY)
        undo.callback(os.close, nowhere)
        os.dup2(nowhere, _STANDARD_OUTPUT)
        highspy.Highs()


@cache
def has_hipo() -> bool:
    """HiGHS knows this method only if it has found the highspy-extras of its own version."""
    return bool(new_highs().setOptionValue("solver", "hipo") == highspy.HighsStatus.kOk)


def on_own_threads(work: Callable[[], object]) -> None:
    """A run fixes the calling thread's number of threads, and refuses to start with another.

    So that neither ours nor the user's next run is refused, none is left fixed.
    """
    highspy.Highs.resetGlobalScheduler(True)
    try:
        work()
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def cross_over(highs: Any, point: Any) -> None:
    """Only a run starts HiGHS's threads, and without them the crossover of 1.16.0 crashes."""
    empty = new_highs()
    empty.setOptionValue("threads", highs.getOptionValue("threads")[1])
    on_own_threads(lambda: (empty.run(), highs.crossover(point)))
