"""GCG's scores, against the white cells counted in a dense picture."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from decomp_framework import Decomposition, Matrix, Model, measure_from


@st.composite
def decompositions(draw):
    rng, blocks = np.random.default_rng(draw(st.integers(0, 2**32))), draw(st.integers(1, 4))
    rows, columns = (rng.integers(-1, blocks, draw(st.integers(1, 14))) for _ in range(2))
    dense = painted(rows, columns) & (rng.random((len(rows), len(columns))) < 0.5)
    return Decomposition(Matrix(dense), rows, columns, blocks)


def painted(rows, columns):
    return np.array([[row == column or -1 in (row, column) for column in columns] for row in rows])


@given(decompositions())
def test_white_counts_the_unpainted_cells(found):
    expected = 1 - painted(found.row_blocks, found.column_blocks).mean()
    assert measure_from("white")(found) == pytest.approx(expected)


@given(decompositions())
def test_foreseeing_white_is_white_after_copying_the_border_columns(found):
    dense, rows = found.matrix.csr.toarray(), list(found.row_blocks)
    # The original of a copied column lives on in the master problem, outside every block.
    columns = [label if label >= 0 else found.blocks for label in found.column_blocks]
    for column in found.border_columns:
        for block in set(found.row_blocks[dense[:, column] != 0]) - {-1}:
            columns.append(block)
            rows.append(-1)
    expected = 1 - painted(rows, columns).mean()
    assert measure_from("foreseeing_white")(found) == pytest.approx(expected)


def two_blocks(link, lower, upper, *, integer=True, columns=(0, 0, 1, 1)):
    model = Model(
        objective=np.zeros(4),
        row_lower=np.array([0, 0, lower], dtype=float),
        row_upper=np.array([4, 4, upper], dtype=float),
        column_lower=np.zeros(4),
        column_upper=np.ones(4),
        integer=np.full(4, integer),
    )
    matrix = Matrix(np.array([[2, 3, 0, 0], [0, 0, 2, 3], link]), model=model)
    return Decomposition(matrix, [0, 1, -1], columns)


@pytest.mark.parametrize(
    ("link", "lower", "upper", "bonus"),
    [
        ([1, 0, 1, 1], 1, 1, 0.5),  # partitioning
        ([1, 0, 1, 1], -np.inf, 1, 0.5),  # packing
        ([1, 0, 1, 1], 1, np.inf, 0.5),  # covering
        ([-1, 0, -1, -1], -np.inf, -1, 0.5),  # covering, negated
        ([1, 0, 1, 1], 2, 2, 0.5),  # cardinality
        ([1, 0, 1, 1], -np.inf, 2, 0),  # a knapsack
        ([1, 0, 2, 1], 1, 1, 0),
        ([1, 0, -1, 1], 1, 1, 0),
    ],
)
def test_set_partitioning_white_rewards_a_border_of_counting_rows(link, lower, upper, bonus):
    score = measure_from("set_partitioning_white")(two_blocks(link, lower, upper))
    assert score == pytest.approx(4 / 12 / 2 + bonus)


@pytest.mark.parametrize("change", [{"integer": False}, {"columns": (0, -1, 1, 1)}])
def test_continuous_or_linking_columns_lose_the_reward(change):
    found = two_blocks([1, 0, 1, 1], 1, 1, **change)
    half = measure_from("foreseeing_white")(found) / 2
    assert measure_from("set_partitioning_white")(found) == pytest.approx(half)


def test_useful_white_is_not_won_by_padding_a_border_into_a_family():
    dense = np.vstack([np.kron(np.eye(2), np.ones((6, 8))), -np.ones(16), -np.eye(16)[0]])
    rows, columns = np.r_[np.repeat([0, 1], 6), -1], np.repeat([0, 1], 8)
    lean, padded = (Decomposition(Matrix(dense), np.r_[rows, last], columns) for last in (0, -1))
    score = measure_from("useful_white")
    assert score(padded) == pytest.approx((12 / 14) ** 3 * 0.5 * (1 + 0.5**4 + 1) / 3)
    assert score(lean) == pytest.approx((13 / 14) ** 3 * 420 / 841 * (1 + 0.5**4) / 3)
