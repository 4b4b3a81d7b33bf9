"""Hypothesis strategies for small inputs, degenerate ones included."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp
from hypothesis import strategies as st
from numpy.typing import NDArray

from decomp_framework import BORDER, Decomposition, Form, Hypergraph, Matrix

Dense = NDArray[np.float64]
Request = tuple[Dense, dict[str, Any]]

FORMS = tuple(map(str, Form))
generators = st.integers(0, 2**32).map(np.random.default_rng)


@st.composite
def patterns(draw: st.DrawFn, max_rows: int = 12, max_columns: int = 12) -> Dense:
    """A dense 0/1 array, from empty to full."""
    shape = draw(st.integers(1, max_rows)), draw(st.integers(1, max_columns))
    density = draw(st.sampled_from([0.3, 0.15, 0.5, 0.0, 1.0]))
    return (draw(generators).random(shape) < density).astype(float)


@st.composite
def requests(
    draw: st.DrawFn,
    max_rows: int = 12,
    max_columns: int = 12,
    max_blocks: int = 4,
    forms: Sequence[str] = FORMS,
) -> Request:
    """An array, and keywords for `decompose` whose load bounds can add up."""
    dense = draw(patterns(max_rows, max_columns))
    blocks, form = draw(st.integers(1, max_blocks)), draw(st.sampled_from(forms))
    keywords = {"blocks": blocks, "form": str(form)}
    for side, count, closed in zip(
        ("rows", "columns"), dense.shape, ("bordered-columns", "bordered"), strict=True
    ):
        least = draw(st.integers(0, count // blocks))
        floor = max(least, -(-count // blocks) if form == closed else 1)
        keywords |= {f"min_{side}": least, f"max_{side}": draw(st.integers(floor, count))}
    return dense, keywords


@st.composite
def hypergraphs(draw: st.DrawFn, max_vertices: int = 30, max_nets: int = 30) -> Hypergraph:
    """A weighted hypergraph. Nets may be empty or repeated, and vertices may be in no net."""
    incidence, rng = draw(patterns(max_nets, max_vertices)), draw(generators)
    net_weights, vertex_weights = (
        rng.integers(1, draw(st.sampled_from([1, 5, 1000])), count, endpoint=True)
        for count in incidence.shape
    )
    return Hypergraph(sp.csr_array(incidence), vertex_weights, net_weights)


@st.composite
def decompositions(
    draw: st.DrawFn, max_rows: int = 12, max_columns: int = 12, max_blocks: int = 4
) -> Decomposition:
    """A decomposition that keeps the block condition. Its blocks and border may be empty."""
    dense, rng = draw(patterns(max_rows, max_columns)), draw(generators)
    blocks, form = draw(st.integers(1, max_blocks)), draw(st.sampled_from(Form))
    rows = rng.integers(BORDER if form.has_border_rows else 0, blocks, (len(dense), 1))
    columns = rng.integers(BORDER if form.has_border_columns else 0, blocks, dense.shape[1])
    allowed = (rows == columns) | (rows == BORDER) | (columns == BORDER)
    return Decomposition(Matrix(dense * allowed), rows.ravel(), columns, blocks)
