"""`--by-name`, and the families of names."""

import numpy as np
import pytest

from decomp_framework import InputError, Matrix, Status, decompose
from decomp_generate.families import planted_model
from decomp_toolkit.structure.names import name_families

UNIT = r"^(?!demand)[a-z]+_(\d+)"
PERIOD = r"_(\d+)$"


@pytest.fixture(scope="module")
def planted():
    return planted_model("commitment", 4, 12)


def test_blocks_are_what_the_pattern_captures(planted):
    result = decompose(planted.matrix, by_name=UNIT)
    assert np.array_equal(result.decomposition.row_blocks, planted.row_blocks)
    assert np.array_equal(result.decomposition.column_blocks, planted.column_blocks)
    assert result.details["block_values"] == [["0"], ["1"], ["2"], ["3"]]


def test_lines_without_a_match_follow_their_neighbours(planted):
    found = decompose(planted.matrix, by_name=r"^(?:power|on)_(\d+)").decomposition
    assert np.array_equal(found.row_blocks, planted.row_blocks)


def test_fewer_blocks_merge_neighbours_in_numeric_order(planted):
    result = decompose(planted.matrix, 3, by_name=PERIOD, form="bordered")
    periods = [[str(period) for period in range(first, first + 4)] for first in (0, 4, 8)]
    assert result.details["block_values"] == periods
    named = [int(name.rpartition("_")[2]) // 4 for name in planted.matrix.column_names]
    assert list(result.decomposition.column_blocks) == named


def test_uneven_blocks_by_name_are_kept():
    dense = np.kron(np.eye(5), np.ones((2, 2)))
    names = [f"{letter}{number}" for number, letter in enumerate("aaaaaaaabb")]
    matrix = Matrix(dense, row_names=names, column_names=names)
    found = decompose(matrix, by_name="[ab]").decomposition
    assert (list(found.rows_per_block), found.border_size) == ([8, 2], 0)
    bounded = decompose(matrix, 2, by_name="[ab]", max_rows=6)
    assert bounded.status is Status.FEASIBLE
    assert max(bounded.decomposition.rows_per_block) <= 6
    assert "moved to meet the load bounds" in bounded.message


@pytest.mark.parametrize(
    ("pattern", "blocks", "complaint"),
    [
        ("(", None, "not a regular expression"),
        (r"nowhere(\d)", None, "captures nothing"),
        (UNIT, 5, "4 different value"),
    ],
)
def test_a_useless_pattern_is_refused(planted, pattern, blocks, complaint):
    with pytest.raises(InputError, match=complaint):
        decompose(planted.matrix, blocks, by_name=pattern)


def test_a_family_is_a_name_without_its_indices():
    names = ["demand[3,north]", "x_1_22", "flow(a,b)", "demand[4,south]", "cost", "x_10_2"]
    patterns, families = name_families(names)
    assert patterns == ["demand[*]", "x_*_*", "flow(*)", "cost"]
    assert list(families) == [0, 1, 2, 0, 3, 1]
