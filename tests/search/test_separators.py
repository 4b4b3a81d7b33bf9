"""`--symmetric`, against brute force and graphs whose smallest separators are known."""

from itertools import product

import numpy as np
import pytest
import scipy.sparse as sp

from decomp_framework import BORDER, Decomposition, decompose, read_matrix


def grid(height, width):
    lines = (sp.diags([1.0, 1.0, 1.0], [-1, 0, 1], (size, size)) for size in (height, width))
    return sp.csr_array(sp.kronsum(*lines))


def smallest_separator(dense, blocks, least, most):
    labels = np.array(list(product(range(BORDER, blocks), repeat=len(dense))))
    left, right = (labels[:, ends] for ends in np.nonzero(dense))
    fits = ((left == right) | (left == BORDER) | (right == BORDER)).all(axis=1)
    for block in range(blocks):
        fits &= np.isin((labels == block).sum(axis=1), range(least, most + 1))
    return (labels[fits] == BORDER).sum(axis=1).min() if fits.any() else None


@pytest.mark.parametrize("seed", range(30))
def test_tiny_matrices_get_their_smallest_separator(seed):
    rng = np.random.default_rng(seed)
    dense = (rng.random((7, 7)) < rng.uniform(0, 0.4)).astype(float)
    blocks, least, most = int(rng.integers(2, 4)), int(rng.integers(3)), int(rng.integers(2, 6))
    bounds = {"min_rows": least, "min_columns": 0, "max_rows": 7, "max_columns": most}
    result = decompose(dense, blocks, symmetric=True, **bounds)
    optimum = smallest_separator(dense, blocks, least, most)
    assert result.border_size == (None if optimum is None else 2 * optimum)
    if result.decomposition:
        assert result.lower_bound <= 2 * optimum
        assert (result.decomposition.row_blocks == result.decomposition.column_blocks).all()


def test_a_shuffled_grid_is_cut_across_its_short_side():
    order = np.random.default_rng(0).permutation(12 * 60)
    half = sp.triu(grid(12, 60)[order][:, order])
    result = decompose(half, 4, symmetric=True, load="tight", effort="fast")
    assert result.border_size == 2 * 3 * 12


def test_a_matching_finds_the_grid_behind_shuffled_rows():
    shuffled = grid(6, 30)[np.random.default_rng(0).permutation(180)]
    matched, plain = (
        decompose(shuffled, 2, symmetric=True, matching=matching, effort="fast")
        for matching in (True, False)
    )
    assert matched.decomposition.permuted().diagonal().all()
    assert matched.border_size <= 2 * 12 < plain.border_size


@pytest.mark.parametrize("measure", ["ferris_horn", "white", "foreseeing_white"])
def test_other_measures_stay_symmetric_and_gain(measure):
    plain, own = (
        decompose(grid(8, 9), 3, symmetric=True, measure=name, effort="fast")
        for name in (None, measure)
    )
    assert (own.decomposition.row_blocks == own.decomposition.column_blocks).all()
    assert own.problem.measure(own.decomposition) >= own.problem.measure(plain.decomposition)


def test_a_start_that_breaks_the_loads_is_repaired():
    matrix = read_matrix(grid(5, 20))
    start = Decomposition(matrix, np.zeros(100, int), np.zeros(100, int), 2)
    assert decompose(matrix, 2, symmetric=True, start=start, effort="fast").border_size == 10
