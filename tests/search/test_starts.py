"""Recursive bisection, and the kinds of matrix that only some starts get right."""

import numpy as np
import pytest
import scipy.sparse as sp

from decomp_framework import BORDER, decompose, make_problem
from decomp_search.attempts import evened, flow_start, multilevel_start, random_style
from decomp_search.flows import recut
from decomp_search.goal import decomposition_of, goal_of, graph_of, labels_of, split_measure
from support import instance

GO_ON = np.zeros(1, np.uint8)


@pytest.mark.parametrize("blocks", [4, 5, 7, 16])
@pytest.mark.parametrize(
    "asked", [{"form": "bordered"}, {"form": "arrowhead"}, {"symmetric": True}]
)
def test_bisection_cuts_a_path_once_for_each_further_block(blocks, asked):
    problem = make_problem(sp.eye_array(480) + sp.eye_array(480, k=1), blocks, **asked)
    graph, goal = graph_of(problem), goal_of(problem, blocks, split_measure(problem.measure)[0])
    rng = np.random.default_rng(0)
    style = random_style(rng)._replace(bisects=True)
    labels = multilevel_start(graph, goal, style, 4_000_000, rng, GO_ON)
    found = decomposition_of(problem.matrix, labels, blocks)
    assert problem.violation(found, loads=False) is None
    assert 0 < found.rows_per_block.min() <= found.rows_per_block.max() <= 1.5 * 480 / blocks
    assert (labels == BORDER).sum() <= 1.25 * (blocks - 1)


@pytest.mark.parametrize("seed", range(3))
def test_equally_small_borders_give_way_to_even_halves(seed):
    """Forty products, whose stock links two periods and may go with either for one border row."""
    products, rng = np.eye(40), np.random.default_rng(seed)
    early, late, stock = np.split(np.eye(180), [50, 140])
    balances = [products @ side[:40] + stock for side in (early, late)]
    capacities = [np.tile(side.sum(axis=0), (len(side), 1)) for side in (early, late)]
    problem = make_problem(np.vstack(balances + capacities), 2, form="bordered", max_columns=120)
    graph, goal = graph_of(problem), goal_of(problem, 2, split_measure(problem.measure)[0])
    columns = np.concatenate([[0] * 50, [1] * 90, rng.random(40) < 0.5]).astype(np.int32)
    touched = problem.matrix.csr @ np.eye(2)[columns] > 0
    rows = np.where(touched.all(axis=1), BORDER, touched.argmax(axis=1))
    start = np.concatenate([rows, columns], dtype=np.int32)
    labels = evened(graph, goal, start, 1_000_000, seed, GO_ON)
    assert (labels == BORDER).sum() == (start == BORDER).sum() == 40
    assert (labels[-40:] == 0).all()  # which gives each half 90 rows and 90 columns


def test_lot_sizing_keeps_up_with_kahypar():
    """`hyperrow` on KaHyPar, refined, has borders of 428 to 466 here, depending on the seed."""
    path = instance("hard/set3-09.mps.gz")
    results = [decompose(path, 16, form="bordered", threads=2, seed=seed) for seed in range(3)]
    assert np.median([result.border_size for result in results]) <= 450


def test_long_rows_stay_whole_where_short_ones_are_the_better_border():
    """Eight dense blocks, whose columns are tied across the blocks by fewer, shorter rows."""
    dense = sp.block_diag([np.random.default_rng(at).random((100, 48)) < 0.7 for at in range(8)])
    ties = sp.hstack([sp.eye_array(48)] * 8)
    assert decompose(sp.vstack([dense, ties]).astype(float), 8).border_size <= 48


def test_a_search_ends_early_once_its_starts_agree():
    rng = np.random.default_rng(0)
    clear = sp.vstack([sp.block_diag([np.ones((6, 8))] * 4), np.ones((3, 32))])
    vague = (rng.random((60, 80)) < 0.1).astype(float)
    easy, hard = (decompose(matrix, 4, threads=2) for matrix in (clear, vague))
    assert easy.border_size == 3
    assert easy.details["attempts"] < hard.details["attempts"] / 2


def test_a_flow_finds_the_narrow_place_of_a_staircase():
    """Periods of five columns, each tied to the next by five rows, but once by two."""
    ties = [np.eye(5)[: 2 if period == 16 else 5] for period in range(39)]
    steps = sp.block_diag(ties) @ (sp.eye_array(195, 200) + sp.eye_array(195, 200, k=5))
    matrix = sp.vstack([steps, sp.block_diag([np.ones((4, 5))] * 40)])
    problem = make_problem(matrix, 2, form="bordered")
    graph, goal = graph_of(problem), goal_of(problem, 2, split_measure(problem.measure)[0])
    columns = (np.arange(200) >= 110).astype(np.int32)
    touched = problem.matrix.csr @ np.eye(2)[columns] > 0
    rows = np.where(touched.all(axis=1), BORDER, touched.argmax(axis=1))
    start, rng = np.concatenate([rows, columns], dtype=np.int32), np.random.default_rng(0)
    assert (start == BORDER).sum() == 5
    found = decomposition_of(problem.matrix, recut(graph, goal, start, rng, GO_ON), 2)
    assert problem.violation(found) is None
    assert found.border_size == 2


@pytest.mark.parametrize("seed", range(12))
def test_flows_keep_a_decomposition_feasible_and_no_worse(seed):
    rng = np.random.default_rng(seed)
    asked = [{"form": "bordered"}, {"form": "bordered-columns"}, {}, {"symmetric": True}][seed % 4]
    dense = (rng.random((40, 40)) < rng.uniform(0.01, 0.1)).astype(float)
    result = decompose(dense, 2 + seed % 3, effort="fast", refine="none", **asked)
    problem, start = result.problem, result.decomposition
    graph, goal = graph_of(problem), goal_of(problem, start.blocks, np.zeros(4))
    again = recut(graph, goal, labels_of(graph, start), rng, GO_ON)
    found = decomposition_of(problem.matrix, again, start.blocks)
    assert problem.violation(found) is None
    assert found.border_size <= start.border_size
    fresh = decomposition_of(problem.matrix, flow_start(graph, goal, rng), start.blocks)
    assert problem.violation(fresh, loads=False) is None
