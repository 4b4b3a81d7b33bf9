"""Branch-and-price on the whole model."""

from __future__ import annotations

import math
import time
from dataclasses import replace
from typing import NamedTuple

from decomp_framework import Context
from decomp_toolkit.tree_search import TreeSearch

from ..engine.generation import ColumnGeneration
from ..engine.pricing import Evaluation
from ..engine.reformulation import Mixture
from ..engine.restriction import Restriction
from .fixing import column_limits, fixed, remove_arcs
from .node_solver import NodeSolver
from .nodes import Node
from .pool import ColumnPool
from .propagation import Propagator
from .scaled_board import ScaledBoard

_PROBES = 2
"""At a node. Each solves the master twice, without pricing. More make a smaller, slower tree."""
_COMPILING_WORK = 2.0
"""For the diagrams of all blocks that lack one."""
_MOST_BLOCK_WORK = 0.3
_WORTH_FIXING = 0.8
"""The root's fixing is repeated once its gap has fallen to this share."""
_LONGEST_FORECAST = 10.0
"""Seconds. A longer one is too unsure to take the threads from the other strategies."""


class SolvedRoot(NamedTuple):
    generation: ColumnGeneration
    proof: Evaluation
    mixture: Mixture


class BranchAndPrice:
    """It has a column generation of its own, whose blocks lose what cannot improve a solution."""

    def __init__(
        self, root: SolvedRoot, pool: ColumnPool, board: ScaledBoard, context: Context
    ) -> None:
        self._board, parts, proof = board, root.generation.parts.with_spares(), root.proof
        generation = ColumnGeneration(parts, proof.prices, context, like=root.generation)
        allowance = min(_COMPILING_WORK / len(proof.block_bounds), _MOST_BLOCK_WORK)
        generation.pricing.pricers.compile_all(allowance, context)
        free = Restriction.none(parts)
        self.nodes = NodeSolver(generation, Propagator(parts), free, pool, board, context)
        first = Node(None, proof.prices, root.mixture.columns)
        self.search = TreeSearch(self.nodes, first, proof.bound, most_probes=_PROBES)
        self._proof = proof._replace(block_bounds=proof.block_bounds[parts.groups])
        self._fixed_gap, self._seconds = math.inf, 0.0

    @property
    def bound(self) -> float:
        return min(self.search.bound, self.nodes.valid_below)

    def run(self, cpu_seconds: float) -> None:
        began = time.process_time()
        while time.process_time() < began + cpu_seconds and not (
            self.search.is_exhausted or self._board.is_over()
        ):
            self.fix_at_root()
            self.search.run(1)
            self._board.post_bound(self.bound)
        self._seconds += time.process_time() - began
        self._forecast()

    def _forecast(self) -> None:
        """The board sees only rounded bounds, and so would miss that the tree is about to end."""
        gain, gap = self.bound - self._proof.bound, self._board.cutoff - self.bound
        if gain > 0 and 0 < gap < 10 * gain:
            seconds = self._seconds * ((1 + gap / gain) ** 2 - 1)  # as if the gain grew like √time
            if seconds < _LONGEST_FORECAST:
                self._board.board.post_forecast(2 * seconds)  # the other jobs take as long

    def fix_at_root(self) -> None:
        """Remove arcs and narrow bounds for the whole tree, and tell the other strategies."""
        nodes, proof, cutoff = self.nodes, self._proof, self._board.to_beat
        if not 0 < cutoff - proof.bound < _WORTH_FIXING * self._fixed_gap:
            return
        self._fixed_gap, nodes.valid_below = cutoff - proof.bound, min(nodes.valid_below, cutoff)
        remove_arcs(nodes.generation.pricing, nodes.root, proof, cutoff)
        narrower = fixed(nodes.generation.pricing, nodes.root, proof, cutoff)
        if not (root := nodes.propagator.narrowed(narrower)):
            self._board.post_bound(nodes.valid_below)
            return
        alike = root.parts.first_copies
        nodes.root = replace(root, lower=root.lower[alike], upper=root.upper[alike])
        self._board.board.post_limits(*column_limits(nodes.root))
