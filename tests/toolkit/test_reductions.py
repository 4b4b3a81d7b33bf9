"""Each way back, against SciPy's solver on the original model."""

import numpy as np
import pytest
from scipy.optimize import linprog

from block_mips import INF, mip
from decomp_framework import Backend, Decomposition, Matrix, registry
from decomp_toolkit.numerics.certificates import dual_bound, is_ray, proves_infeasible
from decomp_toolkit.numerics.points import Checker
from decomp_toolkit.reductions.chain import Chain, Scaled
from decomp_toolkit.reductions.presolving import Presolved
from solve.models import two_stage


def exported_lp(seed):
    """As tools export: bounds as rows, copies in a circle, a fixed column, a sum of costs."""
    random = np.random.default_rng(seed)
    inside, unit = random.integers(1, 4, 9).astype(float), np.eye(10)
    inside[1:3], inside[5] = inside[0], inside[4]
    core = np.c_[random.integers(-3, 4, (4, 9)), np.zeros(4)]
    ties = [unit[0] - unit[1], 3 * (unit[2] - unit[1]), unit[2] - unit[0], unit[4] - unit[5]]
    singles = unit[random.integers(0, 9, 4)] * random.choice([-2, 1, 3], (4, 1))
    total = np.r_[random.integers(-3, 4, 9), -2]
    a = np.vstack([core, singles, ties, total])
    activity = a[:8, :9] @ inside
    lower = np.r_[activity - random.choice([0, 1, INF], 8), np.zeros(5)]
    upper = np.r_[activity + random.choice([1, 2, INF], 8), np.zeros(5)]
    room = np.r_[random.integers(0, 4, 8), 0]
    costs = random.integers(-5, 6, 10) / 8
    bounds = {"lowest": np.r_[inside - room, -INF], "integer": False, "maximize": bool(seed % 2)}
    return mip(a, costs, lower, upper, np.r_[inside + 2 * room, INF], **bounds).model


def optimum_by_scipy(model):
    a, sign = model.coefficients.toarray(), -1 if model.maximize else 1
    sides = np.r_[model.row_upper, -model.row_lower]
    rows, bounds = np.r_[a, -a][sides < INF], np.c_[model.column_lower, model.column_upper]
    return sign * linprog(sign * model.objective, rows, sides[sides < INF], bounds=bounds).fun


@pytest.mark.parametrize("seed", range(60))
def test_a_chain_restores_an_optimal_point_and_duals_that_prove_it(seed):
    model = exported_lp(seed)
    chain = Chain(model, Presolved, lambda each: Scaled(each, 0.25))
    found = registry().any(Backend).load(chain.model).solve()
    best, point = optimum_by_scipy(model), chain.restored(found.values)
    assert chain.model.shape[1] < model.shape[1]
    assert Checker(model).violation(point) < 1e-9
    assert [model.objective @ point, chain.factor * found.objective] == pytest.approx([best] * 2)
    duals, signed = chain.restored_duals(found.duals, found.values), Scaled(model)
    assert signed.factor * dual_bound(signed.model, signed.factor * duals) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(10))
def test_blocks_stay_blocks_on_the_way_there_and_back(seed):
    found = two_stage(seed)
    chain = Chain(found.matrix.model, Scaled, Presolved)
    reduced = chain.reduced_labels(found.row_blocks, found.column_blocks)
    a = chain.model.coefficients
    for each in (
        Decomposition(Matrix(a), *reduced, found.blocks),
        Decomposition(found.matrix, *chain.restored_labels(*reduced), found.blocks),
    ):
        rows, columns = each.matrix.entries()
        of_row, of_column = each.row_blocks[rows], each.column_blocks[columns]
        assert ((of_row == of_column) | (of_row < 0) | (of_column < 0)).all()


@pytest.mark.parametrize("seed", range(20))
def test_no_multipliers_prove_more_than_the_optimum(seed):
    model = Scaled(exported_lp(seed)).model
    found = registry().any(Backend).load(model).solve()
    for noise in 10.0 ** np.arange(-12, 2):
        duals = found.duals + noise * np.random.default_rng(seed).normal(size=len(found.duals))
        assert dual_bound(model, duals, found.values) <= optimum_by_scipy(model) + 1e-9
        assert not proves_infeasible(model, duals)


def test_a_single_row_that_stays_keeps_its_dual():
    """Its side passes the column's bound by rounding alone, so it cannot become a bound."""
    rows, lower, upper = [[1, 0], [1, 0], [1, 1]], [0.1 + 0.2, 0, -INF], [INF, INF, INF]
    model = mip(rows, [2, 0], lower, upper, [0.3, 1], integer=False).model
    presolved = Presolved(model)
    duals = presolved.restored_duals(np.array([1.0, 0.5]))
    assert duals.tolist() == [1, 0.5, 0]


def test_a_real_cost_is_not_taken_for_noise_beside_a_penalty():
    model = mip([[1, 0], [0, 1]], [1e9, -1], [1, -INF], [INF, 5], INF, integer=False).model
    assert dual_bound(model, np.array([1e9, 0])) == -INF
    assert dual_bound(model, np.array([1e9, -1])) == pytest.approx(1e9 - 5, abs=1e-3)


def test_a_tiny_cost_is_not_left_out_of_an_unbounded_lp():
    model = mip([[1, 0]], [1e7, -9e-7], 0, INF, INF, integer=False).model
    assert dual_bound(model, np.zeros(1)) == -INF


def test_a_farkas_ray_must_hold_within_the_bounds():
    def model(most):
        return mip([[1, 1], [1, -1]], [0, 0], [4, 0], INF, [most, INF], integer=False).model

    assert [proves_infeasible(model(most), np.ones(2)) for most in (1.9, 2)] == [True, False]


def test_a_ray_may_not_earn_from_a_small_step_past_a_bound():
    model = mip([[1, 1]], [1, 1e9], 0, INF, INF, integer=False).model
    assert not is_ray(model, np.array([1, -1e-7]))
    assert is_ray(mip([[1, 1]], [-1, 1e9], 0, INF, INF).model, np.array([1, -1e-7]))


def test_a_row_must_hold_in_its_own_units_however_large_its_terms():
    checker = Checker(mip([[1, -1]], [0, 1e9], 600, INF, INF, integer=False).model)
    assert checker.accepted(np.array([1e9, 1e9])) is None
    assert checker.accepted(np.array([1e9 + 600, 1e9])) is not None
    assert checker.value(checker.accepted(np.array([600, -4.5e-7]))) == 0
