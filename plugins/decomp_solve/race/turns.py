"""Who has the threads: each strategy gets CPU time by how fast it has lately closed the gap.

A strategy's credit grows by the logarithm of each factor by which it narrows the gap, and fades
with the CPU time that it then uses. Time is shared in proportion to weights that follow the credit
(stride scheduling: Waldspurger and Weihl, 1995).
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from .lane import Lane

_FIRST_CREDIT = 0.5
"""What a strategy is trusted with before it has shown anything."""
_MOST_CREDIT_AT_ONCE = 1.0
"""A first bound or solution narrows an infinite gap, and is no sign of more to come."""
_SOLUTION_CREDIT = 0.3
"""The least for a better solution, which is worth much to a user however wide the gap stays."""
_LEAST_MEMORY, _MEMORY_SHARE = 4.0, 0.3
"""Credit fades within so many CPU seconds, or this share of those used. Longer is more patient."""
_BASELINE_WEIGHT, _LEAST_WEIGHT = 1.0, 0.03
_SAFE_SECONDS = 6.0
"""For so long the baseline has at least half of the time, so that an easy model loses little."""
_MOST_BACKLOG = 0.3
"""CPU seconds that a strategy can save up while it does not use its share."""


@dataclass
class _Account:
    credit: float
    cpu: float = 0.0
    due: float = 0.0
    """The CPU seconds that it is owed."""
    width: float = 1.0
    """How many threads it has lately kept busy while it ran."""


class Turns:
    def __init__(self, threads: int) -> None:
        self._threads, self._elapsed = threads, 0.0
        self._accounts: dict[Lane, _Account] = {}

    def add(self, lane: Lane) -> None:
        self._accounts[lane] = _Account(0.0 if lane.strategy.is_baseline else _FIRST_CREDIT)

    def remove(self, lane: Lane) -> None:
        del self._accounts[lane]

    def reward(self, lane: Lane, gap_before: float, gap_after: float, *, is_solution: bool) -> None:
        """The gaps are absolute."""
        if lane not in self._accounts or gap_after <= 0:
            return
        credit = 0.0
        if gap_after < math.inf:
            credit = min(math.log(gap_before / gap_after), _MOST_CREDIT_AT_ONCE)
        account = self._accounts[lane]
        account.credit += max(credit, 0.0)
        if is_solution and not lane.strategy.is_baseline:
            account.credit = max(account.credit, min(account.credit + _SOLUTION_CREDIT, 1.0))

    def next_turn(self, seconds: float) -> None:
        """Book the turn that has just taken so long, and let those run who are owed the most."""
        self._elapsed += seconds
        used = sum(self._book(lane, account, seconds) for lane, account in self._accounts.items())
        for lane, share in self._shares().items():
            account = self._accounts[lane]
            account.due = min(max(account.due + share * used, -_MOST_BACKLOG), _MOST_BACKLOG)
        free = float(self._threads)
        running: list[Lane] = []
        for lane in sorted(self._accounts, key=lambda lane: -self._accounts[lane].due):
            width = self._accounts[lane].width
            if not running or (free >= 0.5 and width <= free + 0.5):
                running.append(lane)
                free -= width
        for lane in sorted(self._accounts, key=lambda lane: lane in running):
            lane.set_paused(lane not in running)

    def _book(self, lane: Lane, account: _Account, seconds: float) -> float:
        cpu = lane.cpu_seconds()
        used, account.cpu = cpu - account.cpu, cpu
        account.due -= used
        account.credit *= math.exp(-used / max(_LEAST_MEMORY, _MEMORY_SHARE * cpu))
        if not lane.is_paused:
            least = 1.0 if self._threads == 1 else 0.0
            account.width = max((account.width + used / seconds) / 2, least)
        return used

    def _shares(self) -> dict[Lane, float]:
        weights = {lane: _LEAST_WEIGHT + each.credit for lane, each in self._accounts.items()}
        for lane in weights:
            if lane.strategy.is_baseline:
                others = sum(weights.values()) - weights[lane]
                least = others if self._elapsed < _SAFE_SECONDS else 0.0
                weights[lane] = max(weights[lane] + _BASELINE_WEIGHT, least)
        return {lane: weight / sum(weights.values()) for lane, weight in weights.items()}
