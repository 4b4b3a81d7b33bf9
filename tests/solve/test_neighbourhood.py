"""The heuristics of the strategy `neighbourhood`, against brute force and planted structure."""

import threading
from contextlib import contextmanager
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import spearmanr

from block_mips import INF, mip, points_of, solved
from decomp_framework import Matrix, Model, Outcome, Run, Settings, Solution
from decomp_solve.gaps import Gap
from decomp_solve.minimisation import Minimisation
from decomp_solve.neighbourhood import construction, subproblems
from decomp_solve.neighbourhood.construction import Construction
from decomp_solve.neighbourhood.diving import Diver, to_nearest, upwards
from decomp_solve.neighbourhood.periods import Timeline, time_order
from decomp_solve.neighbourhood.propagation import Domains, Propagator
from decomp_solve.neighbourhood.proving import prove
from decomp_solve.neighbourhood.reduced_costs import ReducedCosts
from decomp_solve.neighbourhood.rounding import Rounding
from decomp_solve.neighbourhood.search import NeighbourhoodSearch
from decomp_solve.neighbourhood.shapes import Differences, Regions, Windows
from decomp_solve.neighbourhood.workers import Workers
from decomp_solve.neighbourhood.workspace import Workspace
from decomp_solve.race.alone import local_board
from decomp_solve.race.ledger import Ledger
from decomp_toolkit.testing import StrategySuite
from decomp_toolkit.testing.small_models import are_feasible, random_model, value_at

seeds = st.integers(0, 2**32)


class TestNeighbourhood(StrategySuite):
    name = "neighbourhood"


def commitment(units, hours, *, seed=0, up_time=4):
    """A unit commitment, and the hour of each column. The hour is not the last index in a name."""
    random = np.random.default_rng(seed)
    on, start, power = np.arange(3 * units * hours).reshape(3, units, hours)
    sizes, rows = random.integers(20, 60, units), []
    for hour in range(hours):
        demand = sizes.sum() * (0.5 + 0.3 * np.sin(hour))
        rows.append((dict.fromkeys(power[:, hour], 1), demand, INF))
        for unit, size in enumerate(sizes):
            now, recent = on[unit, hour], start[unit, max(hour - up_time + 1, 0) : hour + 1]
            before = {on[unit, hour - 1]: 1} if hour else {}
            rows.append(({power[unit, hour]: 1, now: -size}, -INF, 0))
            rows.append(({power[unit, hour]: 1, now: -size / 2}, 0, INF))
            rows.append(({start[unit, hour]: 1, now: -1, **before}, 0, INF))
            rows.append(({**dict.fromkeys(recent, 1), now: -1}, -INF, 0))
    a = sp.lil_array((len(rows), 3 * on.size))
    for row, (entries, _, _) in enumerate(rows):
        a[row, list(entries)] = list(entries.values())
    costs = np.repeat(random.integers(5, 15, (3, units)) * [[10], [20], [1]], hours)
    integer, (_, lower, upper) = np.arange(a.shape[1]) < 2 * on.size, zip(*rows, strict=True)
    bounds = np.zeros(len(costs)), np.where(integer, 1, INF)
    model = Model(costs, lower, upper, *bounds, integer, coefficients=a)
    places = np.ndindex(3, units, hours)
    names = [f"{'usp'[kind]}[{hour + 1},unit{unit}]" for kind, unit, hour in places]
    matrix = Matrix(model.coefficients, model=model, column_names=names)
    return matrix, np.tile(np.arange(hours), 3 * units)


def side_by_side(models):
    fields = "objective", "row_lower", "row_upper", "column_lower", "column_upper", "integer"
    vectors = (np.concatenate([getattr(each, field) for each in models]) for field in fields)
    return Model(*vectors, coefficients=sp.block_diag([each.coefficients for each in models]))


def nameless(model):
    return [f"c{column}" for column in range(model.shape[1])]


def small_model(seed):
    """A minimisation, and all of its solutions."""
    model = replace(random_model(seed, integer=True), maximize=False)
    lower, upper = np.ceil(model.column_lower.clip(-1)), np.floor(model.column_upper.clip(max=2))
    model = replace(model, column_lower=lower, column_upper=upper)
    return model, points_of(model)


@contextmanager
def workspace_of(matrix):
    with Run(threads=1) as run:
        task = Minimisation(matrix, run.context.backend())
        board = local_board("neighbourhood", task, Ledger(task, Gap(1e-4)), run.context)
        yield Workspace(task.matrix, board, run.context)


def test_periods_are_read_from_the_index_along_which_rows_lead():
    matrix, hours = commitment(6, 12)
    assert time_order(matrix.model, matrix.column_names).tolist() == hours.tolist()


def test_a_date_with_its_time_of_day_is_one_period():
    matrix, hours = commitment(3, 30)
    names = [f"x(2030-01-{1 + hour // 24:02}T{hour % 24:02}:00,zone7)" for hour in hours]
    assert time_order(matrix.model, names).tolist() == hours.tolist()


@pytest.mark.parametrize("up_time", [2, 16])
def test_without_names_the_structure_gives_the_order_of_time(up_time):
    matrix, hours = commitment(12, 24, up_time=up_time)
    assert spearmanr(time_order(matrix.model, nameless(matrix.model)), hours).statistic > 0.98
    random = np.random.default_rng(0)
    rows, columns = map(random.permutation, matrix.shape)
    times = time_order(matrix.model.part(rows, columns), nameless(matrix.model))
    assert abs(spearmanr(times, hours[columns]).statistic) > 0.98


def test_weeks_that_only_a_capacity_links_follow_each_other():
    weeks = side_by_side([commitment(4, 10, seed=seed)[0].model for seed in range(3)])
    capacity = side_by_side([weeks, mip(np.zeros((0, 1)), [1], 0, 0, 9).model])
    a = sp.hstack([weeks.coefficients, np.ones((weeks.shape[0], 1))])
    times = time_order(replace(capacity, coefficients=a), nameless(capacity))
    assert np.isnan(times[-1])
    by_week = times[:-1].reshape(3, -1)
    assert (by_week.max(axis=1)[:-1] < by_week.min(axis=1)[1:]).all()


def test_windows_cover_the_horizon_and_free_more_continuous_columns():
    matrix, hours = commitment(2, 20)
    integer, random = matrix.model.integer, np.random.default_rng(0)
    windows = Windows(Timeline(hours.astype(float), integer), integer)
    masks = [windows.window(0.2, np.zeros(len(hours)), random) for _ in range(10)]
    assert np.any(masks, axis=0).all()
    for free in masks:
        assert np.ptp(hours[free & integer]) <= 4
        assert set(hours[free & integer]) < set(hours[free & ~integer])


@given(seeds)
def test_propagation_keeps_every_solution_that_agrees_with_its_decision(seed):
    model, solutions = small_model(seed)
    propagator = Propagator(model)
    for column, value, is_up in np.ndindex(6, 2, 2):
        domains = Domains(model.column_lower, model.column_upper).copy()
        sides = solutions[:, column] >= value if is_up else solutions[:, column] <= value
        decision = np.array([column]), np.array([float(value)]), np.array([bool(is_up)])
        is_consistent = propagator.decide(domains, *decision)
        assert is_consistent or not len(solutions)
        kept = solutions[sides] if sides.any() else solutions
        assert ((kept >= domains.lower) & (kept <= domains.upper)).all() or not sides.any()


def test_propagation_follows_continuous_columns_and_turns_a_decision_round():
    # x0 switches on at least 3 of a store without limit, and x1 or x2 must carry that.
    a = [[-3, 0, 0, 1], [0, -2, -2, 1], [0, 1, 1, 0]]
    integer = [True, True, True, False]
    model = mip(a, [0] * 4, [0, -INF, -INF], [INF, 0, 1], [1, 1, 1, INF], integer=integer).model
    domains = Domains(model.column_lower, model.column_upper).copy()
    assert Propagator(model).decide(domains, np.array([0]), np.ones(1), np.array([True]))
    assert (domains.lower.tolist(), domains.upper[0]) == ([0] * 4, 0)


@given(seeds, st.sampled_from([upwards, to_nearest]))
def test_a_dive_ends_at_a_solution_or_at_none(seed, rule):
    model, solutions = small_model(seed)
    with Run(threads=1) as run:
        point = Diver(model, run.context).dive(rule, 0.5, 60, np.random.default_rng(seed))
    assert point is None or (solutions == point.round()).all(axis=1).any()


def test_a_dive_goes_back_from_a_choice_that_only_fails_later():
    # The LP wants x0. With it, each two of the other three sum to 1, which only halves can do.
    pairs = np.array([[1, 1, 0], [0, 1, 1], [1, 0, 1]])
    a = np.block([[-np.ones((3, 1)), pairs], [np.zeros((3, 1)), pairs], [10, 0, 0, 0]])
    a = np.c_[a, np.r_[np.zeros(6), -1]]
    lower, upper = [0] * 3 + [-INF] * 4, [INF] * 3 + [1] * 3 + [9]
    model = mip(a, [-100, 1, 1, 1, 20], lower, upper, 1, integer=[True] * 4 + [False]).model
    with Run(threads=1) as run:
        point = Diver(model, run.context).dive(upwards, 0.1, 60, np.random.default_rng(0))
    assert point.tolist() == [0] * 5


@given(seeds)
def test_reduced_costs_keep_every_solution_below_the_cutoff(seed):
    model, solutions = small_model(seed)
    with Run(threads=1) as run:
        root = run.context.backend().load(model, relaxed=True).solve()
    values, noise = value_at(model, solutions), np.random.default_rng(seed).normal(size=5)
    for duals in [noise] if root.duals is None else [noise, root.duals]:
        for cutoff in np.unique(values)[:4]:
            lower, upper = ReducedCosts(model, duals).limits(cutoff)
            better = solutions[values <= cutoff]
            assert ((better >= lower) & (better <= upper)).all()


def test_reduced_costs_fix_columns_at_either_bound():
    model = mip([[1, 1, 1]], [2, 9, -7], 1.5, INF, 1).model
    lower, upper = ReducedCosts(model, np.array([2.0])).limits(-5.0)
    assert (lower.tolist(), upper.tolist()) == ([0, 0, 1], [1, 0, 1])


def test_independent_pieces_are_solved_apart_to_the_same_optimum(monkeypatch):
    models = [commitment(3, 4, seed=seed)[0].model for seed in range(3)]
    model, widths, solve_for = side_by_side(models), [], subproblems.solve_for
    monkeypatch.setattr(subproblems, "_LEAST_NONZEROS", 10)

    def counted(solver, *arguments, **keywords):
        found = solve_for(solver, *arguments, **keywords)
        widths.append(len(found.values))
        return found

    monkeypatch.setattr(subproblems, "solve_for", counted)
    with Run(threads=1) as run:
        effort, point = subproblems.Effort(60, 0.0, 0), np.zeros(model.shape[1])
        found = subproblems.solve_in_pieces(
            model, point, effort, run.context, Workers(run.context), is_start=False
        )
    assert widths == [36] * 3
    assert found.is_proved
    assert are_feasible(model, found.values[None])[0]
    assert value_at(model, found.values) == pytest.approx(sum(map(solved, models)))


@pytest.mark.parametrize("granted", [1, 3])
def test_as_many_workers_share_the_pieces_as_are_granted(granted):
    workers = Workers(SimpleNamespace(threads=granted, settings=Settings(threads=4)))
    meeting, leader, threads = threading.Barrier(granted, timeout=60), threading.Lock(), []

    def piece(_):
        meeting.wait()
        return threading.get_ident()

    def step(random):
        if leader.acquire(blocking=False):
            threads.extend(workers.map(piece, range(4 * granted)))
        return False

    workers.run(step, lambda: bool(threads))
    assert len(set(threads)) == granted


def test_a_workers_error_ends_the_search():
    workers = Workers(SimpleNamespace(threads=2, settings=Settings(threads=2)))
    main = threading.get_ident()
    with pytest.raises(ZeroDivisionError):
        workers.run(lambda random: threading.get_ident() != main and 1 / 0, lambda: False)


def test_rounding_the_root_lp_comes_near_the_optimum():
    matrix, _ = commitment(6, 8)
    with workspace_of(matrix) as space:
        root = space.board.root_lp()
        blurred = root.values + 1e-6 * np.random.default_rng(0).random(matrix.columns)
        rounding = Rounding(blurred, root.duals, space, Workers(space.context))
        rounding.run(np.random.default_rng(0))
    assert space.board.objective <= 1.05 * solved(matrix.model)


@pytest.mark.parametrize("cut_off_from", [0, 10**6])
@pytest.mark.parametrize("has_duals", [False, True])
def test_a_solution_is_built_along_time(monkeypatch, cut_off_from, has_duals):
    monkeypatch.setattr(construction, "_CUT_OFF_FROM", cut_off_from)
    matrix, _ = commitment(4, 8)
    with workspace_of(matrix) as space:
        if has_duals:
            space.board.root_lp()
        random = np.random.default_rng(0)
        Construction(space.timeline, space, Workers(space.context)).run(random)
    assert space.board.objective <= 1.2 * solved(matrix.model)


def test_with_the_future_cut_off_the_root_lp_sets_capacities_and_shares_a_cap(monkeypatch):
    monkeypatch.setattr(construction, "_CUT_OFF_FROM", 0)
    monkeypatch.setattr(construction, "LONGEST_ROW", 10)
    # Units, at most as many as are built, or else lost load, meet a demand that grows.
    hours = 16
    demand, eye, none = np.linspace(0.5, 4.6, hours), np.eye(hours), np.zeros((hours, hours))
    meet, built = np.c_[eye, eye, np.zeros(hours)], np.c_[eye, none, -np.ones(hours)]
    cap = np.r_[np.ones(hours), np.zeros(hours + 1)]
    lower, upper = np.r_[demand, [-INF] * (hours + 1)], np.r_[[INF] * hours, np.zeros(hours), 36]
    costs = np.r_[np.ones(hours), 100 + np.arange(hours), 20]
    integer = np.r_[np.ones(hours), np.zeros(hours), 1]
    matrix = mip(np.vstack([meet, built, cap]), costs, lower, upper, 9, integer=integer)
    with workspace_of(matrix) as space:
        space.board.root_lp()
        times = np.r_[np.tile(np.arange(hours), 2), np.nan][space.presolved.columns]
        order = Timeline(times, space.model.integer)
        Construction(order, space, Workers(space.context)).run(np.random.default_rng(0))
    assert space.board.values[-1] == 5
    assert space.board.values[hours - 1] >= 4
    assert space.board.objective <= 1.5 * solved(matrix.model)


def test_building_goes_back_where_a_window_has_no_solution():
    # The first window likes x0, which leaves the second an odd sum of even numbers.
    matrix = mip([[1, 2, 2], [1, 1, -1]], [-5, 1, 2], [2, -1], [2, 2], 1)
    with workspace_of(matrix) as space:
        order = Timeline(np.array([0.0, 1, 1]), space.model.integer)
        Construction(order, space, Workers(space.context)).run(np.random.default_rng(0))
    assert space.board.values.tolist() == [0, 1, 0]


def test_crossover_and_the_guide_free_what_differs_first():
    matrix, _ = commitment(4, 10)
    with workspace_of(matrix) as space:
        integer, random = space.model.integer, np.random.default_rng(0)
        point, other = np.zeros((2, space.model.shape[1]))
        differing = random.choice(np.flatnonzero(integer), 8, replace=False)
        other[differing] = 1
        space.pool = lambda: [other]
        space.board.guide = space.presolved.restored(other / 2)
        differences = Differences(space, Regions(space.model))
        for shape in (differences.crossover, differences.guided):
            assert shape(0.2, point, random)[differing].all()
            few = np.flatnonzero(shape(0.05, point, random) & integer)
            assert set() < set(few) < set(differing)


def test_the_search_waits_neither_for_blocks_nor_for_a_root_lp():
    matrix, never = commitment(3, 5)[0], threading.Event()
    with workspace_of(matrix) as space:
        board = space.board
        board.blocks = lambda: never.wait() and None
        board.root_lp = lambda: never.wait() and Solution(Outcome.LIMIT, -INF)
        NeighbourhoodSearch(matrix, board, space.context).run()
    never.set()
    assert board.objective == pytest.approx(solved(matrix.model))
    assert board.bound >= board.cutoff


@pytest.mark.parametrize(("big_m", "is_trusted"), [(1e3, True), (1e9, False)])
def test_the_back_ends_bound_is_posted_only_for_moderate_coefficients(big_m, is_trusted):
    matrix = mip([[-big_m, 1], [0, 1]], [7, 1], [-INF, 2], [0, INF], [1, INF], integer=[1, 0])
    with workspace_of(matrix) as space:
        remark = prove(space, 60)
    assert space.board.objective == 9
    assert (remark is None, space.board.bound > 8) == (is_trusted, is_trusted)
