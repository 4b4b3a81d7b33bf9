"""A plain run avoids blocks that are trivial, where the model has another side."""

from dataclasses import replace

import numpy as np
import pytest

from decomp_framework import Matrix, Model, decompose
from decomp_generate.families import planted_model

QUICK = {"effort": "fast", "threads": 1}


def assignment(agents, jobs, *, weights=None, extra=(), integer=True):
    """Rows: one for each job, one for each agent, and the extra ones."""
    if weights is None:
        weights = np.random.default_rng(0).integers(2, 20, agents * jobs)
    capacity = np.kron(np.eye(agents), np.ones(jobs)) * weights
    rows = np.vstack([np.tile(np.eye(jobs), agents), capacity, *extra])
    upper = np.r_[np.ones(jobs), rows[jobs:].sum(axis=1) // 2]
    ones = np.ones(agents * jobs)
    lower = np.where(np.arange(len(rows)) < jobs, 1, -np.inf)
    return Matrix(rows, model=Model(ones, lower, upper, 0 * ones, ones, ones * integer > 0))


def border_of(matrix, **settings):
    return decompose(matrix, **QUICK, **settings).decomposition.border_rows.tolist()


@pytest.mark.parametrize(
    ("family", "blocks", "size"),
    [
        ("assignment", 2, 8),
        ("assignment", 5, 40),
        ("assignment", 30, 10),
        ("bin-packing", None, 30),
    ],
)
def test_the_knapsacks_become_the_blocks(family, blocks, size):
    planted = planted_model(family, blocks, size, scramble_names=True)
    result = decompose(planted.matrix, **QUICK)
    assert result.decomposition.border_rows.tolist() == planted.border_rows.tolist()
    assert result.decomposition.blocks == planted.blocks
    assert result.details["useful"]


def test_the_trivial_side_is_named_and_is_the_first_alternative():
    result = decompose(assignment(4, 20), top=3, **QUICK)
    assert "also splits into 20 blocks with a border of 4" in result.message
    assert result.details["found_by"] == "other side"
    assert [found.blocks for found in (result.decomposition, result.alternatives[0])] == [4, 20]


def test_a_budget_links_both_sides():
    budget = np.arange(80) % 7 + 1
    assert border_of(assignment(4, 20, extra=[budget])) == [*range(20), 24]


def test_the_smaller_border_stays_where_the_other_side_is_no_better():
    agents = [20, 21, 22, 23]
    assert border_of(assignment(4, 20, integer=False)) == agents
    assert border_of(assignment(4, 20, weights=1)) == agents


def test_a_measure_or_a_load_bound_overrules_the_side():
    assert border_of(assignment(4, 20), measure="white") == [20, 21, 22, 23]
    assert border_of(assignment(4, 20), max_columns=10) == [20, 21, 22, 23]


def test_networks_stay_the_blocks_although_they_are_integral():
    planted = planted_model("flow", 8, 10)
    matrix = planted.matrix
    model = replace(matrix.model, integer=np.ones(matrix.columns, bool))
    assert border_of(Matrix(matrix.csr, model=model)) == planted.border_rows.tolist()
