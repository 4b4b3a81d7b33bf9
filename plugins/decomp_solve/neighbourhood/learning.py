"""Which kinds of neighbourhood pay, and how large each can be."""

from __future__ import annotations

import math
import threading
from dataclasses import dataclass
from enum import Enum

from .shapes import Shape

_GROWTH = 1.15
"""After a proof without a gain. More finds the size sooner, but overshoots it."""
_QUICK_GROWTH = 1.6
"""After a proof that was far too easy."""
_SHRINKING = 0.75
"""After a try that ran out of time."""
_QUICK = 0.15
"""A proof within this share of the time allowed was far too easy."""
_LEAST_SHARE = 1e-4
_FADING = 0.97
"""With each try, so much of the record is kept. Less follows a change sooner, but by chance."""
_HOPE = 0.05
"""Each kind is credited with this share of a usual gain, so a lucky try does not rule for long."""
_CURIOSITY = 0.05
"""The share of the time that goes to all kinds alike, whatever they have brought."""


class Kept(Enum):
    """Which columns outside a neighbourhood keep their values."""

    ALL = "all"
    INTEGERS = "integer columns"
    NONZEROS = "integer columns that are not 0"


@dataclass
class Kind:
    name: str
    shape: Shape
    kept: Kept
    share: float
    gain: float = 0.0
    seconds: float = 0.0
    tries: int = 0


class Learner:
    """Shares the time among the kinds by their recent gain in a second. Any thread may ask."""

    def __init__(self) -> None:
        self.kinds: list[Kind] = []
        self._lock, self._usual_gain = threading.Lock(), 0.0

    def add(self, kind: Kind) -> None:
        with self._lock:
            self.kinds.append(kind)

    def forget_gains(self) -> None:
        """What has improved a poor solution says little about a good one."""
        with self._lock:
            for kind in self.kinds:
                kind.gain = kind.seconds = 0.0
            self._usual_gain = 0.0

    def next_kind(self, expected_seconds: float) -> Kind:
        """The one that is furthest behind its share of the time."""
        with self._lock:
            hope = _HOPE * self._usual_gain
            rates = [(kind.gain + hope) / (kind.seconds + expected_seconds) for kind in self.kinds]
            total, least_weight = sum(rates) or 1.0, _CURIOSITY / len(rates)
            lags = [
                kind.seconds / (least_weight + rate / total)
                for kind, rate in zip(self.kinds, rates, strict=True)
            ]
            kind = self.kinds[lags.index(min(lags))]
            kind.seconds += expected_seconds  # until it is known, so that threads differ
            return kind

    def learn(
        self, kind: Kind, gain: float, seconds: float, allowed: float, *, is_proved: bool
    ) -> None:
        """After a try for which `next_kind` was told to expect all of the time `allowed`."""
        with self._lock:
            kind.seconds = max(kind.seconds - allowed, 0.0) + seconds
            kind.gain, kind.tries = kind.gain + gain, kind.tries + 1
            if gain:
                self._usual_gain = math.sqrt(gain * (self._usual_gain or gain))
            fading = _FADING ** (seconds / allowed)
            for each in self.kinds:
                each.gain, each.seconds = fading**2 * each.gain, fading * each.seconds
            if not is_proved:
                kind.share *= _SHRINKING
            elif not gain:
                kind.share *= _QUICK_GROWTH if seconds < _QUICK * allowed else _GROWTH
            kind.share = min(max(kind.share, _LEAST_SHARE), 1.0)
