"""Our block solvers and a user's, and decision diagrams against enumeration."""

import itertools
import runpy
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from block_mips import INF, bin_packing, mip, solved
from decomp_dantzig_wolfe import Block, BlockAnswer, BlockSolver, BlockTask
from decomp_dantzig_wolfe.block_solvers.diagrams.library import Library, compiled_alone
from decomp_dantzig_wolfe.block_solvers.pricer import BlockPricer, block_solvers
from decomp_dantzig_wolfe.testing import BlockSolverSuite
from decomp_framework import (
    Context,
    DecompWarning,
    PluginError,
    Settings,
    check,
    read_matrix,
    register,
    registry,
)
from decomp_solve import solve
from support import ROOT

CONTEXT = Context(Settings(threads=1))
seeds = st.integers(0, 2**32).map(np.random.default_rng)


class TestKnapsack(BlockSolverSuite):
    name = "knapsack"


class TestDiagram(BlockSolverSuite):
    name = "diagram"


class TestSmallMip(BlockSolverSuite):
    name = "small-mip"


class TestBackEnd(BlockSolverSuite):
    name = "back-end"


def decimal_block(random):
    """In hundredths, so that its points are known exactly. Some have none."""
    rows, columns = random.integers(1, 5), random.integers(1, 7)
    a = random.integers(-300, 300, (rows, columns)) * (random.random((rows, columns)) < 0.7)
    a = a // 100 * 100 if random.random() < 0.5 else a
    lowest = random.integers(-2, 2, columns)
    highest = lowest + random.integers(0, 3, columns)
    middle = a @ random.integers(lowest, highest + 1) + 50 * (random.random(rows) < 0.1)
    lower, upper = (middle + s * random.choice([0, 110, 400, INF], rows) for s in (-1, 1))
    points = np.array(list(itertools.product(*map(range, lowest, highest + 1))), float)
    fits = ((lower <= points @ a.T) & (points @ a.T <= upper)).all(axis=1)
    model = mip(a / 100, np.zeros(columns), lower / 100, upper / 100, highest, lowest=lowest).model
    return model, points[fits]


def task_for(model, random):
    costs = random.normal(size=model.shape[1])
    return BlockTask(Block(model), costs, model.column_lower, model.column_upper)


@settings(max_examples=200)
@given(seeds)
def test_a_diagram_gives_the_best_point_within_the_bounds_and_only_points(random):
    model, points = decimal_block(random)
    task = task_for(model, random)
    task.lower = task.lower + (random.random(len(task.lower)) < 0.15)
    points = points[(points >= task.lower).all(axis=1)]
    answer = compiled_alone(model).minimise(task)
    assert answer.bound == pytest.approx((points @ task.costs).min(initial=INF), abs=1e-9)
    given = [tuple(point) for point in answer.points]
    assert set(given) <= set(map(tuple, points))
    assert len(set(given)) == len(given) >= min(len(points), 2)


@settings(max_examples=100)
@given(seeds)
def test_removing_arcs_keeps_each_point_below_the_limit_and_no_other_value(random):
    model, points = decimal_block(random)
    task, diagram, other = task_for(model, random), compiled_alone(model), task_for(model, random)
    limit = np.median(points @ task.costs) + 1e-9 if len(points) else 0.0
    cheap = points[points @ task.costs <= limit]
    least = diagram.pruned(task, limit).minimise(other).bound
    assert least <= (cheap @ other.costs).min(initial=INF)
    assert least >= (points @ other.costs).min(initial=INF) - 1e-9
    if len(cheap):
        ends = cheap.min(axis=0), cheap.max(axis=0)
        assert np.array_equal(diagram.narrowed_bounds(task, limit), ends)


@settings(max_examples=40)
@given(seeds)
def test_a_diagram_with_continuous_columns_is_exact_or_declines(random):
    model, points = decimal_block(random)
    mixed = replace(model, integer=random.random(model.shape[1]) < 0.7)
    if len(points) and (diagram := compiled_alone(mixed)):
        task = task_for(mixed, random)
        assert diagram.minimise(task).bound == pytest.approx(solved(mixed, costs=task.costs))


@pytest.mark.parametrize(
    ("a", "lower", "upper", "highest", "least"),
    [
        ([[1.5, 2.25, -3, 0], [0, 1, 1, -1]], [0, 0], [0, 0], [1, 1, 1, INF], -4.5),
        ([[-3, 0, 1, 0], [0, -2, 1, -1]], -INF, 0, [1, 1, 3, 2], -7),
    ],
    ids=["following from equations", "integral at each vertex"],
)
def test_continuous_columns_get_a_diagram(a, lower, upper, highest, least):
    costs = np.array([-1.0, -2, -1, -1]) if least > -5 else -np.ones(4)
    model = mip(a, costs, lower, upper, highest, integer=[True, True, False, False]).model
    task = BlockTask(Block(model), costs, model.column_lower, model.column_upper)
    assert compiled_alone(model).minimise(task).bound == pytest.approx(least) == solved(model)


@pytest.mark.parametrize(
    "block",
    [
        mip([[1 / 3, 1]], [0, 0], 0, 1, 1),
        mip([[1, -1]], [0, 0], 0, 1, INF),
        mip([[2, 3]], [0, 0], 0, 4, 3, integer=[True, False]),
        mip(np.random.default_rng(0).integers(1, 999, (4, 40)), np.zeros(40), 0, 9000, 1),
    ],
    ids=["no decimal", "unbounded", "fractional vertices", "too wide"],
)
def test_a_diagram_declines(block):
    assert compiled_alone(block.model, allowance=0.01) is None


def test_blocks_with_the_same_rows_are_compiled_once_in_any_order():
    model, order = mip([[2, 3, 4]], [0, 0, 0], 0, 5, 1).model, np.array([2, 0, 1])
    store = {}
    Library([model], [([0], np.arange(3))], store).compile({0: 1.0}, CONTEXT)
    library = Library([model.part([0], order)], [([1], 3 + order)], store)
    library.compile({0: 0.0}, CONTEXT)
    task = BlockTask(Block(model), -np.ones(3), model.column_lower, model.column_upper)
    assert library.get(0).minimise(task).points[-1].tolist() == [0, 1, 1]
    assert len(store) == 1


@pytest.fixture
def own_registry():
    yield
    registry.cache_clear()


def priced_with(answer, upper=(1, 1)):
    """min −2 a − 3 b with a + b ≤ 1, where the user's solver is asked first."""

    def mine(task):
        return answer

    register(mine, BlockSolver)
    block = Block(mip([[1, 1]], [0, 0], -INF, 1, 1).model, ["a", "b"], ["either"])
    pricer = BlockPricer(block, 1.0, block_solvers(), CONTEXT)
    pricer.set_bounds(np.zeros(2), np.array(upper, float))
    return pricer.minimise(np.array([-2.0, -3.0]), 1.0)


@pytest.mark.parametrize(("is_exact", "bound"), [(True, -2), (False, -3)])
def test_a_user_s_minimum_is_a_bound_only_if_it_is_declared_exact(own_registry, is_exact, bound):
    assert priced_with(BlockAnswer([{"a": 1}], is_exact)).bound == pytest.approx(bound)


def test_a_user_s_solver_may_ignore_the_bounds_of_a_branch(own_registry):
    answer = priced_with(BlockAnswer([{"b": 1}], is_exact=True), upper=(1, 0))
    assert ([point.tolist() for point in answer.points], answer.bound) == (
        [[1, 0]],
        pytest.approx(-2),
    )


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (BlockAnswer([{"a": 1, "b": 1}]), "breaks the row 'either'"),
        (BlockAnswer([{"a": 0.5}]), "'a' cannot be 0.5"),
        (BlockAnswer([{"c": 1}]), "no column 'c'"),
        (BlockAnswer([[1]]), "2 finite numbers"),
        (BlockAnswer([{"b": 1}], bound=0), "minimum of 0, but a point costs -3"),
        ([{"a": 1}], "must return a BlockAnswer"),
    ],
)
def test_a_wrong_answer_names_the_solver_and_the_fault(own_registry, answer, words):
    with pytest.raises(PluginError, match=f"block solver 'mine'.*{words}"):
        priced_with(answer)


def test_a_script_s_solver_reaches_the_strategy_s_process_and_the_trial(own_registry):
    def broken(task):
        if "only here" in task.block.row_names[0]:
            raise RuntimeError(f"saw {len(task.block.column_names)} names")

    register(broken, BlockSolver)
    case = bin_packing([34] * 7, 100, 5)
    names = [f"only here {row}" for row in range(case.matrix.rows)]
    matrix = type(case.matrix)(case.model.coefficients, model=case.model, row_names=names)
    blocks = case._replace(matrix=matrix).decomposition
    with pytest.warns(DecompWarning, match="saw 8 names"):
        solve(matrix, blocks, strategies="dantzig-wolfe")
    with pytest.raises(PluginError, match="saw 8 names"):
        check(matrix, blocks, purpose="dantzig-wolfe", threads=1)


def test_the_routing_example_proves_the_optimum(own_registry, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["vehicle_routing.py", "--customers", "5"])
    example = runpy.run_path(str(ROOT / "examples/vehicle_routing.py"), run_name="__main__")
    optimum = solved(read_matrix(example["model"]).model)
    assert capsys.readouterr().out.startswith(f"Optimal: objective {optimum:.0f},")
