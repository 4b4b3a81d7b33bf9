"""`--for benders`."""

import json
from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from block_mips import solved
from decomp_benders.choosing import measuring
from decomp_framework import (
    Decomposition,
    DecompWarning,
    InputError,
    Matrix,
    Model,
    check,
    decompose,
    read_matrix,
)
from decomp_framework.toolkit.files import write_matrix
from decomp_generate.builder import Builder
from decomp_generate.families import planted_model
from support import assert_feasible, instance, invoke, patterns

QUICK = {"purpose": "benders", "effort": "fast", "threads": 1}


def border(found):
    return found.border_rows.tolist(), found.border_columns.tolist()


def with_integers(matrix, integer):
    model = replace(matrix.model, integer=integer)
    return Matrix(
        matrix.csr, row_names=matrix.row_names, column_names=matrix.column_names, model=model
    )


def named(matrix, *starts):
    return np.array([name.startswith(starts) for name in matrix.column_names])


@pytest.fixture(scope="module")
def planted():
    """Five scenarios of 15 rows; three sites and their budget."""
    return planted_model("two-stage", 5, 12)


@pytest.mark.parametrize(("scenarios", "size"), [(2, 60), (3, 4), (10, 24), (60, 8)])
def test_finds_the_scenarios_and_keeps_the_budget_in_the_master(scenarios, size):
    planted = planted_model("two-stage", scenarios, size, scramble_names=True, seed=size)
    result = decompose(planted.matrix, **QUICK)
    assert border(result.decomposition) == border(planted)
    assert result.decomposition.rows_per_block.tolist() == planted.rows_per_block.tolist()
    assert result.details["linear_subproblems"]


def test_the_verdict_speaks_in_the_models_words(planted):
    result = decompose(planted.matrix, **QUICK)
    assert result.message.startswith(
        "5 linear subproblems of 15 rows; the master holds 3 columns `open_*` and the row `budget`."
    )
    assert result.message.endswith(result.details["verdict"])
    assert result.details["worthwhile"] is True
    assert f"rounds, at {solved(planted.matrix.model):,.8g}." in result.message


def test_a_trial_that_ends_too_soon_is_undecided(planted, monkeypatch):
    monkeypatch.setitem(measuring._SECONDS, "fast", 0.0)
    result = decompose(planted.matrix, **QUICK)
    assert result.details["worthwhile"] is None
    assert "undecided: after 0 rounds it had no bound" in result.message


@pytest.mark.parametrize(
    ("name", "sizes"),
    [("objective-row", [8, 4, 0]), ("infinite-side", [8, 4, 0]), ("emission-cap", [6, 3, 6])],
)
def test_structure_that_a_file_hides_is_found(name, sizes):
    result = decompose(instance(f"linked/{name}.lp"), **QUICK)
    assert [result.details[key] for key in ("subproblems", "master_columns", "budgets")] == sizes
    assert len(result.decomposition.border_columns) == sizes[1]


def test_copies_of_the_first_stage_and_costs_in_rows_hide_nothing():
    model = Builder()
    built = model.columns("built", 5, 2, cost=1, upper=9)
    made = model.columns("made", 5, 2, cost=0)
    cost, total = model.columns("cost", 5, cost=0), model.columns("total", 1, cost=1)
    model.put(tie := model.rows("tie", 4, 2, lower=0, upper=0), built[1:], 1)
    model.put(tie, built[:-1], -1)
    model.put(limit := model.rows("limit", 5, 2, upper=0), made, 1)
    model.put(limit, built, -1)
    model.put(model.rows("demand", 5, lower=np.arange(5.0))[:, None], made, 1)
    model.put(spent := model.rows("spent", 5, lower=0, upper=0), cost, -1)
    model.put(spent[:, None], made, np.array([2, 3]))
    model.put(summed := model.rows("summed", 1, lower=0, upper=0), total, -1)
    model.put(summed, cost, 1)
    matrix = model.shuffled("split", np.random.default_rng(0), False).matrix
    details = decompose(matrix, **QUICK).details
    assert [details[key] for key in ("master_columns", "budgets", "worthwhile")] == [2, 0, True]
    assert details["candidates"][0]["bound"] == pytest.approx(solved(matrix.model), rel=1e-4)


def test_what_the_presolve_removes_from_a_scenario_stays_out_of_the_master():
    model = Builder()
    built = model.columns("built", 2, cost=1, upper=9)
    own, made = model.columns("own", 5, 2, cost=0), model.columns("made", 5, 2, cost=[2, 3])
    model.put(tie := model.rows("tie", 5, 2, lower=0, upper=0), own, 1)
    model.put(tie, built, -1)
    model.put(limit := model.rows("limit", 5, 2, upper=0), made, 1)
    model.put(limit, own, -2)
    model.put(model.rows("demand", 5, lower=np.arange(1.0, 6))[:, None], made, 1)
    idle = model.columns("idle", 5, 2, cost=1, upper=0)
    model.put(model.rows("unused", 5, upper=1)[:, None], idle, 1)
    matrix = model.shuffled("copies", np.random.default_rng(0), False).matrix
    found = decompose(matrix, **QUICK).decomposition
    assert (found.blocks, len(found.border_rows)) == (5, 0)
    assert found.border_columns.tolist() == np.flatnonzero(named(matrix, "built")).tolist()
    assert check(matrix, found, **QUICK).details["master_columns"] == 2


def test_a_solver_s_copy_has_the_budgets_and_the_same_optimum(tmp_path):
    result = decompose(instance("linked/emission-cap.lp"), **QUICK)
    with pytest.warns(DecompWarning, match="a budget column for each subproblem"):
        result.write(tmp_path / "weeks.ann")
    copy = read_matrix(tmp_path / "weeks.renamed.mps")
    assert (tmp_path / "weeks.ann").read_text().count("value='0'") == 3 + 6
    assert solved(copy.model) == pytest.approx(solved(result.problem.matrix.model))


def test_says_when_subproblems_keep_integers(planted):
    matrix = with_integers(planted.matrix, named(planted.matrix, "open", "ship"))
    result = decompose(matrix, **QUICK)
    assert border(result.decomposition) == border(planted)
    assert "The subproblems keep 180 integer columns" in result.message
    assert (result.details["worthwhile"], result.details["linear_subproblems"]) == (True, False)


def test_a_few_integers_join_the_master_to_leave_linear_subproblems(planted):
    integer = named(planted.matrix, "open", "short_2_7")
    found = decompose(with_integers(planted.matrix, integer), **QUICK).decomposition
    assert found.border_columns.tolist() == np.flatnonzero(integer).tolist()


def expansion(periods, plants):
    """Capacities to build, and a store whose level ties each period to the one before."""
    model = Builder()
    built = model.columns("built", plants, cost=50, linking=True)
    power = model.columns("power", periods, plants, cost=np.arange(plants))
    level = model.columns("level", periods, cost=0, upper=9)
    limit = model.rows("limit", periods, plants, upper=0)
    model.put(limit, power, 1)
    model.put(limit, built, -1)
    balance = model.rows("balance", periods, lower=5, upper=5)
    model.put(balance[:, None], power, 1)
    model.put(balance, level, -1)
    model.put(balance[1:], level[:-1], 0.9)
    return model.shuffled("expansion", np.random.default_rng(0), False).matrix


@pytest.mark.parametrize("blocks", [None, 4])
def test_a_chain_of_periods_is_cut_evenly_beside_the_capacities(blocks):
    matrix = expansion(120, 6)
    found = decompose(matrix, blocks, **QUICK).decomposition
    master = sorted(matrix.column_names[column][:5] for column in found.border_columns)
    assert master == ["built"] * 6 + ["level"] * (found.blocks - 1)
    assert found.blocks == blocks if blocks else found.blocks >= 4
    assert found.rows_per_block.max() <= 1.25 * matrix.rows / (blocks or 8)


@pytest.mark.parametrize(
    ("dense", "words"),
    [
        (np.random.default_rng(0).random((30, 40)) < 0.3, "unlikely to help"),
        (np.kron(np.eye(3), np.ones((4, 5))), "nothing links the blocks"),
    ],
)
def test_says_when_benders_is_of_no_use(dense, words):
    result = decompose(dense, **QUICK)
    assert words in result.message
    assert result.details["worthwhile"] is False


def test_a_model_of_integers_alone_has_no_use_for_it():
    assert not decompose(planted_model("assignment", 5, 12).matrix, **QUICK).details["worthwhile"]


def test_subproblems_without_costs_are_judged_by_their_rounds(planted):
    model = planted.matrix.model
    free = replace(model, objective=model.objective * model.integer)
    result = decompose(Matrix(planted.matrix.csr, model=free), **QUICK)
    assert "solved the model in 1 round, at 0" in result.message


def test_an_arbitrary_cut_through_integers_is_not_recommended():
    path = sp.diags_array([1.0, 1.0], offsets=[0, 1], shape=(300, 301))
    model = Model([1] * 301, [1] * 300, [9] * 300, [0] * 301, [1] * 301, [True] * 301)
    labels = 1 * (np.arange(301) >= 140)
    cut = Decomposition(
        Matrix(path, model=model), labels[:300], np.where(np.arange(301) == 140, -1, labels)
    )
    assert "neither LPs nor" in check(cut.matrix, cut, purpose="benders").message


def test_bordered_columns_still_has_no_border_row(planted):
    result = decompose(planted.matrix, form="bordered-columns", **QUICK)
    assert border(result.decomposition) == ([], border(planted)[1])
    assert result.details["master_rows"] == 1
    with pytest.raises(InputError, match="needs --form arrowhead or bordered-columns"):
        decompose(planted.matrix, form="bordered", **QUICK)


def test_scenarios_are_bundled_into_the_blocks_asked_for():
    planted = planted_model("two-stage", 6, 12)
    found = decompose(planted.matrix, 3, **QUICK).decomposition
    assert (border(found), found.rows_per_block.tolist()) == (border(planted), [30, 30, 30])


def test_a_pinned_row_takes_its_columns_into_the_master(planted):
    matrix = planted.matrix
    found = decompose(matrix, border="demand_0_0", **QUICK).decomposition
    row = list(matrix.row_names).index("demand_0_0")
    assert row in found.border_rows
    assert {*found.border_columns} == {*planted.border_columns, *matrix.csr[[row]].indices}


def test_blocks_by_name_lose_the_masters_rows(planted):
    pattern = r"^(?:ship|short|demand|supply)_(\d+)"
    assert border(decompose(planted.matrix, by_name=pattern, **QUICK).decomposition) == border(
        planted
    )


def test_alternatives_are_the_next_candidates():
    result = decompose(expansion(60, 4), top=3, **QUICK)
    shown = [(each["blocks"], each["border_columns"]) for each in result.details["candidates"]]
    offered = [result.decomposition, *result.alternatives]
    assert [(found.blocks, len(found.border_columns)) for found in offered] == shown[:3]
    assert len(set(shown[:3])) == 3


def test_check_judges_another_tools_blocks_without_changing_them(planted):
    stranded = Decomposition(
        planted.matrix, np.maximum(planted.row_blocks, 0), planted.column_blocks
    )
    result = check(planted.matrix, stranded, purpose="benders")
    assert border(result.decomposition) == border(stranded)
    assert result.details["worthwhile"] is True
    assert "The master also takes 1 row" in result.message


def test_check_counts_a_budget_for_each_linking_row_and_block():
    planted = planted_model("commitment", 4, 6)
    result = check(planted.matrix, planted, purpose="benders")
    assert (result.details["master_columns"], result.details["budgets"]) == (0, 4 * 6)
    assert result.details["worthwhile"] is False


def test_a_product_in_the_objective_does_not_join_two_subproblems(tmp_path):
    rows = "".join(f" a{s}: x{s} + z{s} - y >= 1\n b{s}: x{s} - z{s} <= 3\n" for s in range(4))
    path = tmp_path / "product.lp"
    path.write_text(f"Minimize\n obj: y + [ 2 x0 * x1 ] / 2\nSubject To\n{rows}End\n")
    result = decompose(path, **QUICK)
    found = result.decomposition
    labels = dict(zip(found.matrix.column_names, found.column_blocks, strict=True))
    assert labels["y"] == min(labels["x0"], labels["x1"]) == -1
    assert "not linear" in result.message


def test_a_run_without_time_says_so(planted):
    result = decompose(planted.matrix, time_limit=0, **QUICK)
    assert result.stopped == "time limit"
    assert result.message


@settings(max_examples=20)
@given(patterns(), st.randoms(use_true_random=False))
def test_any_pattern_gets_subproblems_whose_rows_touch_their_own_columns(dense, random):
    rows, columns = dense.shape
    integer = [random.random() < 0.3 for _ in range(columns)]
    model = Model([1] * columns, [1] * rows, [2] * rows, [0] * columns, [5] * columns, integer)
    result = decompose(Matrix(sp.csr_array(dense * 1.0), model=model), top=3, **QUICK)
    if not dense.any():
        return
    loads = {"min_rows": 1, "min_columns": 1, "max_rows": rows, "max_columns": columns}
    for found in (result.decomposition, *result.alternatives):
        assert_feasible(dense, found, {"blocks": found.blocks, "form": "arrowhead", **loads})
        assert dense[found.row_blocks >= 0][:, found.column_blocks >= 0].any(axis=1).all()
    kept = np.array(integer)[result.decomposition.column_blocks >= 0]
    assert result.details["linear_subproblems"] or kept.any()


def test_an_annotation_file_implies_the_purpose(planted, tmp_path):
    write_matrix(planted.matrix, tmp_path / "sites.mps")
    run = invoke("run", tmp_path / "sites.mps", "-o", tmp_path / "sites.ann", "--json")
    assert json.loads(run.stdout)["details"]["master_rows"] == 1
    assert (tmp_path / "sites.ann").read_text().count("value='0'") == 3


def test_a_week_of_an_energy_model_splits_by_day():
    found = decompose(instance("handover/pypsa-week.mps.gz"), purpose="benders").decomposition
    assert (found.blocks, len(found.border_columns)) == (7, 60)
