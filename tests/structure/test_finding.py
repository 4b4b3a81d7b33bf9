"""The search over the number of blocks."""

import json

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components

from decomp_framework import Decomposition, Matrix, decompose
from decomp_generate.families import planted_model
from support import FORMS, assert_feasible, decomp, instance, patterns

QUICK = {"effort": "fast", "threads": 1}


def groups(decomposition):
    """The border, and the blocks whatever their order."""
    labels = np.r_[decomposition.row_blocks, decomposition.column_blocks]
    blocks = {frozenset(np.flatnonzero(labels == b)) for b in range(decomposition.blocks)}
    return set(np.flatnonzero(labels < 0)), blocks


def linked(*shapes):
    """Full blocks, and one row across them all."""
    blocks = sp.block_diag([np.ones(shape) for shape in shapes]).toarray()
    return np.vstack([blocks, np.full(blocks.shape[1], -2)])


@pytest.mark.parametrize("family", ["planted", "flow", "commitment"])
@pytest.mark.parametrize(("blocks", "size"), [(3, 12), (6, 24), (40, 8)])
def test_defaults_recover_a_planted_structure_without_names(family, blocks, size):
    planted = planted_model(family, blocks, size, scramble_names=True, seed=blocks)
    result = decompose(planted.matrix, threads=1)
    assert groups(result.decomposition) == groups(planted)
    assert result.details["useful"]


def test_blocks_may_be_uneven():
    found = decompose(linked((30, 40), (12, 9), (6, 8)), **QUICK).decomposition
    assert sorted(found.rows_per_block) == [6, 12, 30]
    assert (list(found.border_rows), list(found.border_columns)) == ([48], [])


def test_independent_parts_are_scipys_components():
    rng = np.random.default_rng(0)
    dense = linked((5, 7), (9, 6), (8, 8), (20, 5))[:-1]
    dense = dense[rng.permutation(42)][:, rng.permutation(26)]
    count, labels = connected_components(sp.bmat([[None, sp.csr_array(dense)], [dense.T, None]]))
    result = decompose(dense, **QUICK)
    expected = Decomposition(Matrix(dense), labels[:42], labels[42:], count)
    assert groups(result.decomposition) == groups(expected)
    assert result.message == "4 blocks, with no border."


def test_crumbs_share_a_block_and_leave_like_blocks_alike():
    result = decompose(linked(*[(8, 12)] * 4, *[(1, 2)] * 5), **QUICK)
    assert list(result.decomposition.rows_per_block) == [8, 8, 8, 8, 5]
    assert (result.details["alike_blocks"], result.details["pieces"]) == (4, 9)


def test_only_white_gives_a_host_of_tiny_blocks():
    dense = linked(*[(1, 2)] * 600)
    assert decompose(dense, measure="white", **QUICK).decomposition.blocks == 600
    assert decompose(dense, **QUICK).decomposition.blocks == 100


def test_columns_of_the_border_alone_get_a_block_if_it_may_be_empty():
    dense = linked((4, 4), (4, 4), (0, 6))
    found = decompose(dense, measure="white", allow_empty_blocks=True, **QUICK).decomposition
    assert (0, 6) in zip(found.rows_per_block, found.columns_per_block, strict=True)


@pytest.mark.parametrize("density", [0.08, 1.0])
def test_says_so_when_there_is_no_structure(density):
    result = decompose(np.random.default_rng(1).random((80, 120)) < density, **QUICK)
    assert result.message.startswith("No useful structure was found")
    assert not result.details["useful"]


def test_a_search_cut_short_does_not_deny_that_there_is_structure():
    result = decompose(planted_model("flow").matrix, time_limit=0)
    assert result.stopped
    assert "time" in result.message


@settings(max_examples=40)
@given(
    patterns(),
    st.sampled_from(FORMS),
    st.sampled_from([None, "white", "foreseeing_white", "ferris_horn"]),
)
def test_any_matrix_gets_a_feasible_answer(dense, form, measure):
    result = decompose(dense, form=form, measure=measure, top=3, **QUICK)
    loads = {"min_rows": 1, "min_columns": 1, "max_rows": 12, "max_columns": 12}
    for found in (result.decomposition, *result.alternatives):
        assert_feasible(dense, found, {"blocks": found.blocks, "form": form, **loads})


def test_load_bounds_hold():
    matrix = planted_model("planted", 6, 12).matrix
    found = decompose(matrix, min_rows=20, max_rows=30, **QUICK).decomposition
    assert list(found.rows_per_block) == [24, 24, 24]


def test_alternatives_trade_blocks_against_border():
    inner = linked(*[(6, 8)] * 4)
    outer = sp.block_diag([inner] * 3).toarray()
    result = decompose(np.vstack([outer, np.ones(outer.shape[1])]), top=3, **QUICK)
    offered = [(d.blocks, d.border_size) for d in (result.decomposition, *result.alternatives)]
    assert {(3, 1), (12, 4)} <= set(offered)
    assert len(set(offered)) == len(offered) <= 3


def test_a_named_method_searches_over_the_number_of_blocks():
    planted = planted_model("planted", 5, 16, scramble_names=True)
    result = decompose(planted.matrix, method="hypercolrow", **QUICK)
    assert groups(result.decomposition) == groups(planted)
    assert result.details["found_by"] == "hypercolrow"


def test_the_message_speaks_in_the_models_words():
    result = decompose(planted_model("commitment", 5, 12).matrix, **QUICK)
    assert result.message == "5 blocks, all with the same pattern; linked by 12 rows `demand_*`."
    assert result.details["linking_rows"] == [{"names": "demand_*", "count": 12, "of": 12}]


def test_running_numbers_are_not_quoted_as_a_family():
    matrix = planted_model("flow", 4, 10, scramble_names=True).matrix
    assert decompose(matrix, **QUICK).message.endswith("linked by 10 rows.")


def test_pinned_lines_stay_in_the_border():
    matrix = planted_model("commitment", 4, 8).matrix
    result = decompose(matrix, border=["demand_*", "ramp_0_*"], **QUICK)
    names = {matrix.row_names[row] for row in result.decomposition.border_rows}
    assert names == {name for name in matrix.row_names if name.startswith(("demand", "ramp_0"))}
    assert result.decomposition.blocks == 4


def test_a_run_repeats():
    dense = np.random.default_rng(2).random((60, 70)) < 0.04
    first, second = (decompose(dense, effort="fast", threads=2).decomposition for _ in range(2))
    assert groups(first) == groups(second)


def test_the_command_finds_the_published_blocks_of_a_lot_sizing_model():
    run = decomp("run", instance("miplib/pp08a.mps.gz"), "--json", "--effort", "fast")
    answer = json.loads(run.stdout)
    assert (answer["blocks"], answer["border_size"]) == (8, 8)
    assert answer["measures"]["white"] == pytest.approx(0.8235, abs=5e-5)  # GCG's own score


@pytest.mark.parametrize("shapes", [[(2, 2), (2, 2)], [(2, 2), (3, 4)], [(3, 2), (2, 3)]])
def test_two_small_blocks_are_structure(shapes):
    result = decompose(linked(*shapes), **QUICK)
    assert (result.decomposition.blocks, result.border_size) == (2, 1)
    assert result.message.startswith("2 blocks")
