"""Keeps most pieces of the best solution, and searches the others by branch-and-price.

At the root's prices, a solution's gap is mostly the sum of its pieces' reduced costs. So the search
frees a piece that costs too much, and with it those that hold what the root's master gives it.
"""

from __future__ import annotations

import math
import time

import numpy as np
import scipy.sparse as sp
from numpy.random import Generator

from decomp_toolkit.arrays import Floats, Mask
from decomp_toolkit.tree_search import TreeSearch

from ..engine.reformulation import Column
from .node_solver import NodeSolver
from .nodes import Node
from .scaled_board import ScaledBoard
from .tree import SolvedRoot

_FIRST_PIECES = 5.0
_LEAST_PIECES = 2.0
_GROWTH = 1.15
"""Of the number of free pieces, after a search that ended with nothing better."""
_MOST_NODES = 25
"""More suit larger neighbourhoods, of which fewer can be tried."""
_MOST_SECONDS = 2.0
_CHANCE = 0.1
"""As a share of the mean, what is added to each piece's claim to be freed."""


class Improver:
    def __init__(self, root: SolvedRoot, nodes: NodeSolver, board: ScaledBoard) -> None:
        self._root, self._nodes, self._board = root, nodes, board
        self._parts = parts = root.generation.parts
        self._costs = parts.costs_at(root.proof.prices)
        columns, weights = root.mixture.columns, root.mixture.weights
        owners = [column.subproblem for column in columns]
        shape, places = (len(parts.counts), len(columns)), (owners, range(len(columns)))
        shares = sp.csr_array((weights / parts.counts[owners], places), shape)
        self._wanted = shares @ self._usage(columns)
        """For a piece of each subproblem, how much the root's master gives it of each row."""
        self._pieces = _FIRST_PIECES

    def search(self, random: Generator) -> None:
        point, nodes = self._board.board.values, self._nodes
        assert point is not None
        columns, restriction = self._parts.columns_of(point), nodes.root
        for column, is_free in zip(columns, self._chosen(columns, random), strict=True):
            if not is_free and column.values.any() and restriction.admits(column):
                restriction = nodes.propagator.taking(restriction, column)
        first, found = Node(None, self._root.proof.prices, columns), self._board.solutions_found
        search = TreeSearch(nodes.improving(restriction), first, most_probes=0)
        end = time.process_time() + _MOST_SECONDS
        while search.nodes < _MOST_NODES and time.process_time() < end:
            search.run(1)
            if search.is_exhausted or nodes.is_over():
                break
        if not search.is_exhausted:
            self._pieces = max(self._pieces / _GROWTH, _LEAST_PIECES)
        elif self._board.solutions_found == found:
            self._pieces = min(self._pieces * _GROWTH, len(columns))

    def _usage(self, columns: list[Column]) -> sp.csr_array:
        """For each column, how much it takes of each row of the master."""
        return abs(self._root.generation.master.entries_of(columns).T).tocsr()

    def _chosen(self, columns: list[Column], random: Generator) -> Mask:
        owners = [column.subproblem for column in columns]
        spans = [self._parts.subproblems[owner].copies for owner in owners]
        costs = [self._costs[span] @ each.values for span, each in zip(spans, columns, strict=True)]
        excess = np.maximum(costs - self._root.proof.block_bounds[owners], 0)
        used, wanted = self._usage(columns), self._wanted[owners]
        row_sizes = np.maximum(used.sum(axis=0) + wanted.sum(axis=0), 1e-9)
        is_open = np.array([each.values.any() for each in columns])  # empty pieces are free anyway
        chosen, claims = np.zeros(len(columns), bool), excess
        for _ in range(min(math.ceil(self._pieces), int(is_open.sum()))):
            pick = _drawn(claims, is_open, random)
            chosen[pick], is_open[pick] = True, False
            claims = used @ (chosen @ wanted / row_sizes) + wanted @ (chosen @ used / row_sizes)
            claims *= 1 + excess / max(excess.mean(), 1e-12)
        return chosen


def _drawn(claims: Floats, is_open: Mask, random: Generator) -> int:
    odds = (claims + _CHANCE * claims[is_open].mean() + 1e-12) ** 2 * is_open
    return int(random.choice(len(odds), p=odds / odds.sum()))
