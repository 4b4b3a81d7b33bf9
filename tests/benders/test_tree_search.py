"""The shared tree search on knapsacks, against enumeration."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from decomp_toolkit.tree_search import Branching, Relaxed, TreeSearch


class Knapsack:
    """A node maps items to 0 or 1. The cost is the profit's negative."""

    def __init__(self, seed, unsolved=None):
        random = np.random.default_rng(seed)
        self.weights, self.profits = random.integers(1, 30, (2, 9))
        self.capacity, self.unsolved = self.weights.sum() // 2, unsolved
        self.cutoff, self.bounds, self.solves, self.pause = math.inf, [], 0, math.inf
        points = np.array(list(itertools.product((0, 1), repeat=9)))
        self.optimum = -(points[points @ self.weights <= self.capacity] @ self.profits).max()

    def is_over(self):
        return self.solves >= self.pause

    def post_bound(self, bound):
        self.bounds.append(bound)

    def solve(self, node, bound):
        self.solves += 1
        if self.is_over() or (self.unsolved and len(node) == self.unsolved):
            return Relaxed(-math.inf)
        relaxed = self.probe(node)
        if not relaxed.branchings:
            self.cutoff = min(self.cutoff, relaxed.bound)
        return relaxed

    def probe(self, node):
        taken = [item for item, side in node.items() if side]
        room, cost = self.capacity - self.weights[taken].sum(), -self.profits[taken].sum()
        if room < 0:
            return Relaxed(math.inf)
        for item in np.argsort(self.weights / self.profits):
            if item not in node and room:
                share = min(room / self.weights[item], 1)
                room, cost = room - self.weights[item], cost - share * self.profits[item]
                if share < 1:
                    return Relaxed(cost, cost, [Branching(item, share)])
        return Relaxed(cost, cost)

    def child(self, node, branching, side):
        return node | {branching.key: side}


@given(st.integers(0, 2**32), st.sampled_from([0, 8]), st.booleans())
def test_the_bound_rises_to_the_optimum_across_pauses(seed, most_probes, probes_choice):
    problem = Knapsack(seed)
    search = TreeSearch(problem, {}, most_probes=most_probes, probes_choice=probes_choice)
    while not search.is_exhausted:
        problem.pause = problem.solves + 3
        search.run()
    assert problem.bounds == sorted(problem.bounds)
    assert problem.cutoff == problem.optimum == pytest.approx(problem.bounds[-1])


@given(st.integers(0, 2**32))
def test_a_node_that_cannot_be_solved_holds_the_bound_down(seed):
    problem = Knapsack(seed, unsolved=2)
    search = TreeSearch(problem, {})
    search.run()
    assert search.is_exhausted
    assert search.bound <= problem.optimum + 1e-9
