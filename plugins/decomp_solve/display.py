"""A line for each better solution or bound, as the race goes on."""

from __future__ import annotations

import math
from collections.abc import Callable

from .gaps import Gap, relative_gap
from .race.ledger import Step

_VISIBLE_SHARE = 0.02
_QUIET_SECONDS = 2.0
"""A bound that closes less of the gap waits so long for its line. A tree raises it at each node."""


def number(value: float) -> str:
    return f"{value + 0.0:,.10g}" if math.isfinite(value) else "none"


def percent(gap: float) -> str:
    if gap == math.inf:
        return ""
    return f"{100 * gap:.1g}%" if 1e-6 <= gap < 1e-4 else f"{gap:.2%}"


class Lines:
    """`factor` turns the board's values into the user's."""

    def __init__(self, factor: float, gap: Gap, show: Callable[[str], None]) -> None:
        self._factor, self._gap, self._show = factor, gap, show
        self._last: Step | None = None

    def __call__(self, step: Step) -> None:
        if step.bound == math.inf:  # the ending says that the model is infeasible
            return
        if self._last is None:
            self._show(_line("seconds", "solution", "bound", "gap", "found by"))
        elif self._can_wait(step, self._last):
            return
        self._last = step
        values = (number(self._factor * value) for value in (step.objective, step.bound))
        gap = percent(relative_gap(step.objective, step.bound))
        found = f"{step.strategy} ({step.kind})"
        self._show(_line(f"{step.seconds:.1f}", *values, gap, found))

    def _can_wait(self, step: Step, last: Step) -> bool:
        if step.kind == "solution" or self._gap.is_closed(step.objective, step.bound):
            return False
        gap = min(last.objective - last.bound, abs(last.bound))
        is_small = step.bound - last.bound < _VISIBLE_SHARE * gap
        return is_small and step.seconds < last.seconds + _QUIET_SECONDS


def _line(*cells: str) -> str:
    return "{:>7} {:>17} {:>17} {:>8}  {}".format(*cells)
