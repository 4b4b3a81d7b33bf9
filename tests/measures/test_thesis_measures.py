"""The thesis's measures against their definitions, written out on lists."""

import pytest
from hypothesis import given

from decomp_framework import measure_from
from decomp_toolkit.testing import decompositions


@given(decompositions())
def test_each_measure_is_its_definition(found):
    (m, n), k = found.matrix.shape, found.blocks
    heights = [found.row_blocks.tolist().count(block) for block in range(k)]
    widths = [found.column_blocks.tolist().count(block) for block in range(k)]
    area = sum(heights) * sum(widths) / (m * n)
    balance = area and sum(heights) / (k * max(heights)) * sum(widths) / (k * max(widths))
    expected = {
        "border_number": (sum(heights) + sum(widths)) / (m + n),
        "border_area": area,
        "block_balance": balance,
        "ferris_horn": 0.9 * area + 0.1 * balance,
    }
    assert {name: measure_from(name)(found) for name in expected} == pytest.approx(expected)
