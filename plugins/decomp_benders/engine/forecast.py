"""How much work an LP still needs, if its gap goes on shrinking by the same factor each second."""

from __future__ import annotations

import math
import time
from collections.abc import Callable

_FEWEST_ROUNDS = 4
_WIDEST_GAP = 0.05
"""A wider one says little about the rest of the way."""


class Forecast:
    def __init__(self, aim: float, post: Callable[[float], None]) -> None:
        self._aim, self._post = aim, post
        self._history: list[tuple[float, float]] = []

    def note(self, gap: float) -> None:
        if not 0 < self._aim < gap < math.inf:
            return
        self._history.append((now := time.process_time(), gap))
        then, earlier_gap = self._history[(len(self._history) - 1) // 2]
        if len(self._history) >= _FEWEST_ROUNDS and gap < min(earlier_gap, _WIDEST_GAP):
            self._post((now - then) * math.log(gap / self._aim) / math.log(earlier_gap / gap))
