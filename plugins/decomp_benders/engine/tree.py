"""Branch and bound on the master's LP, with cuts that serve every node."""

from __future__ import annotations

import math
from typing import NamedTuple, cast

import numpy as np

from decomp_toolkit.arrays import Floats
from decomp_toolkit.tree_search import UP, Branching, Relaxed, TreeSearch

from .rounds import Rounds

_INTEGRALITY = 1e-6
_ASKED_AT_A_NODE = 1 / 3
"""The share of the groups that give cuts at a fractional node. More make fewer, slower nodes."""
_MOST_RECALLS = 4
_WORTH_A_RECALL = 1e-5
"""A node takes back retired cuts if they raise its bound by this share."""


class Box(NamedTuple):
    """A node: bounds on the first stage."""

    lower: Floats
    upper: Floats


class MasterTree:
    """The master's part in the shared tree search."""

    def __init__(self, rounds: Rounds) -> None:
        self._rounds, self._master, self._scores = rounds, rounds.master, rounds.scores
        self._integer = self._master.first_stage.integer
        self.is_over, self.post_bound = self._scores.is_over, self._scores.add_bound

    @property
    def cutoff(self) -> float:
        return self._scores.cutoff

    def run(self, bound: float) -> None:
        root = Box(self._master.lower, self._master.upper)
        TreeSearch(self, root, bound, probes_choice=True).run()

    def solve(self, node: Box, bound: float) -> Relaxed:
        rounds, master = self._rounds, self._master
        master.set_bounds(*node)
        has_asked, recalls = False, _MOST_RECALLS
        while not self.is_over():
            if (point := master.solve()) is None:
                return Relaxed(math.inf)
            bound = max(bound, point.bound)
            if bound >= self.cutoff:
                break
            least = _WORTH_A_RECALL * abs(bound)
            if recalls and (cuts := master.retired.take_broken(point, least)):
                recalls -= 1
            elif rounds.is_integral(point.x):
                if not (cuts := rounds.separate(point)) and point.bound > -math.inf:
                    break
            elif not has_asked:
                has_asked = True
                cuts = rounds.violated(rounds.some_cuts(point.x, _ASKED_AT_A_NODE), point)
            else:
                return Relaxed(bound, point.bound, self._branchings(point.x, _INTEGRALITY))
            master.add(cuts)
        return Relaxed(bound)

    def _branchings(self, x: Floats, tolerance: float) -> list[Branching]:
        columns = np.flatnonzero(self._integer & (abs(x - x.round()) > tolerance))
        return list(map(Branching, columns.tolist(), x[columns].tolist()))

    def probe(self, node: Box) -> Relaxed:
        """Its bound under the present cuts."""
        self._master.set_bounds(*node)
        point = self._master.solve()
        return Relaxed(point.bound, point.bound) if point else Relaxed(math.inf)

    def child(self, node: Box, branching: Branching, side: int) -> Box:
        column, moved = cast(int, branching.key), (node.lower if side == UP else node.upper).copy()
        moved[column] = math.floor(branching.value) + (side == UP)
        return Box(moved, node.upper) if side == UP else Box(node.lower, moved)
