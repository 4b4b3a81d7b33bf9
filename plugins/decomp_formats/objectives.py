"""Of several objectives, the one that a solver optimises first."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from .origin import Origin


class Rank(NamedTuple):
    """The place of an objective among several."""

    priority: float = 0.0
    weight: float = 1.0


def shares(ranks: Sequence[Rank], origin: Origin) -> list[float]:
    """The factor of each objective: its weight if it has the highest priority, and else 0."""
    highest = max((rank.priority for rank in ranks), default=0.0)
    if any(rank.priority < highest for rank in ranks):
        origin.dropped.add("the objectives of lower priority")
    return [rank.weight if rank.priority == highest else 0.0 for rank in ranks]
