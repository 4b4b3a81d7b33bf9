"""From shares to whole threads, turn by turn.

Each strategy is owed its share of the CPU time. In each turn, those who are owed most are granted
threads, and the rest are paused (stride scheduling: Waldspurger and Weihl, 1995). A grant only
permits: what a strategy leaves idle goes to the next, and one that takes more runs into debt.
"""

from __future__ import annotations

import math
from collections.abc import Set
from dataclasses import dataclass

_MOST_BACKLOG = 0.2
"""Seconds of all threads that a strategy can be owed, or owe. More would follow a change later."""
_MEASURING_ERROR = 0.2
"""In threads."""
_BUSY = 0.85
"""With this share of the threads in use, a strategy may have had fewer than it wanted."""


@dataclass
class _Account:
    due: float = 0.0
    """The CPU seconds that it is owed."""
    width: float = 1.0
    """How many threads it has lately kept busy while it ran."""
    grant: int = 1
    ignores_grant: bool = False
    """As a solver does that cannot change its threads in mid-solve."""

    @property
    def wanted(self) -> int:
        return max(math.ceil(self.width - _MEASURING_ERROR), 0)

    @property
    def may_grow(self) -> bool:
        """Whether only its grant has held it back."""
        return self.grant <= self.wanted and not self.ignores_grant

    def takes(self, grant: int) -> int:
        return self.wanted if self.ignores_grant else min(self.wanted, grant)


class Turns:
    """With `may_crowd`, the cores themselves keep the strategies within `threads`."""

    def __init__(self, threads: int, *, may_crowd: bool) -> None:
        self._threads, self._may_crowd = threads, may_crowd
        self._backlog = _MOST_BACKLOG * threads
        self._accounts: dict[str, _Account] = {}

    def next_turn(
        self,
        seconds: float,
        used: dict[str, float],
        shares: dict[str, float],
        resting: Set[str] = frozenset(),
    ) -> dict[str, int]:
        """By strategy its threads, after a turn in which each has `used` so many CPU seconds."""
        self._accounts = {name: self._accounts.get(name) or _Account() for name in shares}
        self._note_widths({name: cpu / seconds for name, cpu in used.items()})
        most = {name: each.width + _MEASURING_ERROR for name, each in self._accounts.items()}
        for name, part in _fair_parts(shares, sum(used.values()) / seconds, most).items():
            account = self._accounts[name]
            due = account.due + part * seconds - used[name]
            account.due = min(max(due, -self._backlog), self._backlog)
        for name in resting:
            self._accounts[name].grant = 0
        self._grant({name: share for name, share in shares.items() if name not in resting})
        return {name: account.grant for name, account in self._accounts.items()}

    def _note_widths(self, widths: dict[str, float]) -> None:
        """A crowded turn cannot show that a strategy wants less than it had."""
        running = {name: account for name, account in self._accounts.items() if account.grant}
        taken = sum(account.takes(account.grant) for account in running.values())
        was_crowded = taken > self._threads and sum(widths.values()) >= _BUSY * self._threads
        for name, account in running.items():
            width = widths[name]
            if width > account.width or not was_crowded:
                account.width = (account.width + width) / 2
            if width > account.grant + _MEASURING_ERROR:
                account.ignores_grant = True
            elif account.wanted <= account.grant:
                account.ignores_grant = False

    def _grant(self, shares: dict[str, float]) -> None:
        accounts, free = {name: self._accounts[name] for name in shares}, self._threads
        most = {name: math.inf if a.may_grow else a.width for name, a in accounts.items()}
        parts = _fair_parts(shares, self._threads, most)

        def urgency(name: str) -> tuple[bool, float]:
            """One that wants no more than its share need never wait."""
            is_modest = accounts[name].wanted <= shares[name] * self._threads + _MEASURING_ERROR / 2
            return is_modest, accounts[name].due

        for name in sorted(accounts, key=urgency, reverse=True):
            account, earned = accounts[name], max(parts[name], shares[name] * self._threads)
            account.grant = max(min(math.ceil(earned - _MEASURING_ERROR), free), 1)
            if self._fits(account, free):
                free = max(free - account.takes(account.grant), 0)
            else:
                account.grant = 0
        for name in sorted(shares, key=lambda name: -shares[name]):
            if (account := accounts[name]).grant and account.may_grow:
                before = account.takes(account.grant)
                account.grant += free
                free -= account.takes(account.grant) - before

    def _fits(self, account: _Account, free: int) -> bool:
        if account.takes(account.grant) <= free or free == self._threads:
            return True
        return self._may_crowd and free > 0 and account.due > -self._backlog / 2


def _fair_parts(shares: dict[str, float], total: float, most: dict[str, float]) -> dict[str, float]:
    """The total by the shares. What exceeds the `most` that one can use goes to the others."""
    parts, rest = {}, sum(shares.values())
    for name in sorted(shares, key=lambda name: most[name] / shares[name]):
        parts[name] = min(most[name], total * shares[name] / max(rest, shares[name]))
        total, rest = total - parts[name], rest - shares[name]
    return parts
