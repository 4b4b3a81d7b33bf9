"""The data types: matrices, decompositions and the check of a problem's conditions."""

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

from decomp_framework import BORDER, Decomposition, InputError, Matrix, decompose, make_problem
from support import assert_feasible, requests

DENSE = np.array([[1, 0, 0, 2], [0, 3, 0, 0], [4, 0, 5, 0], [0, 6, 7, 8.0]])


def test_written_zeros_and_entries_that_cancel_are_no_nonzeros():
    entries = [1.0, -1.0, 0.0, 1e-13], ([0, 0, 1, 1], [0, 0, 0, 1])
    assert Matrix(sp.coo_array(entries)).csr.toarray().tolist() == [[0, 0], [0, 1e-13]]


@pytest.mark.parametrize("kind", [sp.csr_array, sp.csc_matrix, sp.coo_array])
def test_decompose_leaves_its_input_as_it_was(kind):
    unsorted = sp.csr_array(([2.0, 0.0, 1.0, 3.0], [1, 0, 1, 0], [0, 3, 4]), shape=(2, 2))
    source = kind(unsorted)
    before = source.data.copy()
    decompose(source, blocks=2)
    assert source.data.tolist() == before.tolist()
    assert source.data.flags.writeable


@pytest.mark.parametrize("source", [np.ones(3), np.ones((2, 2, 2)), np.array([["a"]]), 7])
def test_what_is_no_matrix_is_refused(source):
    with pytest.raises(InputError):
        decompose(source, blocks=1)


def test_permutations_and_blocks():
    found = Decomposition(Matrix(DENSE), [1, 0, 1, BORDER], [1, 0, 1, BORDER])
    assert found.row_permutation.tolist() == [1, 0, 2, 3]
    assert found.permuted().toarray().tolist() == DENSE[[1, 0, 2, 3]][:, [1, 0, 2, 3]].tolist()
    assert found.block(1).toarray().tolist() == [[1, 0], [4, 5]]
    assert found.block(BORDER, 1).toarray().tolist() == [[0, 7]]
    assert found.border_size == 2


def test_a_violation_names_the_entry():
    problem = make_problem(DENSE, 2, load="loose")
    wrong = Decomposition(problem.matrix, [1, 0, 1, 0], [1, 0, 1, BORDER])
    assert problem.violation(wrong) == "row r3 of block 0 has a nonzero in column c2 of block 1"


@given(requests(4, 4, 2), st.data())
def test_verification_agrees_with_the_dense_check(request, data):
    dense, keywords = request
    problem = make_problem(dense, **keywords)
    label = st.integers(BORDER, keywords["blocks"] - 1)
    for _ in range(20):
        sides = [data.draw(st.lists(label, min_size=n, max_size=n)) for n in dense.shape]
        found = Decomposition(problem.matrix, *sides, keywords["blocks"])
        if problem.violation(found):
            with pytest.raises(AssertionError):
                assert_feasible(dense, found, keywords)
        else:
            assert_feasible(dense, found, keywords)


def test_half_empty_blocks_are_dropped_and_their_lines_fill_the_others():
    dense = np.array([[1, 0, 0], [0, 0, 1], [0, 0, 1], [0, 1, 1.0]])
    found = Decomposition(Matrix(dense), [0, 1, 1, BORDER], [0, 2, BORDER])
    kept = found.without_empty_blocks()
    assert (kept.blocks, kept.border_size) == (1, found.border_size)
    assert found.without_empty_blocks(max_rows=2).row_blocks.tolist() == [0, 0, BORDER, BORDER]


@pytest.mark.parametrize(
    ("load", "bounds"),
    [
        ("balanced", (1, 9, 1, 6)),
        ("loose", (1, 13, 1, 9)),
        ("medium", (3, 10, 2, 7)),
        ("tight", (5, 8, 4, 5)),
    ],
)
def test_load_presets_round_outward(load, bounds):
    assert make_problem(np.ones((13, 9)), 2, load=load).load == bounds
