"""Strategies and oracles for all tests. The oracles share no code with the product."""

import itertools
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

ROOT = Path(__file__).resolve().parents[1]
FORMS = ("arrowhead", "bordered", "bordered-columns")


def instance(name):
    """The path of a public instance, which the project may not ship; skips without it."""
    path = ROOT.parent / "shared" / "instances" / name
    if not path.exists():
        pytest.skip(f"the public instance {name} is not beside the checkout")
    return path


def decomp(*words, **keywords):
    """Run the command in a process of its own."""
    command = [sys.executable, "-m", "decomp_framework", *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, check=False, **keywords)


@st.composite
def patterns(draw, max_rows=12, max_columns=12):
    """A dense 0/1 array, from empty to full."""
    shape = draw(st.integers(1, max_rows)), draw(st.integers(1, max_columns))
    density = draw(st.sampled_from([0.3, 0.15, 0.5, 0.0, 1.0]))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    return (rng.random(shape) < density).astype(float)


@st.composite
def requests(draw, max_rows=12, max_columns=12, max_blocks=4, forms=FORMS):
    """An array, and keywords for `decompose` whose load bounds can add up."""
    dense = draw(patterns(max_rows, max_columns))
    blocks, form = draw(st.integers(1, max_blocks)), draw(st.sampled_from(forms))
    keywords = {"blocks": blocks, "form": form}
    for side, count, closed in zip(
        ("rows", "columns"), dense.shape, ("bordered-columns", "bordered"), strict=True
    ):
        least = draw(st.integers(0, count // blocks))
        floor = max(least, -(-count // blocks) if form == closed else 1)
        keywords |= {f"min_{side}": least, f"max_{side}": draw(st.integers(floor, count))}
    return dense, keywords


def assert_feasible(dense, decomposition, keywords):
    """The block, form and load conditions, checked on the dense permuted matrix."""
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
    assert not permuted[:top, :left].any()
    assert keywords["form"] != "bordered" or -1 not in columns
    assert keywords["form"] != "bordered-columns" or -1 not in rows


def _labellings(count, blocks, least, most, may_border):
    labels = np.array(list(itertools.product(range(-may_border, blocks), repeat=count)))
    sizes = (labels[:, :, None] == np.arange(blocks)).sum(axis=1)
    return labels[((sizes >= least) & (sizes <= most)).all(axis=1)]


def smallest_border(dense, keywords):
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
