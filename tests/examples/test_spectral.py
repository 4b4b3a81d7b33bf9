"""The third-party distribution, as `make test` installs it. Its own tests run the suites."""

import json

import numpy as np
import pytest
import scipy.sparse as sp

from decomp_framework import Context, Decomposition, Hypergraph, Matrix, Settings, measure_from
from decomp_framework.toolkit.files import write_matrix
from decomp_generate.families import planted_model
from support import decomp

pytest.importorskip("decomp_spectral", reason="pip install ./examples/decomp-spectral")


def test_all_three_components_work_from_the_command_line(tmp_path):
    planted = planted_model("planted", 4, 40)
    write_matrix(planted.matrix, tmp_path / "model.mps")
    words = (
        "run model.mps -k 4 --method medium-grain --partitioner spectral --refine none --json "
        "--measure parallel_efficiency --option spectral-steps=500"
    )
    result = json.loads(decomp(*words.split(), cwd=tmp_path).stdout)
    assert result["details"]["partitioner"] == "spectral"
    assert result["border_size"] <= planted.border_size
    assert result["measures"]["parallel_efficiency"] > 0.5


def test_spectral_cuts_a_long_grid_straight_across():
    length, width = 60, 12
    along, across = (np.diff(np.eye(count), axis=0) for count in (length, width))
    edges = sp.vstack([sp.kron(along, np.eye(width)), sp.kron(np.eye(length), across)])
    graph = Hypergraph(edges.tocsr()[:, np.random.default_rng(0).permutation(length * width)])
    labels = Context(Settings(partitioner="spectral")).partition(graph, 3, imbalance=0.03, seed=0)
    assert (graph.cut(labels), np.bincount(labels).tolist()) == (2 * width, [240] * 3)


def test_parallel_efficiency_of_a_worked_case():
    matrix = Matrix([[1, 1, 0], [1, 1, 0], [0, 0, 1], [1, 0, 1]])
    found = Decomposition(matrix, [0, 0, 1, -1], [0, 0, 1])
    assert measure_from("parallel_efficiency")(found) == pytest.approx(7 / (4 + 2) / 2)
