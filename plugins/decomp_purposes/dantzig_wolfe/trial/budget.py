"""How much of the trial is left: counted in work, or on the clock if the user set a limit."""

from __future__ import annotations

import math
from collections.abc import Callable

from decomp_framework import Context

_WORK = {"fast": 2.0, "normal": 7.0, "thorough": 60.0}
_SURE_WORK, _SURE_SHARE = 0.3, 0.05
"""What the blocks get even if the solver needs none: enough for a small model's bound."""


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
    """`share` is the part of a time limit to use.

    After a little work that is sure, `is_settled()` is asked whether more can change the outcome.
    """

    def __init__(self, context: Context, share: float, is_settled: Callable[[], bool]) -> None:
        self._is_settled = is_settled
        self._context, self.spent, self._is_timed = context, 0.0, is_timed(context)
        self.total = _WORK[context.settings.effort]
        if self._is_timed:
            self.total = share * context.remaining
            self._reserve = context.remaining - self.total

    def is_moot(self, unbooked: float = 0.0) -> bool:
        """Whether to stop early, with so much work done beyond `spent`."""
        is_sure = self.spent + unbooked < max(_SURE_WORK, _SURE_SHARE * self.total)
        return not is_sure and self._is_settled()

    @property
    def left(self) -> float:
        if self._context.stopped or self.is_moot():
            return 0.0
        if self._is_timed:
            return max(self._context.remaining - self._reserve, 0.0)
        return max(self.total - self.spent, 0.0)

    def top_up(self, share: float) -> None:
        """Have at least this share of the work left. A time limit cannot be topped up."""
        self.spent = min(self.spent, (1 - share) * self.total)
