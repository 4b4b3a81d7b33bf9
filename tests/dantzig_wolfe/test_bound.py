"""The bound and its multipliers, against enumeration and SciPy."""

import numpy as np
import pytest
from hypothesis import given, settings

from block_mips import (
    INF,
    Case,
    bin_packing,
    cases,
    hull_bound,
    lagrangian,
    mip,
    random_case,
    solved,
)
from decomp_dantzig_wolfe.choosing import budget
from decomp_dantzig_wolfe.engine import pricers
from decomp_framework import BORDER, check, decompose


def judged(case, **more):
    return check(case.matrix, case.decomposition, purpose="dantzig-wolfe", threads=1, **more)


def assert_between_lp_and_optimum(case, bound):
    lp, optimum = solved(case.model, relaxed=True), solved(case.model)
    assert case.sign * lp - 1e-6 <= case.sign * bound.value <= case.sign * optimum + 1e-6
    assert case.sign * lagrangian(case, bound) >= case.sign * bound.value - 1e-5


@settings(max_examples=50)
@given(cases())
def test_the_converged_bound_is_that_of_the_enumerated_blocks(case):
    result = judged(case)
    assert result.details["candidates"][0]["outcome"] in ("converged", "integral")
    assert result.objective_bound.value == pytest.approx(hull_bound(case), abs=1e-4)
    assert result.details["lp_bound"] == pytest.approx(solved(case.model, relaxed=True))
    assert_between_lp_and_optimum(case, result.objective_bound)


@settings(max_examples=15)
@given(cases(mixed=True))
def test_the_built_in_pricers_agree_with_the_back_end(case):
    own = judged(case).objective_bound
    assert_between_lp_and_optimum(case, own)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pricers, "block_solvers", lambda **_: [])
        patch.setattr(pricers.Pricers, "compile_slow_blocks", lambda *_: None)
        assert judged(case).objective_bound.value == pytest.approx(own.value, abs=1e-4)


@settings(max_examples=10)
@given(cases(mixed=True))
def test_the_chosen_blocks_prove_their_bound(case):
    result = decompose(case.matrix, purpose="dantzig-wolfe", threads=1)
    chosen = Case(case.matrix, result.decomposition.row_blocks)
    assert_between_lp_and_optimum(chosen, result.objective_bound)


@pytest.mark.parametrize("work", [0, 1e-4, 0.01])
def test_a_trial_that_is_cut_short_has_a_valid_bound(monkeypatch, work):
    monkeypatch.setitem(budget._WORK, "fast", work)
    monkeypatch.setattr("decomp_dantzig_wolfe.choosing.choice.seconds_for", lambda *_: INF)
    case = bin_packing([51, 52, 53, 26, 27, 28, 23], 100, 4)
    result = judged(case, effort="fast")
    assert result.details["candidates"][0]["outcome"] != "converged"
    assert_between_lp_and_optimum(case, result.objective_bound)


@pytest.mark.parametrize("seed", [12, 39, 141])
def test_the_lp_s_duals_prove_its_bound_for_twins_that_share_a_column(monkeypatch, seed):
    monkeypatch.setattr(budget.Budget, "left", 0.0)
    case = random_case(seed)
    result = judged(case)
    assert result.details["identical_blocks"]
    assert_between_lp_and_optimum(case, result.objective_bound)


def test_identical_bins_are_named_and_reach_the_bound_of_gilmore_and_gomory():
    result = judged(bin_packing([34] * 7, 100, 5))
    assert result.objective_bound.value == pytest.approx(3.5)
    assert result.details["identical_blocks"] == [[0, 1, 2, 3, 4]]
    assert "5 blocks, all identical" in result.message


@pytest.mark.parametrize("change", ["cost", "coefficient", "border entry", "side"])
def test_blocks_with_one_pattern_and_other_numbers_are_not_identical(change):
    plain = bin_packing([34] * 4, 100, 3)
    model = plain.model
    a, costs, upper = model.coefficients.toarray(), model.objective.copy(), model.row_upper.copy()
    array, at = {
        "cost": (costs, 4),
        "coefficient": (a, (0, 0)),
        "border entry": (a, (3, 0)),
        "side": (upper, 0),
    }[change]
    array[at] += 1
    case = Case(mip(a, costs, model.row_lower, upper, 1), plain.labels)
    assert judged(case).details["identical_blocks"] == [[1, 2]]


@pytest.mark.parametrize("scale", [1, 1e-8])
def test_a_large_penalty_does_not_hide_the_cost_of_a_free_column(scale):
    # The optimum has y = 3 and x = −3, the least integral number with 5x + 2y ≥ −10.5.
    bounds = {"lowest": [-INF, 0, 0], "integer": [True, False, False]}
    matrix = mip([[5, 2, 1]], np.array([0.5, -6, 1e9]) * scale, -10.5, INF, [INF, 3, INF], **bounds)
    assert judged(Case(matrix, np.array([0]))).objective_bound.value / scale == pytest.approx(-19.5)


def test_unbounded_blocks_are_priced_by_rays():
    # In each block 2x ≤ 2y + 1, which integral numbers make x ≤ y. Only the border bounds them.
    a = [[2, -2, 0, 0], [0, 0, 2, -2], [0, 1, 0, 1]]
    case = Case(mip(a, [3, -1, 2, -1], -INF, [1, 1, 4], INF, maximize=True), np.array([0, 1, -1]))
    result = judged(case)
    assert result.details["lp_bound"] == pytest.approx(10.5)
    assert result.objective_bound.value == pytest.approx(8, abs=1e-5)


@pytest.mark.parametrize(
    ("lower", "upper", "highest", "words"),
    [
        ([0, 0, 9], [4, 4, INF], 1, "infeasible, since its LP is"),
        ([1, 0, 0], [1, 4, INF], 1, "The model is infeasible"),
        ([0, 0, 2.5], [3, 3, INF], 1, "The model is infeasible"),
        ([0, 0, 0], [INF, INF, INF], INF, "unbounded"),
    ],
)
def test_a_model_without_an_optimum_is_told_so(lower, upper, highest, words):
    matrix = mip([[2, 2, 0, 0], [0, 0, 2, 2], [1, 1, 1, 1]], [-1] * 4, lower, upper, highest)
    result = judged(Case(matrix, np.array([0, 1, BORDER])))
    assert words in result.message
    assert result.details["worthwhile"] is False
    assert result.objective_bound is None
