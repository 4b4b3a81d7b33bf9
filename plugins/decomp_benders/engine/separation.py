"""What becomes of a master's point whose integer columns are integral.

Subproblems are solved as MIPs only once their LPs cannot exclude the point (Angulo, Ahmed and Dey,
"Improving the integer L-shaped method", 2016).
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from decomp_toolkit.arrays import Floats

from .cuts import Cut, MasterPoint
from .planes import IntegerCost, Plane, Request
from .proofs import ROUNDING
from .rounds import Evaluation, Rounds

_GROUPS_PER_THREAD = 4
"""So many groups are solved as MIPs between two looks at whether the point can still win."""
_MOST_ATTEMPTS = 8
_MOST_INEXACT_ATTEMPTS = 3
"""Where no cut can be exact, another first stage gains more than a longer search of the blocks."""


class Separation(NamedTuple):
    cuts: list[Cut]
    integer_surplus: float = 0.0
    """At these linking columns, the subproblems cost at least so much more than its θ."""


class Separator:
    def __init__(self, rounds: Rounds) -> None:
        self._rounds, self._scores, stages = rounds, rounds.scores, rounds.stages
        self.linking = np.unique(np.concatenate([group.touched for group in stages.groups]))
        self._has_binary_links = bool(stages.master.binary[self.linking].all())
        self.is_exact = not rounds.has_integer_recourse or stages.master.integer[self.linking].all()
        """Whether cuts and branching can close the gap."""
        self._known: dict[bytes, tuple[Floats, list[Cut]]] = {}

    def separate(self, point: MasterPoint) -> Separation:
        """With the cuts against the point; none if it stands."""
        found, cuts = self._rounds.settle(point)
        if cuts or not self._rounds.has_integer_recourse:
            return Separation(cuts)
        lows, cuts = self._integer_answer(found)
        # Integer cuts may have raised θ above the LPs already, and that must not count twice.
        counted = np.maximum(found.costs, point.costs)
        surplus = np.maximum(lows - counted, 0).sum() if found.is_exact else 0.0
        return Separation(self._rounds.violated(cuts, point), float(surplus))

    def solve_integer_recourse(self, found: Evaluation) -> list[Cut]:
        """Solve the subproblems as MIPs, until the point has lost. The cuts that follow."""
        return self._integer_answer(found)[1]

    def _integer_answer(self, found: Evaluation) -> tuple[Floats, list[Cut]]:
        if not found.is_exact:
            return found.costs, []
        if (key := (found.x + 0.0).tobytes()) not in self._known:
            lows = self._integer_costs(found)
            raised = np.flatnonzero(lows > found.costs).tolist() if self._has_binary_links else []
            cuts = (self._integer_cut(number, found.x, float(lows[number])) for number in raised)
            self._known[key] = lows, [cut for cut in cuts if cut]
        return self._known[key]

    def _integer_costs(self, found: Evaluation) -> Floats:
        """A lower bound on each group's cost, or −∞ for one that was not needed."""
        rounds, count = self._rounds, len(found.costs)
        lows, highs = np.full(count, -np.inf), np.full(count, np.inf)
        needs_time, request = np.ones(count, bool), Request(found.x, rounds.penalty.value)
        own_cost = found.value - found.costs.sum()
        allowed, waiting = self._scores.gap * abs(found.value) / count, list(range(count))
        attempt, attempts = 0, _MOST_ATTEMPTS if self.is_exact else _MOST_INEXACT_ATTEMPTS
        while waiting and own_cost + np.maximum(lows, found.costs).sum() < self._scores.cutoff:
            step = _GROUPS_PER_THREAD * rounds.workers.width
            numbers, waiting = waiting[:step], waiting[step:]
            answers: list[IntegerCost] = rounds.workers.ask(
                "evaluate_integer", numbers, request, attempt
            )
            lows[numbers] = np.maximum(lows[numbers], [each.at_least for each in answers])
            highs[numbers] = [each.at_most for each in answers]
            needs_time[numbers] = [each.needs_time for each in answers]
            rounds.post_values(found.x, own_cost + highs.sum())
            if not waiting and (attempt := attempt + 1) < attempts:
                is_open = needs_time & ((highs == np.inf) | (highs > lows + allowed))
                waiting = np.flatnonzero(is_open).tolist()
        return lows

    def _integer_cut(self, number: int, x: Floats, cost: float) -> Cut | None:
        """θ ≥ cost − (cost − lowest) × the binaries that differ (Laporte and Louveaux, 1993)."""
        touched = self._rounds.stages.groups[number].touched
        lowest, differing = self._rounds.lower_bounds[number], 1 - 2 * x[touched]
        ones = float(x[touched].sum())
        if cost == math.inf:
            return Cut.feasibility(number, touched, Plane(1 - ones, -differing), x)
        if lowest == -math.inf:
            return None
        drop = max(cost - lowest, 0.0)
        constant = cost - (1 + ROUNDING) * drop * ones
        return Cut.optimality(number, touched, Plane(constant, -drop * differing))
