"""A stranger's graph model with a weighting of its own, from promised names alone."""

import json

import numpy as np
import pytest
from scipy.io import mmwrite

from decomp_framework import (
    BORDER,
    Decomposition,
    Form,
    GraphModel,
    Hypergraph,
    InputError,
    decompose,
    register,
)

# A path, which one row cuts in two anywhere. Row 4 has by far the smallest coefficients.
PATH = (np.eye(11, 12) + np.eye(11, 12, k=1)) * np.where(np.arange(11) == 4, 1, 50)[:, None]
LOOSE = {"load": "loose", "imbalance": 0.4, "refine": "none", "method": "strength"}


class Strength(GraphModel):
    """Columns as vertices, and rows as nets that weigh by their coefficients."""

    name = "strength"
    form = Form.BORDERED
    weightings = ("magnitude", "inverse")

    def build(self, matrix, weights="magnitude"):
        sums = abs(matrix.csr).sum(axis=1)
        return Hypergraph(matrix.csr, None, sums if weights == "magnitude" else 100 // sums)

    def decode(self, matrix, graph, parts, blocks):
        return Decomposition(matrix, graph.net_parts(parts), parts, blocks)


@pytest.fixture(autouse=True)
def strength(plugins):
    register(Strength)


def test_its_weightings_decide_the_cut():
    for weights in ("magnitude", None):
        found = decompose(PATH, 2, weights=weights, **LOOSE).decomposition
        assert found.border_rows.tolist() == [4]
    assert decompose(PATH, 2, weights="inverse", **LOOSE).decomposition.row_blocks[4] != BORDER


def test_the_command_takes_its_weighting_and_stores_it(command):
    mmwrite("path.mtx", PATH)
    done = command("run", "path.mtx", "-k2", "--method=strength", "--weights=inverse", "--json")
    assert json.loads(done.stdout)["settings"]["weights"] == "inverse"


def test_other_weightings_are_refused():
    with pytest.raises(InputError, match="Did you mean 'magnitude'"):
        decompose(PATH, 2, weights="magnitud", **LOOSE)
    with pytest.raises(InputError, match="'hyperrow' has no magnitude weights"):
        decompose(PATH, 2, weights="magnitude", method="hyperrow")
