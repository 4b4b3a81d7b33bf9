"""Branch and bound on the master's LP, with cuts that serve every node."""

from __future__ import annotations

import heapq
import math
from itertools import count
from typing import NamedTuple

import numpy as np

from decomp_toolkit.arrays import Floats

from .cuts import Point
from .rounds import Rounds

_WHOLE = 1e-6
_RELIABLE = 2
"""A column's pseudo-cost is trusted after so many observations on each side."""
_MOST_PROBES = 8
"""Of columns whose branches are tried at one node."""
_ASKED_AT_A_NODE = 1 / 3
"""The share of the groups that give cuts at a fractional node. More make fewer, dearer nodes."""
_MOST_RECALLS, _WORTH_A_RECALL = 4, 1e-5
"""So often a node takes back retired cuts, if they raise its bound by this share."""
_PLUNGE_GAP = 0.25
"""A plunge goes on within this share of the gap. Deeper ones try more points that lose."""


class Node(NamedTuple):
    bound: float
    number: int
    lower: Floats
    upper: Floats


class Tree:
    """Best bound first, with plunges that find solutions."""

    def __init__(self, rounds: Rounds) -> None:
        self._rounds, self._master, self._scores = rounds, rounds.master, rounds.scores
        self._integer = np.flatnonzero(self._master.first_stage.integer)
        self._gains = np.zeros((len(self._master.lower), 2))
        self._samples = np.zeros_like(self._gains)
        self._open: list[Node] = []
        self._numbers = count()
        self._least_leaf = math.inf
        self.nodes = 0

    def run(self, bound: float) -> None:
        master, scores = self._master, self._scores
        node: Node | None = Node(bound, next(self._numbers), master.lower, master.upper)
        while node and not scores.is_over():
            children = self._explore(node)
            plunge = children.pop() if children and self._is_worth_a_plunge(children[-1]) else None
            for child in children:
                heapq.heappush(self._open, child)
            node = plunge or (heapq.heappop(self._open) if self._open else None)
            waiting = [each.bound for each in (node, *self._open[:1]) if each]
            scores.add_bound(min([self._least_leaf, *waiting]))

    def _is_worth_a_plunge(self, child: Node) -> bool:
        least = self._open[0].bound if self._open else child.bound
        cutoff = self._scores.cutoff
        return cutoff == math.inf or child.bound < least + _PLUNGE_GAP * (cutoff - least)

    def _explore(self, node: Node) -> list[Node]:
        """Its children, the more promising last."""
        rounds, master, bound = self._rounds, self._master, node.bound
        master.set_bounds(node.lower, node.upper)
        self.nodes += 1
        has_asked, recalls = False, _MOST_RECALLS
        while bound < self._scores.cutoff and not self._scores.is_over():
            if (point := master.solve()) is None:
                return []
            bound = max(bound, point.bound)
            if bound >= self._scores.cutoff:
                break
            least = _WORTH_A_RECALL * abs(bound)
            if recalls and (cuts := master.retired.take_broken(point, least)):
                recalls -= 1
            elif rounds.is_whole(point.x):
                if not (cuts := rounds.separate(point)) and point.bound > -math.inf:
                    break
            elif not has_asked:
                has_asked = True
                cuts = rounds.violated(rounds.some_cuts(point.x, _ASKED_AT_A_NODE), point)
            else:
                return self._branch(node, point, bound)
            master.add(cuts)
        self._least_leaf = min(self._least_leaf, bound)
        return []

    def _branch(self, node: Node, point: Point, bound: float) -> list[Node]:
        x = point.x
        columns = self._integer[abs(x - x.round())[self._integer] > _WHOLE]
        moves = np.column_stack([x[columns] % 1, 1 - x[columns] % 1])
        probed: dict[int, list[float]] = {}
        unsure = self._samples[columns].min(axis=1) < _RELIABLE
        for at in np.flatnonzero(unsure)[np.argsort(-moves[unsure].min(axis=1))][:_MOST_PROBES]:
            probed[at] = self._probe(node, point, int(columns[at]), moves[at])
        known = self._samples > 0
        usual = self._gains[known].sum() / self._samples[known].sum() if known.any() else 1.0
        samples = self._samples[columns]
        gains = moves * np.where(samples > 0, self._gains[columns] / np.maximum(samples, 1), usual)
        for at, bounds in probed.items():
            gains[at] = np.minimum(np.subtract(bounds, point.bound), 1e3 * (usual + 1))
        at = int(np.maximum(gains, 1e-6 * usual).prod(axis=1).argmax())
        column = int(columns[at])
        bounds = probed.get(at) or self._probe(node, point, column, moves[at])
        children = [
            Node(
                max(bound, bounds[side]),
                next(self._numbers),
                *_child(node, column, x[column], side),
            )
            for side in (0, 1)
            if bounds[side] < math.inf
        ]
        return children if x[column] % 1 > 0.3 else children[::-1]

    def _probe(self, node: Node, point: Point, column: int, moves: Floats) -> list[float]:
        """The bounds of both branches under the present cuts."""
        bounds = []
        for side in (0, 1):
            self._master.set_bounds(*_child(node, column, point.x[column], side))
            found = self._master.solve()
            bounds.append(found.bound if found else math.inf)
            if math.isfinite(gain := bounds[-1] - point.bound):
                self._gains[column, side] += max(gain, 0.0) / moves[side]
                self._samples[column, side] += 1
        return bounds


def _child(node: Node, column: int, value: float, side: int) -> tuple[Floats, Floats]:
    """The bounds of the lower branch, or for side 1 of the upper."""
    lower, upper = node.lower, node.upper
    if side:
        lower = lower.copy()
        lower[column] = math.ceil(value)
    else:
        upper = upper.copy()
        upper[column] = math.floor(value)
    return lower, upper
