"""What every back end must do, as a pytest class to derive from."""

from __future__ import annotations

import itertools
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np
import pytest
import scipy.sparse as sp

from decomp_framework import Backend, Capability, InputError, Model, Outcome, Solution, Solver
from decomp_framework.toolkit.models import OBJECTIVE, Group, Indicator, Product, SpecialParts

from .small_models import (
    INF,
    TOLERANCE,
    Floats,
    are_feasible,
    best_whole_value,
    dense_lp,
    dual_value,
    knapsack,
    market_split,
    model_of,
    random_model,
    sign_of,
    value_at,
    with_column,
    with_rows,
)
from .suites import Suite

# Ends a solve that ignores what should have ended it at once.
_GUARD_SECONDS = 20.0
# Each is added to a random model, whose last two rows it may take over.
_SPECIAL_PARTS = {
    Capability.SEMICONTINUOUS: SpecialParts(semicontinuous={2, 3}),
    Capability.SOS: SpecialParts(
        groups={3: Group("S1", [0, 1], [2, 1]), 4: Group("S2", [2, 3, 4, 5], [3, 1, 4, 2])}
    ),
    Capability.INDICATORS: SpecialParts(indicators={3: Indicator(0, 1), 4: Indicator(1, 0)}),
    Capability.QUADRATIC: SpecialParts(
        products={3: [Product(2, 3, 2.0), Product(4, 4, -1.0)], 4: [Product(5, 5, 3.0)]}
    ),
}

both_senses = pytest.mark.parametrize("sign", [1, -1], ids=["min", "max"])
lp_and_mip = pytest.mark.parametrize("integer", [False, True], ids=["lp", "mip"])


class BackendSuite(Suite[Backend]):
    """Right answers, valid bounds however a solve ends, silence, and each declared capability."""

    _base = Backend

    def _load(self, model: Model, **how: Any) -> Solver:
        return self.component.load(model, **how)

    def _require(self, capability: Capability) -> None:
        if capability not in self.component.capabilities:
            pytest.skip(f"{self.name} does not declare {capability}")

    @pytest.fixture(autouse=True)
    def _print_nothing(self, capfd: pytest.CaptureFixture[str]) -> Any:
        yield
        assert tuple(capfd.readouterr()) == ("", "")

    # Answers

    @pytest.mark.parametrize("seed", range(12))
    def test_a_mip_agrees_with_enumeration_also_under_a_cutoff(self, seed: int) -> None:
        model = random_model(seed, integer=True)
        best, sign = best_whole_value(model), sign_of(model)
        solver = self._load(model, repeated=seed % 3 == 0, precise=seed % 3 == 1, seed=seed)
        _assert_optimal(model, solver.solve(), best)
        _assert_optimal(model, solver.solve(cutoff=best + sign * 0.5), best)
        for cutoff in (best - sign * 0.5, best):
            none = solver.solve(cutoff=cutoff)
            assert (none.outcome, none.bound, none.values) == (Outcome.INFEASIBLE, cutoff, None)
        _assert_optimal(model, solver.solve(), best)

    @pytest.mark.parametrize("seed", range(8))
    def test_an_lp_s_duals_prove_its_optimum(self, seed: int) -> None:
        mip = random_model(seed, integer=True)
        found = self._load(mip, relaxed=True, repeated=seed % 3 == 0).solve()
        _assert_proved_by_duals(random_model(seed, integer=False), found)

    @both_senses
    @lp_and_mip
    def test_infeasible_is_told_from_unbounded(self, integer: bool, sign: int) -> None:
        entries, costs = [[1, -1, 0], [-1, 1, 0]], [0, 0, -sign]
        empty = model_of(entries, costs, (1, INF), integer=integer, maximize=sign < 0)
        found = self._load(empty).solve()
        assert (found.outcome, found.bound, found.values) == (Outcome.INFEASIBLE, sign * INF, None)
        found = self._load(replace(empty, row_lower=np.full(2, -1.0))).solve()
        assert (found.outcome, found.bound) == (Outcome.UNBOUNDED, -sign * INF)

    @lp_and_mip
    def test_takes_degenerate_models(self, integer: bool) -> None:
        model = model_of([[0, 0], [1, 1]], [1, -1], (-INF, INF), (-2, 3), integer, offset=7)
        for rows in ([0, 1], []):
            _assert_optimal(model, self._load(model.part(rows, [0, 1])).solve(), 2)
        assert self._load(model.part([0], [])).solve().objective == 7
        empty_row = replace(model, row_lower=np.ones(2))
        crossed = replace(model, column_lower=np.array([4.0, 0.0]))
        for impossible in (empty_row, empty_row.part([0], []), crossed):
            assert self._load(impossible).solve().outcome is Outcome.INFEASIBLE

    def test_an_integer_column_may_have_fractional_bounds(self) -> None:
        model = model_of([[1, 1]], [1, -1], (-INF, 9), (0.5, 2.5), True)
        solver = self._load(model)
        _assert_optimal(model, solver.solve(), -1)
        solver.set_bounds([0], [0.25], [0.75])
        assert solver.solve().outcome is Outcome.INFEASIBLE

    def test_solvers_work_side_by_side_in_threads(self) -> None:
        models = [random_model(seed, integer=seed % 3 > 0) for seed in range(12)]
        alone = [self._load(model).solve().objective for model in models]
        solvers = [self._load(model) for model in models]
        with ThreadPoolExecutor(3) as pool:
            together = list(pool.map(lambda solver: solver.solve().objective, solvers))
        assert together == pytest.approx(alone)

    # Limits

    @both_senses
    @pytest.mark.parametrize("limit", [{"seconds": 0}, {"seconds": 0.05}, {"nodes": 1}], ids=str)
    def test_a_limit_is_no_proof(self, limit: dict[str, Any], sign: int) -> None:
        model, _ = market_split(sign)
        found = self._load(model).solve(**{"seconds": _GUARD_SECONDS, **limit})
        assert found.outcome is Outcome.LIMIT
        assert sign * found.bound <= TOLERANCE
        assert found.nodes <= limit.get("nodes", INF)
        _assert_true_point(model, found)

    def test_the_root_gives_a_bound(self) -> None:
        found = self._load(market_split()[0]).solve(_GUARD_SECONDS, nodes=1)
        assert (found.bound, found.nodes) == (_near(0), 1)

    def test_an_lp_that_is_cut_short_claims_nothing_and_can_go_on(self) -> None:
        model, calls = dense_lp(150), itertools.count()
        solver = self._load(model)
        unfinished = [solver.solve(0), solver.solve(stopped=lambda: next(calls) > 0)]
        best = _assert_proved_by_duals(model, solver.solve())
        for found in unfinished:
            assert found.outcome is Outcome.LIMIT
            assert found.bound >= best - TOLERANCE
            _assert_true_point(model, found)

    def test_a_running_solve_can_be_stopped(self) -> None:
        calls = itertools.count()
        solver = self._load(market_split()[0])
        found = solver.solve(_GUARD_SECONDS, stopped=lambda: next(calls) > 3)
        assert found.outcome is Outcome.LIMIT
        assert found.bound <= TOLERANCE
        assert 3 < next(calls) < 1000

    def test_no_limit_outlasts_its_solve(self) -> None:
        model, calls = knapsack(), itertools.count()
        solver, best = self._load(model), best_whole_value(model)
        assert solver.solve(stopped=lambda: next(calls) > 0).outcome is Outcome.LIMIT
        solver.solve(0)
        solver.solve(nodes=1, gap=0.5, cutoff=best + 1)
        _assert_optimal(model, solver.solve(progress=lambda step: None), best)

    def test_a_gap_ends_the_search_with_a_true_bound(self) -> None:
        model = replace(market_split()[0], offset=10_000.0)
        found = self._load(model).solve(_GUARD_SECONDS, gap=0.2)
        assert found.outcome is Outcome.OPTIMAL
        assert found.objective is not None
        assert 0.8 * found.objective <= found.bound <= 10_000 + TOLERANCE

    @pytest.mark.parametrize("seed", range(4))
    def test_a_gap_does_not_hide_a_point_beyond_the_cutoff(self, seed: int) -> None:
        model = knapsack(seed=seed)
        best = best_whole_value(model)
        found = self._load(model).solve(gap=0.3, cutoff=best - 0.5)
        assert found.outcome is Outcome.OPTIMAL
        assert found.objective == _near(best)
        assert found.bound >= best - TOLERANCE

    @both_senses
    def test_a_start_is_used(self, sign: int) -> None:
        model, planted = market_split(sign)
        found = self._load(model).solve(_GUARD_SECONDS, nodes=1, start=planted)
        assert found.objective == _near(0)

    def test_progress_brings_points_and_bounds_on_either_side_of_the_optimum(self) -> None:
        model = replace(knapsack(), offset=100.0)
        heard: list[Solution] = []
        found, best = self._load(model).solve(progress=heard.append), best_whole_value(model)
        for step in heard:
            _assert_true_point(model, step)
        objectives = [step.objective for step in heard if step.objective is not None]
        assert objectives == sorted(objectives)
        assert objectives[-1] == _near(best)
        assert best - TOLERANCE <= min(step.bound for step in heard) < INF
        assert all(are_feasible(model, point[None]) for point in found.earlier)

    # Changes

    @pytest.mark.parametrize("seed", range(4))
    @lp_and_mip
    def test_follows_each_kind_of_change(self, integer: bool, seed: int) -> None:
        model, random = random_model(seed, integer=integer), np.random.default_rng(seed)
        solver, costs_before = self._load(model, repeated=seed < 2), model.objective.tolist()
        solver.solve()
        changed = model
        for change in (_new_costs, _new_rows, _new_column, _new_bounds, _fewer_columns) * 2:
            changed = change(solver, changed, random)
            self._assert_as_if_new(changed, solver.solve())
        assert model.objective.tolist() == costs_before, "the caller's model was changed"

    def _assert_as_if_new(self, model: Model, found: Solution) -> None:
        fresh = self._load(model).solve()
        assert found.outcome is fresh.outcome
        if fresh.objective is not None:
            _assert_optimal(model, found, fresh.objective)
            if not model.integer.any():
                _assert_proved_by_duals(model, found)

    @lp_and_mip
    def test_recovers_from_infeasible_and_unbounded(self, integer: bool) -> None:
        solver = self._load(model_of([[1, 1]], [2, 3], (4, INF), (0, 1), integer), repeated=True)
        assert solver.solve().outcome is Outcome.INFEASIBLE
        solver.set_bounds([0, 1], [-INF, 0], [3, INF])
        assert solver.solve().objective == _near(9)
        solver.set_costs([2, 1])
        assert solver.solve().outcome is Outcome.UNBOUNDED
        solver.add_rows([[1, 0]], [-1], [INF])
        assert solver.solve().objective == _near(3)

    def test_a_basis_spares_iterations_and_a_foreign_one_does_no_harm(self) -> None:
        model = dense_lp(30)
        first, second = (self._load(model, repeated=True) for _ in range(2))
        cold = first.solve()
        if (basis := first.basis()) is None:
            pytest.skip(f"{self.name} gives no basis")
        second.set_basis(basis)
        assert second.solve().iterations < cold.iterations / 4
        first.set_costs(-model.objective)
        _assert_proved_by_duals(replace(model, objective=-model.objective), first.solve())
        first.set_costs(model.objective)
        first.set_basis(basis)
        assert first.solve().iterations < cold.iterations / 4
        other = replace(
            model, row_upper=model.row_upper + 1, column_upper=np.repeat([INF, 9], [9, 51])
        )
        third = self._load(other, repeated=True)
        third.set_basis(basis)
        self._assert_as_if_new(other, third.solve())

    @pytest.mark.parametrize("method", ["primal", "dual", "interior"])
    def test_any_wish_for_a_method_gives_the_optimum(self, method: Any) -> None:
        model = random_model(1, integer=False)
        solver = self._load(model)
        solver.tune(lp_method=method)
        _assert_proved_by_duals(model, solver.solve())

    @pytest.mark.parametrize("seed", range(4))
    def test_a_crossover_gives_the_optimum_from_any_point(self, seed: int) -> None:
        model, random = random_model(seed, integer=False), np.random.default_rng(seed)
        best = self._load(model).solve()
        assert best.values is not None and best.duals is not None
        for error in (0.0, 1e-5, 10.0):
            values = best.values + error * random.normal(size=model.shape[1])
            for duals in (best.duals + error * random.normal(size=model.shape[0]), None):
                _assert_proved_by_duals(model, self._load(model).crossover(values, duals))

    def test_a_crossover_leaves_the_middle_of_the_optimal_face(self) -> None:
        model = model_of([[1, 1, 1]], [2, 2, 2], (3, 3))
        values = self._load(model).crossover([1, 1, 1], [2]).values
        assert values is not None
        assert sorted(values) == [_near(0), _near(0), _near(3)]

    def test_an_unknown_option_is_refused(self) -> None:
        with pytest.raises(InputError):
            self.component.with_options({"no such option": 1})

    # Capabilities

    @both_senses
    @lp_and_mip
    def test_a_ray_improves_without_end(self, integer: bool, sign: int) -> None:
        self._require(Capability.RAYS)
        bounds = 0, [INF, INF, 5]
        model = model_of([[1, -1, 1]], [-sign, 0, -sign], (-INF, 3), bounds, integer)
        ray = self._load(replace(model, maximize=sign < 0)).solve().ray
        assert ray is not None
        assert 0 < ray[0] <= ray[1] + TOLERANCE
        assert ray[2] == _near(0)

    def test_threads_give_the_same_optimum(self) -> None:
        self._require(Capability.THREADS)
        model = knapsack()
        solver = self._load(model)
        for threads in (2, 1):
            solver.tune(threads=threads)
            _assert_optimal(model, solver.solve(), best_whole_value(model))

    def test_an_interior_point_lies_inside_the_optimal_face(self) -> None:
        self._require(Capability.INTERIOR_POINT)
        model = model_of([[1, 1, 1], [1, -1, 0]], [0, 0, 1], ([-INF, -3], [4, 3]))
        solver = self._load(model, repeated=True)
        solver.solve()
        solver.tune(lp_method="interior")
        values = solver.solve().values
        assert values is not None
        assert values[2] == _near(0)
        assert min(values[0], values[1], 4 - values.sum()) > 0.01

    @both_senses
    def test_takes_a_point_in_mid_solve_unless_it_is_infeasible(self, sign: int) -> None:
        self._require(Capability.INCOMING_POINTS)
        model, planted = market_split(sign)
        solver, offers = self._load(model), iter([None, np.zeros(len(planted)), planted])
        solver.take_points(lambda: next(offers, None))
        _assert_optimal(model, solver.solve(_GUARD_SECONDS), 0)

    @pytest.mark.parametrize("seed", range(6))
    def test_lazy_rows_count_as_if_they_were_in_the_model(self, seed: int) -> None:
        self._require(Capability.LAZY_ROWS)
        model = random_model(seed, integer=True)
        entries, known = model.coefficients.toarray(), model.part(range(seed % 2), range(6))

        def separate(point: Floats) -> Any:
            activity = entries @ point
            excess = np.maximum(model.row_lower - activity, activity - model.row_upper)
            worst = [excess.argmax()]
            rows = entries[worst], model.row_lower[worst], model.row_upper[worst]
            return rows if excess.max() > TOLERANCE else None

        solver, tempting = self._load(known), self._load(known).solve().values
        solver.enforce(separate)
        for start in (None, tempting):
            heard: list[Solution] = []
            found = solver.solve(start=start, progress=heard.append)
            _assert_optimal(model, found, best_whole_value(model))
            for step in heard:
                _assert_true_point(model, step)

    @pytest.mark.parametrize("seed", range(4))
    @pytest.mark.parametrize("kind", _SPECIAL_PARTS)
    def test_a_special_part_is_kept_also_after_changes(self, kind: Capability, seed: int) -> None:
        self._require(kind)
        model, random = _special_model(kind, seed), np.random.default_rng(seed)
        if kind is Capability.QUADRATIC:
            products = {OBJECTIVE: [Product(2, 5, 3.0), Product(3, 3, -2.0)]}
            model = replace(model, special=SpecialParts(model.special.products | products))
        solver = self._load(model)
        found = solver.solve()
        _assert_optimal(model, found, best_whole_value(model))
        _assert_optimal(model, solver.solve(start=found.values), best_whole_value(model))
        for change in (_new_costs, _new_rows, _new_bounds):
            model = change(solver, model, random)
            _assert_optimal(model, solver.solve(), best_whole_value(model))

    @pytest.mark.parametrize("seed", range(2))
    @pytest.mark.parametrize("kind", _SPECIAL_PARTS)
    def test_a_special_part_gives_no_false_bound(self, kind: Capability, seed: int) -> None:
        model = _special_model(kind, seed)
        sign, best = sign_of(model), best_whole_value(model)
        for relaxed in (False, True):
            try:
                found = self._load(model, relaxed=relaxed).solve()
            except InputError:
                assert kind not in self.component.capabilities
            else:
                assert sign * found.bound <= sign * best + TOLERANCE
                assert not relaxed or found.duals is not None

    def test_a_quadratic_objective_is_solved_or_refused(self) -> None:
        special = SpecialParts(products={OBJECTIVE: [Product(0, 0, -1.0)]})
        model = model_of([[1]], [3], (0, 5), maximize=True, special=special)
        if Capability.QUADRATIC in self.component.capabilities:
            _assert_optimal(model, self._load(model).solve(), 2.25)
        else:
            with pytest.raises(InputError):
                self._load(model).solve()


def _near(value: float) -> Any:
    return pytest.approx(value, rel=TOLERANCE, abs=TOLERANCE)


def _assert_true_point(model: Model, found: Solution) -> None:
    assert (found.values is None) == (found.objective is None)
    if found.values is not None:
        assert are_feasible(model, found.values[None]), "the point is not feasible"
        assert found.objective == _near(value_at(model, found.values))


def _assert_optimal(model: Model, found: Solution, best: float) -> None:
    assert found.bound == _near(best)
    if abs(best) == INF:
        assert found.outcome is Outcome.INFEASIBLE
    else:
        assert (found.outcome, found.objective) == (Outcome.OPTIMAL, _near(best))
    _assert_true_point(model, found)


def _assert_proved_by_duals(model: Model, found: Solution) -> float:
    """A feasible point with the value that the duals prove is optimal, whatever the solver."""
    assert found.duals is not None
    best = dual_value(model, found.duals)
    assert abs(best) < INF, "a dual has the wrong sign"
    _assert_optimal(model, found, best)
    return best


def _special_model(kind: Capability, seed: int) -> Model:
    """Its first two columns are binary, and 0 is a feasible point but for the indicators."""
    model = random_model(seed, integer=True)
    entries, lower, upper = model.coefficients.toarray(), np.full(5, -6.0), np.full(5, 4.0)
    column_lower, column_upper = np.array([0, 0, -1, -1, -1, -1.0]), np.array([1, 1, 2, 2, 2, 2.0])
    if kind is Capability.SOS:
        entries[3:], lower[3:], upper[3:] = 0, -INF, INF
    elif kind is Capability.INDICATORS:
        lower[3:], upper[3:] = [2, 1], [5, 1]
    elif kind is Capability.SEMICONTINUOUS:
        column_lower[2:4], column_upper[2:4] = [2, -4], [4, -2]
    return replace(
        model,
        row_lower=lower,
        row_upper=upper,
        column_lower=column_lower,
        column_upper=column_upper,
        coefficients=sp.csr_array(entries),
        special=_SPECIAL_PARTS[kind],
    )


# Each of these makes a change in a solver, and returns the model that the solver should now hold.


def _new_costs(solver: Solver, model: Model, random: np.random.Generator) -> Model:
    costs = random.integers(-5, 6, len(model.objective)).astype(float)
    solver.set_costs(-costs, offset=model.offset + 1)
    solver.set_costs(costs)
    return replace(model, objective=costs, offset=model.offset + 1)


def _new_rows(solver: Solver, model: Model, random: np.random.Generator) -> Model:
    rows = random.integers(-2, 3, (2, len(model.objective))), [-4, -INF], [3, 3]
    solver.add_rows(*rows)
    return with_rows(model, *rows)


def _new_column(solver: Solver, model: Model, random: np.random.Generator) -> Model:
    entries = sp.csc_array(random.integers(-2, 3, (len(model.row_lower), 1)))
    solver.add_columns(entries, [-1.5], [-2], [2.5])
    return with_column(model, entries, -1.5, -2, 2.5)


def _new_bounds(solver: Solver, model: Model, random: np.random.Generator) -> Model:
    columns, lower, upper = [5, 2], model.column_lower.copy(), model.column_upper.copy()
    lower[columns], upper[columns] = [-3, int(random.integers(2))], [3, 2]
    solver.set_bounds(columns, lower[columns], upper[columns])
    return replace(model, column_lower=lower, column_upper=upper)


def _fewer_columns(solver: Solver, model: Model, random: np.random.Generator) -> Model:
    rows, columns = model.shape
    gone = int(random.integers(columns - 1))
    solver.remove_columns([gone])
    return model.part(np.arange(rows), np.delete(np.arange(columns), gone))
