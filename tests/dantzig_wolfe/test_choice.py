"""Which decomposition is chosen, and what the user is told."""

import json
from dataclasses import replace

import numpy as np
import pytest

from block_mips import INF, Case, bin_packing, lagrangian, mip
from decomp_dantzig_wolfe.choosing import budget, root
from decomp_framework import BORDER, Decomposition, InputError, Matrix, Result, check, decompose
from decomp_framework.toolkit.files import write_matrix
from support import instance, invoke

PACKING = bin_packing([34, 35, 36, 37, 38, 39, 40], 100, 5)


def chosen(matrix, **more):
    return decompose(matrix, purpose="dantzig-wolfe", **{"threads": 1, **more})


@pytest.fixture
def root_at(monkeypatch):
    """Sets what the solver's cuts reach, which differs between its versions."""

    def fix(bound, solved=False):
        def solve(self, model, seconds):
            self._claim = root.RootBound(bound, is_complete=True, is_solved=solved)
            self._outcome.set_result(None)

        monkeypatch.setattr(root.Root, "_solve", solve)

    return fix


def test_the_knapsacks_are_the_blocks_whatever_the_order_and_the_threads():
    random = np.random.default_rng(0)
    rows, columns = (random.permutation(size) for size in PACKING.matrix.shape)
    shuffled = PACKING.matrix.submatrix(rows, columns)
    one, two = (chosen(shuffled, threads=threads) for threads in (1, 2))
    assert np.array_equal(one.decomposition.row_blocks == BORDER, PACKING.labels[rows] == BORDER)
    assert np.array_equal(one.decomposition.line_blocks, two.decomposition.line_blocks)
    assert one.objective_bound.value == two.objective_bound.value == pytest.approx(3.5)


@pytest.mark.parametrize(
    ("bound", "solved", "worthwhile", "words"),
    [
        (3.0, False, True, "LP 2.59; these blocks 3.5; HiGHS's cuts 3."),
        (3.6, False, None, "5 identical blocks"),
        (-INF, False, None, "no time to try its cuts"),
        (4.0, True, False, "without branching"),
    ],
)
def test_the_verdict_compares_with_the_root(root_at, bound, solved, worthwhile, words):
    root_at(bound, solved)
    result = chosen(PACKING.matrix)
    assert result.details["worthwhile"] is worthwhile
    assert words in result.message


def test_the_trivial_side_is_called_integral_without_a_round(root_at):
    root_at(3.0)
    items = Case(PACKING.matrix, np.r_[[BORDER] * 5, np.arange(7)])
    result = check(items.matrix, items.decomposition, purpose="dantzig-wolfe")
    assert "already integral" in result.message
    assert result.details["candidates"][0]["rounds"] == 0
    assert lagrangian(items, result.objective_bound) == pytest.approx(2.59)


def test_one_giant_block_loses_despite_its_bound(root_at):
    root_at(3.0)
    matrix = PACKING.matrix
    giant = Decomposition(matrix, np.zeros(matrix.rows, int), np.zeros(matrix.columns, int))
    assert "as hard as the model" in check(matrix, giant, purpose="dantzig-wolfe").message


def test_alternatives_come_in_the_order_of_the_candidates():
    result = chosen(PACKING.matrix, top=3)
    listed = [(each["blocks"], each["border_rows"]) for each in result.details["candidates"]]
    found = [(d.blocks, len(d.border_rows)) for d in (result.decomposition, *result.alternatives)]
    assert len(found) > 1
    assert found == listed[: len(found)]
    assert f"{result.details['candidates'][1]['bound']:.8g}" in result.alternative(1).message
    stored = Result.from_dict(json.loads(json.dumps(result.to_dict())), PACKING.matrix)
    assert stored.objective_bound.value == result.objective_bound.value


def test_the_user_s_blocks_and_border_are_kept():
    result = chosen(PACKING.matrix, blocks=2, load="loose", border=[PACKING.matrix.row_names[0]])
    assert result.decomposition.blocks == 2
    assert result.decomposition.row_blocks[0] == BORDER


def test_two_independent_blocks_are_found():
    matrix = mip([[3, 4, 5, 0, 0], [0, 0, 0, 3, 5]], [-4, -5, -7, -2, -3], -INF, [8, 6], 1)
    result = chosen(matrix)
    assert (result.decomposition.blocks, result.border_size) == (2, 0)
    assert result.objective_bound.value == pytest.approx(-14)


def test_an_lp_is_told_that_it_is_solved():
    model = replace(PACKING.model, integer=np.zeros(PACKING.matrix.columns, bool))
    result = chosen(Matrix(model.coefficients, model=model))
    assert "this is an LP" in result.message
    found = Case(result.problem.matrix, result.decomposition.row_blocks)
    assert lagrangian(found, result.objective_bound) == pytest.approx(2.59)


def test_a_model_that_is_not_linear_is_ranked_on_its_pattern(tmp_path):
    path = tmp_path / "round.lp"
    rows = "a: x + [ y ^2 ] <= 4\nb: x + y >= 1\nc: u + v <= 3\nd: u - v >= 1\n"
    path.write_text(f"Minimize\nobj: x + u\nSubject To\n{rows}General\nx u\nEnd\n")
    result = chosen(path)
    assert "not linear" in result.message
    assert (result.decomposition.blocks, result.objective_bound) == (2, None)


def test_a_bare_matrix_is_refused():
    with pytest.raises(InputError, match="bare matrix"):
        chosen(np.eye(4))


def test_a_dec_file_implies_the_purpose_and_can_be_judged_again(tmp_path):
    model, blocks = tmp_path / "bins.mps", tmp_path / "bins.dec"
    write_matrix(PACKING.matrix, model)
    ran = json.loads(invoke("run", model, "-o", blocks, "--json").stdout)
    judged = json.loads(invoke("check", model, blocks, "--for", "dantzig-wolfe", "--json").stdout)
    assert ran["objective_bound"]["value"] == pytest.approx(3.5)
    assert judged["objective_bound"]["value"] == pytest.approx(3.5)


def test_a_poor_first_solution_does_not_hide_the_lead(root_at):
    matrix = mip([[3, 4, 5, 0, 0], [0, 0, 0, 3, 5]], [-4.1, -5, -7, -2, -3], -INF, [8, 6], 1)
    root_at(-INF)
    plain = chosen(matrix)
    lp, optimum = plain.details["lp_bound"], plain.objective_bound.value
    assert optimum == pytest.approx(-14.1)
    for share, worthwhile in ((0.04, True), (0.01, False)):
        root_at(optimum - share * (optimum - lp))
        assert chosen(matrix).details["worthwhile"] is worthwhile


@pytest.fixture
def plants(tmp_path):
    invoke("generate", "commitment", "--blocks", 6, "--size", 8, "-o", tmp_path / "plants.mps")
    return tmp_path / "plants.mps"


def test_the_model_s_own_blocks_stay_however_short_their_trial(plants, root_at, monkeypatch):
    root_at(-INF)
    monkeypatch.setitem(budget._WORK, "fast", 0.01)
    monkeypatch.setattr("decomp_dantzig_wolfe.choosing.choice.seconds_for", lambda *_: INF)
    result = chosen(plants, effort="fast")
    assert np.array_equal(
        result.decomposition.row_blocks, decompose(plants).decomposition.row_blocks
    )
    assert result.details["candidates"][0]["origin"] == "own blocks"
    assert " so far" in result.message


def test_an_unfinished_comparison_is_undecided(root_at, monkeypatch):
    root_at(3.0)
    monkeypatch.setitem(budget._WORK, "fast", 1e-4)
    monkeypatch.setattr("decomp_dantzig_wolfe.choosing.choice.seconds_for", lambda *_: INF)
    result = check(PACKING.matrix, PACKING.decomposition, purpose="dantzig-wolfe", effort="fast")
    assert result.details["worthwhile"] is None
    assert "undecided" in result.message


def test_run_and_check_agree_on_the_same_blocks(root_at):
    root_at(3.0)
    ran = chosen(PACKING.matrix)
    checked = check(PACKING.matrix, ran, purpose="dantzig-wolfe", threads=1)
    assert ran.message == checked.message


def test_a_start_that_cannot_help_is_replaced_and_named(root_at):
    root_at(3.0)
    pairs = Case(PACKING.matrix, np.r_[[BORDER] * 5, np.arange(7) % 5])
    result = chosen(PACKING.matrix, start=pairs.decomposition, load="loose")
    assert result.objective_bound.value == pytest.approx(3.5)
    assert "Your 5 blocks, linked by 5 rows, were passed over" in result.message


def test_rows_that_only_a_makespan_joins_are_blocks():
    result = chosen(instance("handover/makespan.lp"), effort="fast")
    assert (result.decomposition.blocks, len(result.decomposition.border_columns)) == (4, 1)


def test_the_verdict_comes_first_and_a_bad_one_gives_no_advice(tmp_path):
    model = tmp_path / "easy.mps"
    write_matrix(mip([[3, 4, 0, 0], [0, 0, 3, 5]], [-4, -5, -2, -3], -INF, 6, 1), model)
    said = invoke("run", model, "-o", tmp_path / "easy.dec").stdout
    assert "does not look worthwhile" in said.splitlines()[1]
    assert "border_area" not in said
    assert "feasible" not in said
    assert said.index("advises against") < said.index("GCG:")
