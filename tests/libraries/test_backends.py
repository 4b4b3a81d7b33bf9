"""SCIP and Gurobi. Each test skips without its package."""

import json
import pickle
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from block_mips import bin_packing
from decomp_framework import Backend, Capability, InputError, Outcome, registry
from decomp_framework.toolkit.files import write_matrix
from decomp_framework.toolkit.models import Group, Indicator, SpecialParts
from decomp_toolkit.testing import BackendSuite
from decomp_toolkit.testing.small_models import INF, dense_lp, knapsack, market_split, model_of
from support import decomp


class TestScip(BackendSuite):
    name = "scip"


class TestGurobi(BackendSuite):
    name = "gurobi"


def available(name):
    return registry().find(Backend, name) or pytest.skip(f"the extra {name} is not installed")


@pytest.fixture(params=["scip", "gurobi"])
def backend(request):
    return available(request.param)


def test_run_check_and_tighten_take_it_and_print_nothing_of_its(backend, tmp_path):
    model, blocks = tmp_path / "bins.mps", tmp_path / "bins.dec"
    write_matrix(bin_packing([6, 6, 6, 6, 5], 10, 6).matrix, model)
    flags = "--backend", backend.name, "--threads", 1, "--json"
    for words in (("run", model, "-o", blocks), ("check", model, blocks)):
        done = decomp(*words, "--for", "dantzig-wolfe", *flags)
        assert json.loads(done.stdout)["objective_bound"]["value"] == pytest.approx(5, abs=1e-4)
    done = decomp("tighten", model, blocks, "--always", "-o", tmp_path / "tight.mps", *flags)
    assert json.loads(done.stdout)
    assert (tmp_path / "tight.mps").exists()


def test_a_program_that_ends_with_a_live_solver_prints_nothing(backend):
    program = f"""
from decomp_framework import Backend, Capability, Model, registry
model = Model([1], [1], [2], [0], [5], [True], coefficients=[[1]])
solver = registry().get(Backend, {backend.name!r}).load(model)
assert solver.solve().objective == 1
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
    assert done.stdout + done.stderr == b""


@pytest.mark.parametrize("hook", ["stopped", "progress", "enforce", "take_points"])
@pytest.mark.parametrize("backend", ["highs", "scip", "gurobi"], indirect=True)
def test_an_error_in_a_callback_reaches_the_caller(backend, hook, capfd):
    if hook == "enforce" and Capability.LAZY_ROWS not in backend.capabilities:
        pytest.skip("no lazy rows")
    calls = []

    def failing(*_):
        calls.append(None)
        if len(calls) == 2:
            raise KeyError("planted")

    solver, keywords = backend.load(knapsack() if hook == "enforce" else market_split()[0]), {}
    if hasattr(solver, hook):
        getattr(solver, hook)(failing)
    else:
        keywords[hook] = failing
    with pytest.raises(KeyError, match="planted"):
        solver.solve(20, **keywords)
    assert solver.solve(nodes=1).outcome in (Outcome.LIMIT, Outcome.OPTIMAL)
    assert tuple(capfd.readouterr()) == ("", "")


@pytest.mark.parametrize("backend", ["highs", "scip", "gurobi"], indirect=True)
def test_ctrl_c_ends_a_solve_silently(backend, capfd):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            solver = backend.load(market_split()[0])
            solver.solve(20, progress=lambda step: signal.raise_signal(signal.SIGINT))
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert tuple(capfd.readouterr()) == ("", "")


@pytest.mark.parametrize("noise", [0.0, 1e-9])
def test_lazy_rows_can_carry_a_benders_master(backend, noise):
    """With noise the separator goes on asking for a row that holds within the tolerances."""
    random = np.random.default_rng(0)
    slopes, heights = random.normal(size=(30, 8)), random.normal(size=30)
    entries, costs = np.column_stack([-slopes, np.ones(30)]), [0.1] * 8 + [1]
    bounds, integer = ([0] * 8 + [-50], [1] * 8 + [INF]), [True] * 8 + [False]
    whole = model_of(entries, costs, (heights, INF), bounds, integer)

    def separate(point):
        worst = [(heights - entries @ point).argmax()]
        if heights[worst] - entries[worst] @ point > (-noise or 1e-7):
            return entries[worst], heights[worst], [INF]
        return None

    solver = backend.load(whole.part([], range(9)))
    solver.enforce(separate)
    found = solver.solve(20)
    assert found.outcome is Outcome.OPTIMAL
    assert found.objective == pytest.approx(backend.load(whole).solve().objective, abs=1e-5)


def test_a_model_that_only_lazy_rows_bound_is_not_called_unbounded(backend):
    solver = backend.load(model_of([[1, 0]], [0, -1], (0, 1), integer=[True, False]))
    solver.enforce(lambda point: ([[0, 1]], [-INF], [3]) if point[1] > 3 + 1e-6 else None)
    found = solver.solve(20)
    assert (found.outcome, found.bound) in [(Outcome.OPTIMAL, -3), (Outcome.FAILED, -INF)]


def test_a_ray_respects_the_special_parts(backend):
    special = SpecialParts(groups={0: Group("S1", [0, 1], [1, 2])})
    model = model_of([[0, 0, 0], [1, 0, 0]], [-1, -1, -1], ([-INF, 1], INF), special=special)
    found = backend.load(model).solve(20)
    assert found.outcome is Outcome.UNBOUNDED
    assert found.ray[1] == 0 < found.ray.sum()


def test_a_semicontinuous_column_needs_no_upper_bound(backend):
    special = SpecialParts(semicontinuous={0})
    solver = backend.load(model_of([[1]], [1], (1, INF), (2e5, INF), special=special))
    assert solver.solve().objective == pytest.approx(2e5)


def test_special_parts_follow_their_columns(backend):
    special = SpecialParts(indicators={0: Indicator(1, 1)})
    model = model_of([[0, 0, 1]], [1, -5, 1], (3, INF), (0, [1, 1, 9]), True, special=special)
    solver = backend.load(model)
    solver.solve()
    solver.remove_columns([0])
    solver.add_columns([[2]], [1], [0], [1])
    assert solver.solve().values == pytest.approx([1, 1, 1])
    with pytest.raises(InputError, match="cannot be removed"):
        solver.remove_columns([0])
    with pytest.raises(InputError, match="an indicator needs a binary column"):
        backend.load(replace(model, column_upper=np.full(3, 9.0)))


def test_a_cost_out_of_range_is_refused(backend):
    with pytest.raises(InputError, match="coefficient or cost"):
        backend.load(model_of([[1]], [1e25], (0, 1)))


def test_the_size_limit_of_gurobi_s_licence_is_explained():
    solver = available("gurobi").load(model_of(np.ones((1, 2001)), np.ones(2001), (1, INF)))
    try:
        solver.solve()
    except InputError as error:
        assert "2,001 columns. The free edition ends at 2,000" in str(error)
    else:
        pytest.skip("this licence has no such limit")


@pytest.mark.parametrize("backend", ["highs", "scip", "gurobi"], indirect=True)
def test_a_precise_lp_sees_a_tiny_miss(backend):
    model = model_of([[1, 1], [1, -1]], [1, 1], ([2 + 3e-8, 0], [INF, 0]), (0, 1))
    assert backend.load(model, repeated=True).solve().outcome is Outcome.OPTIMAL
    assert backend.load(model, repeated=True, precise=True).solve().outcome is Outcome.INFEASIBLE


@pytest.mark.parametrize(
    ("backend", "name", "reserved"),
    [
        ("highs", "mip_max_improving_sols", "mip_rel_gap"),
        ("scip", "limits/bestsol", "limits/gap"),
        ("gurobi", "solutionlimit", "mipgap"),
    ],
    indirect=["backend"],
)
def test_the_library_s_own_options(backend, name, reserved):
    limited = pickle.loads(pickle.dumps(backend.with_options({name: "1"})))
    assert limited.load(knapsack()).solve().outcome is Outcome.LIMIT
    assert backend.load(knapsack()).solve().outcome is Outcome.OPTIMAL
    for options, cause in (
        ({name + "x": 1}, "Unknown option of .* Did you mean"),
        ({name: "many"}, "cannot be 'many'. It takes an integer"),
        ({name: 1.5}, "It takes an integer"),
        ({name: -7}, "cannot be -7"),
        ({name: 2**70}, "cannot be"),
        ({reserved: 0.1}, "Use --gap"),
    ):
        with pytest.raises(InputError, match=cause):
            backend.with_options(options)


def test_gurobi_opens_one_environment_for_each_thread_at_work(monkeypatch):
    backend, gurobipy, opened = available("gurobi"), pytest.importorskip("gurobipy"), []
    solvers = [backend.load(dense_lp(30), repeated=True) for _ in range(5)]
    real = gurobipy.Env
    monkeypatch.setattr(gurobipy, "Env", lambda **given: opened.append(1) or real(**given))
    cold = [solver.solve() for solver in solvers]
    for _ in range(3):
        with ThreadPoolExecutor(1) as pool:
            warm = list(pool.map(lambda solver: solver.solve(), solvers))
        assert [each.objective for each in warm] == pytest.approx([cold[0].objective] * 5)
        assert max(each.iterations for each in warm) == 0 < cold[0].iterations
    assert len(opened) <= 2
