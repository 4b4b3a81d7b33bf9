"""Slow and plain checks that share no code with the kernel's verification or any method."""

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from decomp_framework import Decomposition


def assert_feasible(
    dense: NDArray[Any], decomposition: Decomposition, keywords: Mapping[str, Any]
) -> None:
    """The block, form and load conditions of a `requests()` case, on the dense permuted matrix."""
    blocks = keywords["blocks"]
    rows, columns = list(decomposition.row_blocks), list(decomposition.column_blocks)
    heights, widths = ([side.count(b) for b in range(blocks)] for side in (rows, columns))
    assert sum(heights) + rows.count(-1) == dense.shape[0]
    assert sum(widths) + columns.count(-1) == dense.shape[1]
    permuted = dense[decomposition.row_permutation][:, decomposition.column_permutation].copy()
    top = left = 0
    for height, width in zip(heights, widths, strict=True):
        assert keywords["min_rows"] <= height <= keywords["max_rows"]
        assert keywords["min_columns"] <= width <= keywords["max_columns"]
        permuted[top : top + height, left : left + width] = 0
        top, left = top + height, left + width
    assert not permuted[:top, :left].any(), "a nonzero joins two blocks"
    assert keywords["form"] != "bordered" or -1 not in columns
    assert keywords["form"] != "bordered-columns" or -1 not in rows


def _labellings(count: int, blocks: int, least: int, most: int, may_border: bool) -> NDArray[Any]:
    labels = np.array(list(itertools.product(range(-may_border, blocks), repeat=count)))
    sizes = (labels[:, :, None] == np.arange(blocks)).sum(axis=1)
    return np.compress(((sizes >= least) & (sizes <= most)).all(axis=1), labels, axis=0)


def smallest_border(dense: NDArray[Any], keywords: Mapping[str, Any]) -> int | None:
    """The optimum by trying every labelling, or None if there is none. For up to about 5 × 5."""
    blocks, form = keywords["blocks"], keywords["form"]
    row_bounds = keywords["min_rows"], keywords["max_rows"]
    column_bounds = keywords["min_columns"], keywords["max_columns"]
    rows = _labellings(dense.shape[0], blocks, *row_bounds, form != "bordered-columns")
    columns = _labellings(dense.shape[1], blocks, *column_bounds, form != "bordered")
    valid = np.ones((len(rows), len(columns)), dtype=bool)
    for i, j in zip(*np.nonzero(dense), strict=True):
        left, right = rows[:, i, None], columns[None, :, j]
        valid &= (left == right) | (left < 0) | (right < 0)
    borders = (rows < 0).sum(axis=1)[:, None] + (columns < 0).sum(axis=1)[None, :]
    return int(borders[valid].min()) if valid.any() else None
