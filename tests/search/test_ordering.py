"""The order of the blocks, against every permutation and on shuffled staircases."""

from itertools import combinations, permutations

import numpy as np
import pytest
import scipy.sparse as sp

from decomp_framework import BORDER, Decomposition, decompose, read_matrix
from decomp_search import ordering


def linked(blocks, pairs):
    """Blocks of one column each, a border row for each pair, and one across all."""
    dense = np.zeros((len(pairs), blocks))
    np.put_along_axis(dense, np.array(pairs), 1, axis=1)
    matrix = read_matrix(np.vstack([np.eye(blocks), dense, np.ones(blocks)]))
    return Decomposition(matrix, [*range(blocks), *[BORDER] * (len(pairs) + 1)], range(blocks))


def neighbours(sequence, pairs):
    return int((abs(np.diff(np.argsort(sequence)[pairs])) == 1).sum())


def random_pairs(blocks, count, seed):
    return np.random.default_rng(seed).choice(list(combinations(range(blocks), 2)), count)


@pytest.mark.parametrize("seed", range(8))
def test_few_blocks_get_the_best_of_all_orders(seed):
    pairs = random_pairs(6, 3 + 4 * seed, seed)
    best = max(neighbours(order, pairs) for order in permutations(range(6)))
    assert neighbours(ordering.staircase(linked(6, pairs)), pairs) == best


def test_the_search_for_many_blocks_comes_close_to_the_best_order(monkeypatch):
    cases = [random_pairs(12, 60, seed) for seed in range(20)]

    def total():
        orders = [ordering.staircase(linked(12, pairs)) for pairs in cases]
        assert all(sorted(order) == list(range(12)) for order in orders)
        return sum(map(neighbours, orders, cases))

    best = total()
    monkeypatch.setattr(ordering, "_MOST_FOR_EXACT", 0)
    searched = total()
    monkeypatch.setattr(ordering, "_MOST_PAIRS", 0)
    assert total() < searched >= 0.98 * best


def test_a_long_chain_is_found_again():
    chain = np.random.default_rng(0).permutation(1500)
    pairs = np.column_stack([chain[:-1], chain[1:]])
    assert neighbours(ordering.staircase(linked(1500, pairs)), pairs) == 1499


@pytest.mark.parametrize("form", ["bordered", "bordered-columns"])
def test_a_shuffled_model_over_periods_becomes_a_staircase(form):
    periods, rng = 14, np.random.default_rng(0)
    stock = sp.kron(sp.eye(periods - 1, periods) + sp.eye(periods - 1, periods, 1), sp.eye(2, 6))
    dense = sp.vstack([sp.block_diag([np.ones((5, 6))] * periods), stock]).toarray()
    dense = rng.permutation(rng.permutation(dense), axis=1)
    result = decompose(dense if form == "bordered" else dense.T, periods, form=form, effort="fast")
    assert result.border_size == result.neighbour_links == 2 * (periods - 1)
