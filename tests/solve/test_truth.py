"""Each answer against brute force or a second solver."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from block_mips import INF, bin_packing, cases, mip, points_of, solved
from decomp_framework import InputError, Matrix
from decomp_framework.toolkit.models import OBJECTIVE, Group, Indicator, Product, SpecialParts
from decomp_generate.families import planted_model
from decomp_solve import solve
from decomp_toolkit.testing import StrategySuite
from decomp_toolkit.testing.small_models import best_whole_value, dual_value, random_model
from solve.models import assert_optimal, assert_true, loose_model, status_by_scipy

seeds = st.integers(0, 2**32)


class TestPlain(StrategySuite):
    name = "plain"


class TestDantzigWolfe(StrategySuite):
    name = "dantzig-wolfe"


class TestBenders(StrategySuite):
    name = "benders"


@settings(max_examples=120)
@given(seeds)
def test_any_small_model_gets_the_status_and_value_of_a_second_solver(seed):
    matrix = loose_model(seed)
    answer = solve(matrix, time_limit=60)
    assert answer.status == status_by_scipy(matrix.model)
    if answer.status != "optimal":
        assert (answer.values, answer.objective, answer.bound) == (None, None, None)
    elif matrix.rows:
        assert_optimal(answer, matrix.model)


@settings(max_examples=12)
@given(cases(), st.sampled_from(["dantzig-wolfe", "neighbourhood", "benders"]))
def test_a_strategy_alone_says_nothing_that_brute_force_contradicts(case, strategy):
    values = case.sign * (points_of(case.model) @ case.model.objective)
    answer = solve(case.matrix, case.decomposition, strategies=strategy, time_limit=0.5, threads=1)
    assert_true(answer, case.model, case.sign * values.min() + case.model.offset)


def test_a_dive_meets_the_rounded_bound():
    case = bin_packing([34, 35, 36, 37, 38, 39, 40, 51, 52, 21, 22], 100, 7)
    answer = solve(case.matrix, strategies="dantzig-wolfe")
    assert_optimal(answer, case.model, 5)
    assert (answer.solution_by, answer.bound_by) == ("dantzig-wolfe",) * 2
    assert "7 blocks, linked by 11 rows. Decomposing helped" in answer.message


def test_neighbourhoods_build_a_first_solution_and_grow_to_the_whole_model():
    matrix = planted_model("assignment", 3, 9).matrix
    answer = solve(matrix, strategies="neighbourhood")
    assert_optimal(answer, matrix.model)
    assert answer.solution_by == "neighbourhood"


def test_one_block_is_taken_as_given():
    case = bin_packing([34, 35, 36], 100, 3)
    one = type(case.decomposition)(case.matrix, [0] * case.matrix.rows, [0] * case.matrix.columns)
    assert_optimal(solve(case.matrix, one, strategies="dantzig-wolfe"), case.model, 2)


@pytest.mark.parametrize("seed", range(4))
def test_an_lp_s_duals_prove_its_optimum_in_its_own_sense(seed):
    model = random_model(seed, integer=False)
    answer = solve(Matrix(model.coefficients, model=model))
    assert dual_value(model, answer.duals) == pytest.approx(solved(model))


def test_tiny_costs_are_not_lost_in_a_tolerance():
    model = random_model(2, integer=True)
    tiny = replace(model, objective=1e-9 * model.objective, offset=0.0)
    answer = solve(Matrix(tiny.coefficients, model=tiny))
    assert answer.objective * 1e9 == pytest.approx(best_whole_value(model) - model.offset)


SPECIAL_PARTS = {
    "semi-continuous": SpecialParts(semicontinuous={2, 3}),
    "SOS": SpecialParts(
        groups={3: Group("S1", [0, 1], [2, 1]), 4: Group("S2", [2, 3, 4, 5], [3, 1, 4, 2])}
    ),
    "indicator": SpecialParts(indicators={3: Indicator(0, 1), 4: Indicator(1, 0)}),
    "products": SpecialParts(
        products={3: [Product(0, 3, 2.0), Product(1, 1, -1.0)], OBJECTIVE: [Product(5, 1, 3.0)]}
    ),
}


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", SPECIAL_PARTS)
def test_a_part_that_the_back_end_lacks_is_restated_exactly(kind, seed):
    model, special = random_model(seed, integer=True), SPECIAL_PARTS[kind]
    lower, upper = np.array([0.0, 0, -1, -1, -1, -1]), np.ones(6)
    if special.semicontinuous:
        lower[2:4], upper[2:4] = (2, -3), (3, -2)
    a, sides = model.coefficients.toarray(), np.array([model.row_lower, model.row_upper])
    a[list(special.groups)], sides[:, list(special.groups)] = 0, [[-INF], [INF]]
    matrix = mip(
        a, model.objective, *sides, upper, lowest=lower, special=special, maximize=seed % 2
    )
    answer, best = solve(matrix), best_whole_value(matrix.model)
    assert answer.status == ("optimal" if np.isfinite(best) else "infeasible")
    assert answer.objective == (pytest.approx(best) if np.isfinite(best) else None)
    assert answer.values is None or len(answer.values) == 6


@pytest.mark.parametrize(
    ("points", "maximize", "best"),
    [
        ([(0, 4), (2, 0), (3, 1)], False, 1),
        ([(0, 4), (2, 0), (3, 1)], True, 5.5),
        ([(0, 0), (1, 3), (4, 2), (4.5, -1)], False, -1.5),
    ],
)
def test_a_piecewise_cost_is_restated_whether_or_not_it_is_convex(points, maximize, best):
    special = SpecialParts(piecewise={0: points})
    matrix = mip([[1]], [0.5], -INF, 5, INF, integer=False, special=special, maximize=maximize)
    assert solve(matrix).objective == pytest.approx(best)


@pytest.mark.parametrize(
    ("special", "words"),
    [
        (SpecialParts(products={0: [Product(0, 0, 1.0)]}), "quadratic terms in the row r0"),
        (SpecialParts(products={OBJECTIVE: [Product(0, 0, 1.0)]}), "terms in the objective"),
        (SpecialParts(semicontinuous={0}), "semi-continuous column c0. Give c0 bounds"),
        (SpecialParts(indicators={0: Indicator(1, 1)}), "the indicator in the row r0"),
        (SpecialParts(groups={0: Group("S1", [0, 1], [1, 2])}), "the SOS in the row r0"),
        (SpecialParts(groups={0: Group("QUAD", [0, 1], [])}), "the row r0 has a cone"),
        (SpecialParts(opaque={0: [0]}), "the row r0 has a general function"),
    ],
)
def test_a_part_without_an_exact_form_is_refused_by_name(special, words):
    bounds = {"lowest": [1, 0], "integer": [False, True]}
    row = (
        [0, 1] if special.semicontinuous or special.groups else [-1, 0]
    )  # no row may bound the column
    with pytest.raises(InputError, match=words):
        solve(mip([row], [1, 1], -9, INF, [INF, 1], special=special, **bounds))


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"gap": -1}, "--gap must be"),
        ({"strategies": ["bendrs"]}, "Did you mean 'benders'"),
        ({"backend": "cplex"}, "Unknown backend"),
        ({"blocks": 99}, "99 blocks"),
        ({"start": [1.0]}, "1 values for 2 columns"),
        ({"start": {"z": 1}}, "names z"),
    ],
)
def test_bad_input_is_refused(keywords, words):
    with pytest.raises(InputError, match=words):
        solve(mip([[1, 1]], [1, 1], 1, INF, 1), **keywords)


def test_a_bare_matrix_is_refused():
    with pytest.raises(InputError, match="bare matrix"):
        solve(np.eye(2))
