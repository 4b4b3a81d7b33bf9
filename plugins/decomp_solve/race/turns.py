"""Who has the threads: each strategy gets CPU time by how fast it has lately closed the gap.

A strategy's credit grows by the logarithm of each factor by which it narrows the gap, and fades
with the CPU time that it then uses. Time is shared in proportion to weights that follow the credit
(stride scheduling: Waldspurger and Weihl, 1995).

Only a bound can end the race. So one more weight goes to the strategy that leads: the one that is
raising the bound, and otherwise the baseline.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from decomp_framework import Settings

from .lane import Lane

_FIRST_CREDIT = 0.5
"""What a strategy is trusted with before it has shown anything."""
_MOST_CREDIT_AT_ONCE = 1.0
"""A first bound or solution narrows an infinite gap, and is no sign of more to come."""
_SOLUTION_CREDIT = 0.3
"""The least for a better solution, which is worth much to a user however wide the gap stays."""
_LEAST_MEMORY, _MEMORY_SHARE = 4.0, 0.3
"""Credit fades within so many CPU seconds, or this share of those used. Longer is more patient."""
_MEMORY_PER_NONZERO = 4e-6
"""On a large model, every step takes longer."""
_LEAST_WEIGHT, _LEAST_BASELINE_WEIGHT = 0.03, 0.1
_FULL_LEAD = 0.02
"""A bound that narrows the gap by this share takes the whole lead."""
_SAFE_SECONDS = 6.0
"""For so long the baseline has at least half of the time, so that an easy model loses little."""
_MOST_BACKLOG = 0.3
"""CPU seconds that a strategy can save up while it does not use its share."""
_OVERLAP = 0.15
"""Threads. Widths are measured only so well."""
_BUSY = 0.85
"""With this share of the threads in use, a strategy may have had fewer than it wanted."""
_SOLO_SHARE, _SOLO_EVERY = 0.6, 1.0
"""One with such a share runs a turn alone every so many seconds, to show how wide it is."""


@dataclass
class _Account:
    credit: float
    cpu: float = 0.0
    due: float = 0.0
    """The CPU seconds that it is owed."""
    width: float = 1.0
    """How many threads it has lately kept busy while it ran."""
    lead: float = 0.0
    """From 0 to 1. It fades like the credit. The baseline has what no other strategy has."""


class Turns:
    def __init__(self, threads: int, nonzeros: int) -> None:
        self._threads, self._elapsed = threads, 0.0
        self._accounts: dict[Lane, _Account] = {}
        self._least_memory = max(_LEAST_MEMORY, _MEMORY_PER_NONZERO * nonzeros)
        self._baseline_is_silent = True
        self._next_solo = 0.0
        self._may_crowd = threads >= Settings().threads
        """Whether more threads may run than are allowed, as the cores then enforce the limit."""

    def add(self, lane: Lane) -> None:
        self._accounts[lane] = _Account(0.0 if lane.strategy.is_baseline else _FIRST_CREDIT)

    def note_blocks(self, lane: Lane) -> None:
        """While the baseline has shown nothing, as on a large LP, blocks are the best sign."""
        if lane in self._accounts and self._baseline_is_silent:
            self._accounts[lane].lead = 1.0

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
        self._baseline_is_silent &= not lane.strategy.is_baseline
        if not is_solution:
            self._pass_lead(account, min(credit / _FULL_LEAD, 1.0) if gap_after < math.inf else 1.0)
        if is_solution and not lane.strategy.is_baseline:
            account.credit = max(account.credit, min(account.credit + _SOLUTION_CREDIT, 1.0))

    def _pass_lead(self, taker: _Account, share: float) -> None:
        for account in self._accounts.values():
            account.lead *= 1 - share
        taker.lead += share

    def next_turn(self, seconds: float) -> None:
        """Book the turn that has just taken so long, and let those run who are owed the most."""
        self._elapsed += seconds
        used = {lane: self._book(lane, account) for lane, account in self._accounts.items()}
        was_crowded = self._note_widths({lane: cpu / seconds for lane, cpu in used.items()})
        shares = self._shares()
        for lane, account in self._accounts.items():
            due = account.due + shares[lane] * sum(used.values())
            account.due = min(max(due, -_MOST_BACKLOG), _MOST_BACKLOG)
        running = self._most_owed()
        if was_crowded and self._is_owed_a_solo(running[0], shares[running[0]]):
            running, self._next_solo = running[:1], self._elapsed + _SOLO_EVERY
        for lane in sorted(self._accounts, key=lambda lane: lane in running):
            lane.set_paused(lane not in running)

    def _most_owed(self) -> list[Lane]:
        free = float(self._threads)
        running: list[Lane] = []
        for lane in sorted(self._accounts, key=lambda lane: -self._accounts[lane].due):
            if not running or self._fits(self._accounts[lane], free):
                running.append(lane)
                free -= self._accounts[lane].width
        return running

    def _is_owed_a_solo(self, lane: Lane, share: float) -> bool:
        is_starved = self._accounts[lane].due >= _MOST_BACKLOG
        return is_starved and share >= _SOLO_SHARE and self._elapsed >= self._next_solo

    def _fits(self, account: _Account, free: float) -> bool:
        """One that has had its share may use idle threads, but must not slow the others down."""
        if account.due <= -_MOST_BACKLOG / 2:
            return account.width <= free + _OVERLAP and free >= 1 - _OVERLAP
        return free >= 0.5 and (self._may_crowd or account.width <= free + 0.5)

    def _note_widths(self, widths: dict[Lane, float]) -> bool:
        """Whether the turn was crowded. Such a turn cannot show that a strategy wants less."""
        ran = {lane: width for lane, width in widths.items() if not lane.is_paused}
        was_crowded = len(ran) > 1 and sum(ran.values()) >= _BUSY * self._threads
        least = 1.0 if self._threads == 1 else 0.0
        for lane, width in ran.items():
            account = self._accounts[lane]
            if width > account.width or not was_crowded or account.due < 0:
                account.width = max((account.width + width) / 2, least)
        return was_crowded

    def _book(self, lane: Lane, account: _Account) -> float:
        cpu = lane.cpu_seconds()
        used, account.cpu = cpu - account.cpu, cpu
        account.due -= used
        fading = math.exp(-used / max(self._least_memory, _MEMORY_SHARE * cpu))
        account.credit, account.lead = fading * account.credit, fading * account.lead
        return used

    def _shares(self) -> dict[Lane, float]:
        others = {lane: a for lane, a in self._accounts.items() if not lane.strategy.is_baseline}
        weights = {lane: _LEAST_WEIGHT + each.credit + each.lead for lane, each in others.items()}
        lead = max(1 - sum(each.lead for each in others.values()), _LEAST_BASELINE_WEIGHT)
        is_outrun = self._baseline_is_silent and lead < 1
        least = sum(weights.values()) if self._elapsed < _SAFE_SECONDS and not is_outrun else 0.0
        for lane in self._accounts.keys() - others.keys():
            weights[lane] = max(lead + self._accounts[lane].credit, least)
        return {lane: weight / sum(weights.values()) for lane, weight in weights.items()}
