"""The nodes of branch-and-price. A node's bound is a Lagrangian bound, never a master's value."""

from __future__ import annotations

import math

import numpy as np

from decomp_framework import Context
from decomp_toolkit.tree_search import Branching, Relaxed

from ..engine.generation import ColumnGeneration
from ..engine.reformulation import Column
from ..engine.restriction import Restriction
from .branching import branched, branchings
from .fixing import fixed
from .nodes import Node
from .pool import ColumnPool
from .propagation import Propagator
from .scaled_board import ScaledBoard

_PRICING_WORK = 0.3
"""For one round. A node that stalls for want of more gets `_MORE_WORK` times as much, once."""
_MORE_WORK = 10
_SETTLED_SHARE = 0.05
"""A node is branched once its master is within this share of its gap. Less takes more rounds."""
_WIDE_GAP = 0.01
_MOST_ROUNDS = 300


class NodeSolver:
    """The `Branchable` for a search below `root`. It posts solutions, but no bounds."""

    def __init__(
        self,
        generation: ColumnGeneration,
        propagator: Propagator,
        root: Restriction,
        pool: ColumnPool,
        board: ScaledBoard,
        context: Context,
    ) -> None:
        self.generation, self.propagator, self.root = generation, propagator, root
        self._pool, self._board, self._context = pool, board, context
        self._solved = root
        """The restriction of the node last solved."""
        self._is_improving = False
        self.valid_below = math.inf
        """Solutions from this value on may have been ruled out."""

    def improving(self, root: Restriction) -> NodeSolver:
        """For a search in the same column generation, to which any better solution is welcome."""
        shared = self._pool, self._board, self._context
        other = NodeSolver(self.generation, self.propagator, root, *shared)
        other._is_improving = True
        return other

    @property
    def cutoff(self) -> float:
        return self._board.to_beat if self._is_improving else self._board.cutoff

    def is_over(self) -> bool:
        return self._board.is_over()

    def post_bound(self, bound: float) -> None:
        return

    def child(self, node: Node, branching: Branching, side: int) -> Node:
        child = Node(node, node.prices, node.columns)
        child.note(self._solved, branched(self._solved, branching, side))
        return child

    def probe(self, node: Node) -> Relaxed:
        if not self._enter(node):
            return Relaxed(math.inf, math.inf)
        return Relaxed(-math.inf, self.generation.estimate())

    def solve(self, node: Node, bound: float) -> Relaxed:
        generation = self.generation
        if not (restriction := self._enter(node)):
            return Relaxed(math.inf)
        found = self._generate(bound)
        proof, optimum, cutoff = generation.best, generation.optimum, self.cutoff
        if generation.ending == "infeasible":
            return Relaxed(math.inf)
        if not optimum or proof.bound >= cutoff or self.is_over():
            return Relaxed(proof.bound, proof.bound)
        self._pool.add(optimum.mixture.columns)
        node.prices, node.columns = proof.prices, optimum.mixture.columns
        found = found or branchings(restriction, optimum.mixture)
        if found and math.isfinite(cutoff - proof.bound):
            self.valid_below = min(self.valid_below, cutoff)
            restriction = fixed(generation.pricing, restriction, proof, cutoff)
        node.note(node.restriction(self.root), restriction)
        self._solved = restriction
        return Relaxed(proof.bound, optimum.value, found)

    def _enter(self, node: Node) -> Restriction | None:
        """Set the column generation to this node, unless its bounds alone make it infeasible."""
        if restriction := self.propagator.narrowed(node.restriction(self.root)):
            self.generation.master.add(_inherited(node.columns, restriction))
            self.generation.restrict(restriction, node.prices)
        return restriction

    def _generate(self, inherited: float) -> list[Branching]:
        """Until the node is settled. If that is before it converges, what to branch on."""
        generation, allowed = self.generation, _PRICING_WORK
        for _ in range(_MOST_ROUNDS):
            generation.step(allowed, self._context)
            optimum, bound = generation.optimum, generation.best.bound
            if optimum and not optimum.is_boxed and optimum.value < self._board.objective:
                gap = min(self.cutoff - bound, _WIDE_GAP * abs(bound))
                is_settled = optimum.value - max(bound, inherited) <= _SETTLED_SHARE * gap
                if is_settled or optimum.is_integral or generation.ending:
                    found = branchings(generation.restriction, optimum.mixture)
                    if not found:
                        self._board.post_solution(generation.parts.point_of(optimum.mixture))
                    elif is_settled:
                        return found
            is_starved = generation.ending == "stalled" and not generation.pricing.is_exact
            if is_starved and allowed == _PRICING_WORK:
                allowed *= _MORE_WORK
            elif generation.ending or bound >= self.cutoff or self.is_over():
                break
        return []


def _inherited(columns: list[Column], restriction: Restriction) -> list[Column]:
    """Those that still fit, also as points of the spare subproblem that has last come into use."""
    groups = restriction.parts.groups
    spares = np.flatnonzero((restriction.parts.counts == 0) & (restriction.left > 0))
    newest = dict(zip(groups[spares].tolist(), spares.tolist(), strict=True))
    if not newest:
        return columns
    copies = (
        column.given_to(newest[groups[column.subproblem]])
        for column in columns
        if groups[column.subproblem] in newest
    )
    return columns + [column for column in copies if restriction.admits(column)]
