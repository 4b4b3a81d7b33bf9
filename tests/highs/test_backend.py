import itertools
import math

import highspy
import numpy as np
import pytest
import scipy.sparse as sp

from decomp_framework import Context, InputError, Model, Outcome
from decomp_framework.toolkit.models import OBJECTIVE, Indicator, Product, SpecialParts

INF = math.inf


def model(a, cost, row_lower, row_upper, lower=0, upper=INF, integer=False, **more):
    a = sp.csr_array(np.array(a, dtype=float))
    rows, columns = a.shape
    by_row = [np.full(rows, side, dtype=float) for side in (row_lower, row_upper)]
    by_column = [np.full(columns, side, dtype=float) for side in (lower, upper)]
    flags = np.full(columns, integer)
    return Model(np.array(cost, dtype=float), *by_row, *by_column, flags, coefficients=a, **more)


def load(given, **how):
    return Context().backend().load(given, **how)


def market_split(rows=5, columns=45):
    a = np.random.default_rng(0).integers(0, 100, (rows, columns))
    half = a.sum(axis=1) // 2
    return model(a, np.ones(columns), half, half, upper=1, integer=True)


@pytest.mark.parametrize("seed", range(30))
def test_a_mip_agrees_with_enumeration_also_under_a_cutoff(seed):
    random = np.random.default_rng(seed)
    a, cost = random.integers(-4, 6, (3, 5)), random.integers(-5, 6, 5)
    most, sign = random.integers(-3, 9, 3), (-1) ** seed
    given = model(a, cost, most - 3, most, upper=2, integer=True, offset=2.5, maximize=sign < 0)
    points = np.array(list(itertools.product(range(3), repeat=5)))
    points = points[((points @ a.T <= most) & (points @ a.T >= most - 3)).all(axis=1)]
    solver = load(given, repeated=seed % 3 == 0)
    found = solver.solve()
    if not len(points):
        assert (found.outcome, found.bound) == (Outcome.INFEASIBLE, sign * INF)
        return
    best = sign * min(sign * (points @ cost + 2.5))
    assert found.outcome is Outcome.OPTIMAL
    assert [found.bound, found.objective, cost @ found.values + 2.5] == pytest.approx([best] * 3)
    assert solver.solve(cutoff=best + sign * 0.5).objective == pytest.approx(best)
    none = solver.solve(cutoff=best - sign * 0.5)
    assert (none.outcome, none.bound) == (Outcome.INFEASIBLE, best - sign * 0.5)


@pytest.mark.parametrize("sign", [1, -1])
def test_an_lp_follows_its_changes_and_gives_duals_in_its_own_sense(sign):
    solver = load(model([[1, 1]], [2 * sign, 3 * sign], 4, INF, maximize=sign < 0), repeated=True)
    assert solver.solve().duals == pytest.approx([2 * sign])
    solver.add_rows([[1, 0]], [-INF], [1])
    assert solver.solve().objective == pytest.approx(11 * sign)
    solver.add_columns([[2], [0]], [sign], [0], [INF])
    assert solver.solve().values == pytest.approx([0, 0, 2])
    solver.remove_columns([0])
    solver.set_bounds([1], [0], [1])
    solver.set_costs([5 * sign, sign], offset=7 * sign)
    assert solver.solve().objective == pytest.approx(18 * sign)


@pytest.mark.parametrize("integer", [False, True])
def test_unbounded_comes_with_a_ray_and_is_told_from_infeasible(integer):
    found = load(model([[1, -1]], [-1, 0], -INF, 3, integer=integer)).solve()
    assert (found.outcome, found.bound) == (Outcome.UNBOUNDED, -INF)
    assert 0 < found.ray[0] <= found.ray[1]
    empty = model([[1, -1, 0], [-1, 1, 0]], [0, 0, -1], 1, INF, integer=integer)
    assert load(empty).solve().outcome is Outcome.INFEASIBLE


@pytest.mark.parametrize("limit", [{"seconds": 0}, {"seconds": 0.05}, {"nodes": 1}])
def test_a_limit_is_no_proof(limit):
    found = load(market_split()).solve(**limit)
    assert found.outcome is Outcome.LIMIT
    assert found.bound < 45


def test_a_running_solve_can_be_stopped():
    calls = itertools.count()
    assert load(market_split()).solve(stopped=lambda: next(calls) > 3).outcome is Outcome.LIMIT


def test_progress_brings_points_and_bounds_on_either_side_of_the_optimum():
    random, heard = np.random.default_rng(1), []
    a = random.integers(1, 100, (3, 20))
    given = model(a, a.sum(axis=0), -INF, a.sum(axis=1) / 2, upper=1, integer=True, maximize=True)
    best = load(given).solve(progress=heard.append).objective
    assert max(step.objective or 0 for step in heard) == pytest.approx(best)
    assert best - 1e-6 <= min(step.bound for step in heard) < INF


def test_an_interrupt_does_not_stick():
    solver, calls = load(market_split(2, 12)), itertools.count()
    assert solver.solve(stopped=lambda: next(calls) > 0).outcome is Outcome.LIMIT
    assert solver.solve(progress=lambda step: None).outcome is not Outcome.LIMIT


def test_the_user_s_own_runs_may_have_any_number_of_threads():
    for threads in (2, 3):
        assert load(model([[1, 1]], [2, 3], 4, INF)).solve().objective == pytest.approx(8)
        own = highspy.Highs()
        own.silent()
        own.setOptionValue("threads", threads)
        own.addVariable(lb=1, obj=1)
        own.run()
        assert own.getModelStatus() == highspy.HighsModelStatus.kOptimal


@pytest.mark.parametrize("relaxed", [False, True])
@pytest.mark.parametrize(
    "special",
    [
        SpecialParts(semicontinuous={0}, indicators={0: Indicator(1, 1)}),
        SpecialParts(semicontinuous={0}, products={0: [Product(1, 1, 5.0)]}),
    ],
)
def test_parts_that_highs_cannot_take_give_no_false_bound(special, relaxed):
    given = model([[1, 0]], [1, 0], 3, INF, [2, 0], [5, 1], [False, True], special=special)
    assert load(given, relaxed=relaxed).solve().bound == 0


def test_an_objective_that_is_not_linear_is_refused():
    special = SpecialParts(products={OBJECTIVE: [Product(0, 0, -1.0)]})
    with pytest.raises(InputError, match="HiGHS cannot take this model: its objective"):
        load(model([[1]], [1], 0, 3, special=special))
