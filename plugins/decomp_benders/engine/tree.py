"""Branch and bound on the master's LP, with cuts that serve every node."""

from __future__ import annotations

import math
from typing import NamedTuple, cast

import numpy as np

from decomp_toolkit.arrays import Floats
from decomp_toolkit.tree_search import UP, Branching, Relaxed, TreeSearch

from .cuts import MasterPoint
from .planes import Unsolved
from .rounds import INTEGRALITY, Rounds
from .separation import Separator

_ASKED_AT_A_NODE = 1 / 3
"""The share of the groups that give cuts at a fractional node. More make fewer, slower nodes."""
_MOST_RECALLS = 4
_WORTH_A_RECALL = 1e-5
"""A node takes back retired cuts if they raise its bound by this share."""
_MOST_FAILURES = 100
"""So many nodes that cannot be solved are split. Later ones keep their parent's bound."""


class Box(NamedTuple):
    """A node: bounds on the first stage."""

    lower: Floats
    upper: Floats


class MasterTree:
    """The master's part in the shared tree search."""

    def __init__(self, rounds: Rounds, separator: Separator) -> None:
        self._rounds, self._master, self._scores = rounds, rounds.master, rounds.scores
        self._separator, self._integer = separator, self._master.first_stage.integer
        self._bound = -math.inf
        """That of the node in hand."""
        self._failures = 0
        self.is_over, self.post_bound = self._scores.is_over, self._scores.add_bound

    @property
    def cutoff(self) -> float:
        return self._scores.cutoff

    def run(self, bound: float) -> None:
        root = Box(self._master.lower, self._master.upper)
        TreeSearch(self, root, bound, probes_choice=True).run()

    def solve(self, node: Box, bound: float) -> Relaxed:
        self._master.set_bounds(*node)
        self._bound = bound
        try:
            return self._solve(node)
        except Unsolved:
            self._failures += 1
            near = np.clip(0.0, node.lower, node.upper)
            branchings = self._narrowing(node, near) if self._failures < _MOST_FAILURES else []
            return Relaxed(self._bound, branchings=branchings)

    def _solve(self, node: Box) -> Relaxed:
        rounds, master = self._rounds, self._master
        has_asked, recalls, separated = False, _MOST_RECALLS, set[bytes]()
        while not self.is_over():
            if (point := master.solve()) is None:
                return Relaxed(math.inf)
            self._bound = max(self._bound, point.bound)
            if self._bound >= self.cutoff:
                break
            if point.value >= self.cutoff and master.sharpen():
                continue
            least = _WORTH_A_RECALL * abs(self._bound)
            if recalls and (cuts := master.retired.take_broken(point, least)):
                recalls -= 1
            elif rounds.is_integral(point.x):
                cuts, surplus = self._separator.separate(point)
                # A point comes back if the solver's tolerance lets it pass the cuts against it.
                key = point.x.tobytes() + point.costs.tobytes()
                if point.value > -math.inf and (not cuts or key in separated):
                    if relaxed := self._ending(node, point, surplus):
                        return relaxed
                    separated.clear()
                separated.add(key)
            elif not has_asked:
                has_asked = True
                cuts = rounds.violated(rounds.some_cuts(point.x, _ASKED_AT_A_NODE), point)
            else:
                return Relaxed(self._bound, point.value, self._branchings(point.x, INTEGRALITY))
            master.add(cuts)
        return Relaxed(self._bound)

    def _ending(self, node: Box, point: MasterPoint, integer_surplus: float) -> Relaxed | None:
        """For a point that no cut excludes. None if the master should look again."""
        linking, bound = self._separator.linking, self._bound
        if integer_surplus and (node.lower[linking] == node.upper[linking]).all():
            bound = max(bound, point.bound + integer_surplus if point.bound > -math.inf else bound)
        if bound >= self.cutoff or not self._separator.is_exact:
            return Relaxed(bound)
        if faint := self._branchings(point.x, 0.0):  # beside a big M, such a fraction matters
            return Relaxed(bound, branchings=faint)
        if not integer_surplus and self._master.sharpen():
            return None
        return Relaxed(bound, branchings=self._narrowing(node, point.x))

    def _narrowing(self, node: Box, x: Floats) -> list[Branching]:
        """A branching on a column that is integral but not fixed. Small boxes prove more."""
        is_open, linking = self._integer & (node.lower < node.upper), self._separator.linking
        columns = np.r_[linking[is_open[linking]], np.flatnonzero(is_open)]
        if not len(columns):
            return []
        column = int(columns[0])
        value = round(x[column])
        return [Branching(column, value - 0.5 if value > node.lower[column] else value + 0.5)]

    def _branchings(self, x: Floats, tolerance: float) -> list[Branching]:
        columns = np.flatnonzero(self._integer & (abs(x - x.round()) > tolerance))
        return list(map(Branching, columns.tolist(), x[columns].tolist()))

    def probe(self, node: Box) -> Relaxed:
        """Its bound under the present cuts."""
        self._master.set_bounds(*node)
        try:
            point = self._master.solve()
        except Unsolved:
            return Relaxed(-math.inf)
        return Relaxed(point.bound, point.value) if point else Relaxed(math.inf)

    def child(self, node: Box, branching: Branching, side: int) -> Box:
        column, moved = cast(int, branching.key), (node.lower if side == UP else node.upper).copy()
        moved[column] = math.floor(branching.value) + (side == UP)
        return Box(moved, node.upper) if side == UP else Box(node.lower, moved)
