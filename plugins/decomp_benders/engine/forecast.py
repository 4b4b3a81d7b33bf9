"""How much work an LP still needs, if each round shrinks its gap by the same factor.

That factor starts as a guess from the master's shape, and gives way to the one observed.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable

from .two_stage import TwoStage

_BEST_RATE = math.log(2)
"""A round halves the gap if it brings a cut for each of the master's columns."""
_WEIGHT_OF_GUESS = 10
"""In rounds. The first real ones often gain little, and the last ones much."""
_RECENT_ROUNDS = 3
"""These tell what a round costs. The first is left out, since it has no bases to start from."""


class Forecast:
    def __init__(self, stages: TwoStage, aim: float, post: Callable[[float], None]) -> None:
        cuts_per_column = len(stages.groups) / max(stages.master.shape[1], 1)
        self._guess = _BEST_RATE * math.sqrt(min(cuts_per_column, 1))
        self._aim, self._post = max(aim, 1e-9), post
        self._times: list[float] = []

    def note(self, gap: float) -> None:
        """After each round."""
        self._times.append(time.process_time())
        recent, gap = self._times[-1 - _RECENT_ROUNDS :], min(gap, 1.0)
        if len(recent) > 1 and gap > self._aim:
            gained = _WEIGHT_OF_GUESS * self._guess - math.log(gap)
            rate = gained / (_WEIGHT_OF_GUESS + len(self._times))
            seconds_a_round = (recent[-1] - recent[0]) / (len(recent) - 1)
            self._post(seconds_a_round * math.log(gap / self._aim) / rate)
