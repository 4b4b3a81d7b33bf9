"""How much of the trial is left: counted in work, or on the clock if the user set a limit."""

from __future__ import annotations

import math
from collections.abc import Callable

from decomp_framework import Context

_WORK = {"fast": 2.0, "normal": 7.0, "thorough": 60.0}
_SURE_SHARE = 0.05
_SURE_WORK = 0.3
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


class WorkBudget:
    """So much work, unless `is_settled()` says that more cannot change the outcome."""

    def __init__(self, is_settled: Callable[[], bool], total: float = 0.0) -> None:
        self._is_settled, self.total, self.spent = is_settled, total, 0.0

    def is_moot(self, unbooked: float = 0.0) -> bool:
        """Whether to stop early, with so much work done beyond `spent`."""
        return self._is_settled()

    @property
    def left(self) -> float:
        return 0.0 if self.is_moot() else max(self.total - self.spent, 0.0)

    def renew(self, total: float) -> None:
        self.total, self.spent = total, 0.0


class Budget(WorkBudget):
    """A trial's. `share` is the part of a time limit to use. A little work is always sure."""

    def __init__(self, context: Context, share: float, is_settled: Callable[[], bool]) -> None:
        super().__init__(is_settled, _WORK[context.settings.effort])
        self._context, self._is_timed = context, is_timed(context)
        if self._is_timed:
            self.total = share * context.remaining
            self._reserve = context.remaining - self.total

    def is_moot(self, unbooked: float = 0.0) -> bool:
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
