"""Branch and bound for a minimisation, whatever a node is and however it is solved.

The open node with the least bound goes first, and plunges from it find solutions. A branching is
chosen by pseudo-costs, which probes make reliable (Achterberg, Koch and Martin, "Branching rules
revisited", 2005). Its score is the product of the gains that its two branches are expected to make.
"""

from __future__ import annotations

import heapq
import math
from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import count
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

Node = TypeVar("Node")

DOWN = 0
UP = 1

_RELIABLE = 2
"""A pseudo-cost is trusted after so many observations on each side. More cost more probes."""
_PLUNGE_GAP = 0.25
"""A plunge goes on within this share of the gap. Deeper ones try more points that lose."""
_MOST_RETURNS = 3
"""A plunge ends if it branches on one quantity more often: it is walking along a wide range."""
_UP_FROM = 0.3
"""From this fraction on, a plunge goes up the first time: that tends to settle more columns."""
_LEAST_GAIN = 1e-6
"""As a share of the mean pseudo-cost. It lets the other branch count where one gains nothing."""
_MOST_GAIN = 1e3
"""In mean pseudo-costs. It stands for the gain of a branch that is infeasible."""


class Branching(NamedTuple):
    """A quantity that has to be integral and is not: a column, or a sum of columns."""

    key: Hashable
    """Names the quantity. Pseudo-costs are kept under it."""
    value: float

    def distance(self, side: int) -> float:
        """How far the branch on this side moves the quantity."""
        fraction = self.value - math.floor(self.value)
        return 1 - fraction if side == UP else fraction


class Relaxed(NamedTuple):
    """What a node's relaxation says."""

    bound: float
    """Proved for the node; infinite if it is proved infeasible."""
    value: float = math.nan
    """The relaxation's value, which need not be proved. Pseudo-costs learn from it if finite."""
    branchings: Sequence[Branching] = ()
    """Without any the node is a leaf. The tree's bound then never passes the leaf's."""


class Branchable(Protocol[Node]):
    """The problem's part of the search. It posts its own solutions, which lower the `cutoff`."""

    @property
    def cutoff(self) -> float:
        """Nodes with this bound or more are dropped."""

    def is_over(self) -> bool:
        """Whether to pause the search."""

    def post_bound(self, bound: float) -> None:
        """It holds for the whole tree."""

    def solve(self, node: Node, bound: float) -> Relaxed:
        """The node's relaxation, given the bound that it has inherited."""

    def probe(self, node: Node) -> Relaxed:
        """A quick look at a child of the node last solved. Its bound may be −∞."""

    def child(self, node: Node, branching: Branching, side: int) -> Node:
        """The node with the quantity rounded `DOWN` or `UP`."""


class PseudoCosts:
    """The mean gain for each unit by which a branch has moved its quantity."""

    def __init__(self) -> None:
        self._seen: dict[tuple[Hashable, int], tuple[float, int]] = {}
        self._total, self._count = 0.0, 0

    @property
    def mean(self) -> float:
        return self._total / self._count if self._total else 1.0

    def is_reliable(self, branching: Branching) -> bool:
        counts = (self._seen.get((branching.key, side), (0.0, 0))[1] for side in (DOWN, UP))
        return min(counts) >= _RELIABLE

    def expected_gain(self, branching: Branching, side: int) -> float:
        total, observations = self._seen.get((branching.key, side), (self.mean, 1))
        return branching.distance(side) * total / observations

    def observe(self, branching: Branching, side: int, gain: float) -> None:
        if math.isfinite(gain) and branching.distance(side):
            rate = max(gain, 0.0) / branching.distance(side)
            total, observations = self._seen.get((branching.key, side), (0.0, 0))
            self._seen[branching.key, side] = total + rate, observations + 1
            self._total, self._count = self._total + rate, self._count + 1


class _Open(NamedTuple):
    bound: float
    number: int
    """It falls, so that among equal bounds the newest node goes first."""
    node: Any
    origin: tuple[Branching, int, float] | None = None
    """The branching, the side and the parent's value, if no probe has seen this node."""


class TreeSearch(Generic[Node]):
    """At a node, up to `most_probes` unreliable branchings are probed.

    `probes_choice` also probes the branching that is taken, which pays where probes give bounds.
    """

    def __init__(
        self,
        problem: Branchable[Node],
        root: Node,
        bound: float = -math.inf,
        *,
        most_probes: int = 8,
        probes_choice: bool = False,
    ) -> None:
        self._problem, self._most_probes, self._probes_choice = problem, most_probes, probes_choice
        self._pseudo_costs, self._numbers = PseudoCosts(), count(0, -1)
        self._open: list[_Open] = []
        self._next: _Open | None = _Open(bound, next(self._numbers), root)
        self._least_leaf = math.inf
        self._plunge: Counter[Hashable] = Counter()
        """How often the present plunge has branched on each quantity."""
        self.nodes = 0

    @property
    def bound(self) -> float:
        """No solution in the tree has a lower value."""
        waiting = (each.bound for each in (self._next, *self._open[:1]) if each)
        return min([self._least_leaf, *waiting])

    @property
    def is_exhausted(self) -> bool:
        """Whether no node is left. Only the `bound` says whether that proves anything."""
        return self._next is None

    def run(self, most_nodes: float = math.inf) -> None:
        """Until it is exhausted, over, or has done so many more nodes. It can be called again."""
        last = self.nodes + most_nodes
        while self._next and self.nodes < last and not self._problem.is_over():
            children = self._explore(self._next)
            plunge = children.pop() if children and self._is_worth_a_plunge(children[-1]) else None
            for child in children:
                heapq.heappush(self._open, child)
            if not plunge:
                self._plunge.clear()
            self._next = plunge or (heapq.heappop(self._open) if self._open else None)
            self._problem.post_bound(self.bound)

    def _is_worth_a_plunge(self, child: _Open) -> bool:
        if max(self._plunge.values(), default=0) > _MOST_RETURNS:
            return False
        least = self._open[0].bound if self._open else child.bound
        gap = self._problem.cutoff - least
        return not math.isfinite(gap) or child.bound < least + _PLUNGE_GAP * gap

    def _explore(self, entry: _Open) -> list[_Open]:
        """Its children, the more promising last."""
        problem, bound = self._problem, entry.bound
        if bound < problem.cutoff:
            relaxed = problem.solve(entry.node, bound)
            bound, self.nodes = max(bound, relaxed.bound), self.nodes + 1
            if entry.origin:
                branching, side, before = entry.origin
                self._pseudo_costs.observe(branching, side, relaxed.value - before)
            if bound < problem.cutoff and relaxed.branchings:
                return self._branch(entry.node, relaxed._replace(bound=bound))
            if bound < problem.cutoff and problem.is_over():  # cut short, so it stays open
                return [entry._replace(bound=bound, origin=None)]
        self._least_leaf = min(self._least_leaf, bound)
        return []

    def _branch(self, node: Node, parent: Relaxed) -> list[_Open]:
        unsure = [each for each in parent.branchings if not self._pseudo_costs.is_reliable(each)]
        unsure.sort(key=lambda each: abs(each.distance(DOWN) - 0.5))
        probed = {each: self._probe(node, parent, each) for each in unsure[: self._most_probes]}
        choice = max(parent.branchings, key=lambda b: self._score(b, parent, probed.get(b)))
        self._plunge[choice.key] += 1
        probes = probed.get(choice)
        if not probes and self._probes_choice:
            probes = self._probe(node, parent, choice)
        children, goes_up = [], choice.distance(DOWN) > _UP_FROM and self._plunge[choice.key] == 1
        for side in (DOWN, UP) if goes_up else (UP, DOWN):
            bound = max(parent.bound, probes[side].bound) if probes else parent.bound
            origin = None if probes else (choice, side, parent.value)
            if bound < math.inf:
                child = self._problem.child(node, choice, side)
                children.append(_Open(bound, next(self._numbers), child, origin))
        return children

    def _probe(self, node: Node, parent: Relaxed, branching: Branching) -> list[Relaxed]:
        probes = []
        for side in (DOWN, UP):
            probes.append(self._problem.probe(self._problem.child(node, branching, side)))
            self._pseudo_costs.observe(branching, side, probes[side].value - parent.value)
        return probes

    def _score(self, branching: Branching, parent: Relaxed, probes: list[Relaxed] | None) -> float:
        mean, score = self._pseudo_costs.mean, 1.0
        for side in (DOWN, UP):
            gain = self._pseudo_costs.expected_gain(branching, side)
            if probes and math.inf in (probes[side].bound, probes[side].value):
                gain = _MOST_GAIN * mean
            elif probes and math.isfinite(probes[side].value - parent.value):
                gain = probes[side].value - parent.value
            score *= max(gain, _LEAST_GAIN * mean)
        return score
