"""The factorisation, against dense arithmetic."""

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.linalg import splu

from decomp_framework import BORDER, Decomposition, InputError, Matrix
from decomp_interior import BlockFactor
from decomp_interior.cuts import cut_by_levels, cut_by_subtrees
from decomp_interior.factoring.analysis import Analysis
from decomp_interior.factoring.ordering import TooCostly
from decomp_interior.factoring.splitting import Limits, Splitting
from decomp_interior.threads import Threads
from decomp_toolkit.testing.strategies import generators


def arrowhead(rng, size, blocks, density):
    """A quasi-definite matrix in random order, and its decomposition."""
    labels, signs = rng.integers(BORDER, blocks, size), rng.choice([-1.0, 1.0], size)
    is_allowed = (labels[:, None] == labels) | (labels[:, None] == BORDER) | (labels == BORDER)
    upper = np.triu(rng.normal(size=(size, size)) * (rng.random((size, size)) < density), 1)
    dense = (upper + upper.T) * is_allowed
    alike = abs(dense) * (signs[:, None] == signs)
    dense += np.diag(signs * (0.1 + alike.sum(axis=1)))
    return dense, Decomposition(Matrix(dense), labels, labels, blocks)


def grid(side):
    line = sp.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    return Matrix(sp.kronsum(line, line)).csr.copy()


@given(generators, st.integers(1, 150), st.integers(1, 5), st.sampled_from([0, 0.01, 0.04, 0.2, 1]))
def test_it_solves_as_a_dense_solver_does(rng, size, blocks, density):
    dense, found = arrowhead(rng, size, blocks, density)
    side = rng.normal(size=size)
    solution = BlockFactor(dense, found).solve(side)
    np.testing.assert_allclose(solution, np.linalg.solve(dense, side), atol=1e-9)


@pytest.mark.parametrize("density", [0.012, 0.5])
def test_fronts_wider_than_a_panel_give_the_same_bits_on_any_threads(density):
    dense, found = arrowhead(np.random.default_rng(1), 900, 2, density)
    one, three = (BlockFactor(dense, found, threads).solve(dense[0]) for threads in (1, 3))
    np.testing.assert_allclose(one, np.eye(900)[0], atol=1e-11)
    assert (one == three).all()


def test_the_order_causes_about_as_little_fill_as_superlus():
    matrix = grid(40)
    position = Analysis(matrix, 1600).position
    order, keep = np.argsort(position), {"diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}
    ours = splu(matrix[order][:, order].tocsc(), "NATURAL", **keep)
    assert ours.L.nnz <= 1.05 * splu(matrix.tocsc(), "MMD_AT_PLUS_A", **keep).L.nnz


def test_blocks_of_one_pattern_share_their_analysis():
    matrix = Matrix(sp.block_diag([grid(3), 2 * grid(3), grid(4), 3 * grid(3)])).csr.copy()
    labels = np.repeat(np.arange(4), [9, 9, 16, 9])
    first, second, other, fourth = Splitting(matrix, labels, Threads(1).map).analyses
    assert first is second is fourth is not other


@pytest.mark.parametrize("limit", Limits._fields)
def test_the_analysis_stops_at_each_limit(limit):
    matrix = grid(20)
    with pytest.raises(TooCostly):
        Splitting(matrix, cut_by_levels(matrix, 2), Threads(1).map, Limits(**{limit: 100}))


@given(generators, st.integers(1, 120), st.integers(2, 6), st.sampled_from([0, 0.01, 0.03, 0.3]))
def test_a_quick_cut_leaves_no_entry_between_blocks(rng, size, blocks, density):
    matrix = arrowhead(rng, size, 3, density)[1].matrix.csr.copy()
    rows, columns = matrix.nonzero()
    for labels in (cut_by_levels(matrix, blocks), cut_by_subtrees(Analysis(matrix, size), blocks)):
        assert labels.max() < blocks
        is_inside = (labels[rows] != BORDER) & (labels[columns] != BORDER)
        assert (labels[rows] == labels[columns])[is_inside].all()


def test_the_quick_cuts_share_a_grid_evenly():
    matrix = grid(60)
    for labels in (cut_by_levels(matrix, 4), cut_by_subtrees(Analysis(matrix, 3600), 4)):
        border, *sizes = np.bincount(labels + 1)
        assert border < 400
        assert max(sizes) < 1400


@pytest.mark.parametrize(
    ("matrix", "rows", "columns", "words"),
    [
        ([[1, 2], [3, 1]], [0, 0], [0, 0], "not symmetric"),
        ([[1, 0], [0, 1]], [0, 1], [1, 0], "symmetric=True"),
        ([[2, 1], [1, 2]], [0, 1], [0, 1], r"\(0, 1\) joins two blocks"),
        ([[1, 1], [1, 0]], [0, 0], [0, 0], "entry 1 is 0"),
        ([[1, 1], [1, 1]], [0, -1], [0, -1], "singular"),
        ([[1, 2], [2, 1]], [0, 0], [0, 0], "neither definite"),
        ([[1, 0], [0, np.inf]], [0, 0], [0, 0], "finite"),
        ([[1, 0, 0], [0, 1, 0]], [0, 0], [0, 0], "square"),
        (np.eye(3), [0, 0], [0, 0], "another shape"),
    ],
)
def test_what_cannot_be_factored_is_refused(matrix, rows, columns, words):
    with pytest.raises(InputError, match=words):
        BlockFactor(matrix, Decomposition(Matrix(np.eye(2)), rows, columns))


def test_a_right_side_of_another_length_is_refused():
    factor = BlockFactor(np.eye(2), Decomposition(Matrix(np.eye(2)), [0, 1], [0, 1]))
    with pytest.raises(InputError, match=r"shape \(2,\)"):
        factor.solve([1, 2, 3])
