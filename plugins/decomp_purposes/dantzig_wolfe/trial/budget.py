"""How much of the trial is left: counted in work, or on the clock if the user set a limit."""

from __future__ import annotations

import math
from collections.abc import Callable

from decomp_framework import Context

_WORK = {"fast": 2.0, "normal": 7.0, "thorough": 60.0}


def is_timed(context: Context) -> bool:
    return math.isfinite(context.remaining) and context.settings.effort != "fast"


def seconds_for(context: Context, share: float) -> float:
    """For a solve whose work cannot be counted: about this share of the whole trial."""
    if is_timed(context):
        return share / 4 * context.remaining
    return min(share * _WORK[context.settings.effort], context.remaining)


def work_for(context: Context, share: float) -> float:
    """For a step after the trial: this share of its work, or what a time limit still allows."""
    return min(share * _WORK[context.settings.effort], context.remaining / 3)


class Budget:
    """`share` is the part of a time limit to use. Once `is_moot()`, nothing is left."""

    def __init__(self, context: Context, share: float, is_moot: Callable[[], bool]) -> None:
        self._is_moot = is_moot
        self._context, self.spent, self._is_timed = context, 0.0, is_timed(context)
        self.total = _WORK[context.settings.effort]
        if self._is_timed:
            self.total = share * context.remaining
            self._reserve = context.remaining - self.total

    @property
    def left(self) -> float:
        if self._context.stopped or self._is_moot():
            return 0.0
        if self._is_timed:
            return max(self._context.remaining - self._reserve, 0.0)
        return max(self.total - self.spent, 0.0)
