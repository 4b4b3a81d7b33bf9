"""Each strategy's share of the threads, by how fast it has lately closed the gap.

A strategy's credit grows by the logarithm of each factor by which it narrows the relative gap, and
fades with the CPU time that it then uses. Only a bound can end the race, so one more weight goes to
the strategy that leads: the one that is raising the bound, and otherwise the baseline. A strategy
that can tell when it will finish comes before all others.

A long root node is silent, but not idle. So the baseline keeps a full thread until another
strategy has shown a real gain.
"""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass

_FIRST_CREDIT = 0.5
"""What a strategy is trusted with before it has shown anything."""
_FORECASTER_CREDIT = 1.0
"""One that is preparing a forecast weighs as much as the baseline."""
_MOST_CREDIT_AT_ONCE = 1.0
"""One leap is no sign of as much again."""
_SOLUTION_CREDIT = 0.3
"""The least for a better solution, which is worth much to a user however wide the gap stays."""
_NOTABLE_SHARE = 1e-3
"""A solution that closes less of the gap earns nothing."""
_REAL_GAIN = 0.1
"""With so much recent credit for narrowing the gap, others may take the baseline's thread."""
_LEAST_MEMORY = 4.0
"""Credit fades within so many CPU seconds. Longer is more patient."""
_MEMORY_SHARE = 0.3
"""Or within this share of the CPU seconds used so far."""
_MEMORY_PER_NONZERO = 4e-6
"""On a large model, every step takes longer."""
_LEAST_WEIGHT = 0.03
_PATIENT_WEIGHT = 0.6
_PATIENT_SECONDS = 10.0
"""On a MIP, blocks may need long for their first bound. This weight halves in so much CPU time,
and then falls ever more slowly.
"""
_LEAST_BASELINE_WEIGHT = 0.1
_FULL_LEAD = 0.02
"""A bound that narrows the gap by this share takes the whole lead."""
_KEPT_LEAD = 0.5
"""While a strategy's bound stays the best of a MIP, its lead fades no further than this."""
_SAFE_SECONDS = 6.0
"""For so long the baseline has at least half of a MIP's time, so that an easy one loses little."""
_EASY_SECONDS = 3.0
_EASY_SHARE = 0.85
"""And this share at the very first, as far as it can use more than one thread."""
_NARROW_GAP = 1e-3
_AWAKE_SECONDS = 0.2
"""Of each second, for the others while the baseline is that near the end on two threads."""
_SHORT_SECONDS = 2.0
_SHORT_PER_NONZERO = 1.5e-5
"""No strategy is likely to beat a forecast within these CPU seconds, counting its own start."""
_SHORT_FORECAST_SHARE = 0.95
_LONG_FORECAST_SHARE = 0.5
_FORECAST_OVERRUN = 2.0
"""A forecast is believed until so many times its seconds are used."""
_BASELINE_CHANCE = 0.1
_BASELINE_SECONDS = 5.0
"""The simplex method solves some large LPs at once. So it keeps its thread for these CPU seconds,
and yields to a forecast only after that share of the forecast's time.
"""


@dataclass
class _Record:
    credit: float
    cpu: float = 0.0
    gain: float = 0.0
    """The part of the credit that has come from narrowing the gap."""
    lead: float = 0.0
    """From 0 to 1. It fades like the credit. The baseline has what no other strategy has."""
    forecast: float = 0.0
    forecast_at: float = 0.0

    @property
    def work_left(self) -> float:
        """By its forecast; infinite without one that is still believed."""
        spent = self.cpu - self.forecast_at
        is_believed = spent < _FORECAST_OVERRUN * self.forecast
        return abs(self.forecast - spent) if is_believed else math.inf


class Merit:
    """Strategies go by their names."""

    def __init__(self, threads: int, nonzeros: int, *, is_lp: bool) -> None:
        self._threads, self._is_lp = threads, is_lp
        self._least_memory = max(_LEAST_MEMORY, _MEMORY_PER_NONZERO * nonzeros)
        self._short_work = _SHORT_SECONDS + _SHORT_PER_NONZERO * nonzeros
        self._records: dict[str, _Record] = {}
        self._baselines: set[str] = set()
        self._gap, self._bound_by = math.inf, ""
        self.has_given_blocks = False
        """A user who brings blocks expects them to matter, so they get their time at once."""

    def add(self, name: str, *, is_baseline: bool, forecasts: bool = False) -> None:
        credit = _FORECASTER_CREDIT if forecasts else _FIRST_CREDIT
        self._records[name] = _Record(0.0 if is_baseline else credit)
        if is_baseline:
            self._baselines.add(name)

    def remove(self, name: str) -> None:
        del self._records[name]
        self._baselines.discard(name)

    def note_forecast(self, name: str, cpu_seconds: float) -> None:
        record = self._records[name]
        record.forecast, record.forecast_at = cpu_seconds, record.cpu

    def may_end_soon(self, name: str) -> bool:
        """Whether its forecast is short, or it is too early to expect one."""
        record = self._records[name]
        if record.forecast:
            return record.work_left <= self._short_work
        return record.cpu <= self._short_work / 3

    def reward(self, name: str, gap: float, *, is_solution: bool) -> None:
        """The strategy's solution or bound has left this relative gap."""
        before, self._gap = min(self._gap, 1.0), gap
        record, gain = self._records[name], 0.0
        if 0 < gap < before:
            gain = min(math.log(before / gap), _MOST_CREDIT_AT_ONCE)
        record.credit, record.gain = record.credit + gain, record.gain + gain
        if not is_solution:
            self._bound_by = name
            self._pass_lead(record, min(gain / _FULL_LEAD, 1.0) if gap < 1 else 1.0)
        elif name not in self._baselines:
            record.credit = max(record.credit, min(record.credit + _SOLUTION_CREDIT, 1.0))

    def _pass_lead(self, taker: _Record, share: float) -> None:
        for record in self._records.values():
            record.lead *= 1 - share
        taker.lead += share

    def spend(self, name: str, cpu_seconds: float) -> None:
        record = self._records[name]
        record.cpu += cpu_seconds
        if self._is_lp and self._gap == math.inf:  # nobody has shown anything, so nobody is behind
            return
        fading = math.exp(-cpu_seconds / max(self._least_memory, _MEMORY_SHARE * record.cpu))
        record.credit *= fading
        record.gain *= fading
        kept = _KEPT_LEAD if name == self._bound_by and not self._is_lp else 0.0
        record.lead = max(record.lead * fading, min(record.lead, kept))

    def shares(self, elapsed: float) -> dict[str, float]:
        """They sum to 1."""
        others = {name: r for name, r in self._records.items() if name not in self._baselines}
        weights = self._weights(others)
        lead = max(1 - sum(each.lead for each in others.values()), _LEAST_BASELINE_WEIGHT)
        weights |= {name: lead + self._records[name].credit for name in self._baselines}
        shares = {name: weight / sum(weights.values()) for name, weight in weights.items()}
        nearest = min(others, key=lambda name: others[name].work_left, default="")
        if nearest and others[nearest].work_left < math.inf:
            is_short = others[nearest].work_left <= self._short_work
            least = _SHORT_FORECAST_SHARE if is_short else _LONG_FORECAST_SHARE
            shares = _raised(shares, nearest, least)
        for name in self._baselines:
            shares = _raised(shares, name, self._least_share(name, list(others.values()), elapsed))
        return shares

    def resting(self, elapsed: float) -> set[str]:
        """Those that get no thread now, not even an idle one.

        Two threads often share one core, so that work on the second slows the baseline down.
        """
        if self._threads != 2 or self._is_lp or not self._baselines or self._gap >= _NARROW_GAP:
            return set()
        others = {name: r for name, r in self._records.items() if name not in self._baselines}
        is_outdone = self._have_outdone(others.values())
        has_forecast = any(each.work_left < math.inf for each in others.values())
        return set() if is_outdone or has_forecast or elapsed % 1 < _AWAKE_SECONDS else set(others)

    def _weights(self, others: dict[str, _Record]) -> dict[str, float]:
        """Patience only moves time among these, and takes none from the baseline."""
        earned = {name: _LEAST_WEIGHT + each.credit + each.lead for name, each in others.items()}
        if self._is_lp:
            return earned
        hoped = {
            name: max(earned[name], _PATIENT_WEIGHT / (1 + each.cpu / _PATIENT_SECONDS))
            for name, each in others.items()
        }
        return {name: hoped[name] * sum(earned.values()) / sum(hoped.values()) for name in hoped}

    def _least_share(self, baseline: str, others: list[_Record], elapsed: float) -> float:
        one_thread = min(1 / self._threads, 0.5)
        if self._is_lp:
            if self._records[baseline].cpu < _BASELINE_SECONDS:
                return one_thread
            work_left = min((each.work_left for each in others), default=math.inf)
            if self._records[baseline].cpu >= _BASELINE_CHANCE * work_left:
                return 0.0
        elif elapsed < _SAFE_SECONDS:
            may_be_easy = elapsed < _EASY_SECONDS and not self.has_given_blocks
            return _EASY_SHARE if may_be_easy and self._threads > 1 else 0.5
        return 0.0 if self._have_outdone(others) else one_thread

    def _have_outdone(self, others: Collection[_Record]) -> bool:
        holds_lead = not self._is_lp and any(each.lead >= _KEPT_LEAD for each in others)
        return holds_lead or sum(each.gain for each in others) >= _REAL_GAIN


def is_notable(before: float, after: float, bound: float) -> bool:
    """Whether a solution has improved by enough to be rewarded."""
    gap = before - bound
    return after < before and (gap == math.inf or before - after >= _NOTABLE_SHARE * gap)


def _raised(shares: dict[str, float], name: str, least: float) -> dict[str, float]:
    """With at least so much for this strategy, at the others' expense."""
    if shares[name] >= least:
        return shares
    rest = (1 - least) / (1 - shares[name])
    return {each: least if each == name else rest * share for each, share in shares.items()}
