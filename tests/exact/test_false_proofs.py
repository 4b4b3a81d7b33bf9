"""A solver that reached its limit has proved nothing, whatever it says."""

import os
import shutil
import sys
import time
from types import SimpleNamespace

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.opt import SolverResults

from decomp_exact import assignment_model, pyomo_solvers
from decomp_exact.models import set_start
from decomp_framework import DecompError, Decomposition, Outcome, decompose, make_problem
from decomp_framework.toolkit.workers import end_workers

RING = np.eye(6) + np.roll(np.eye(6), 1, axis=1)
PROBLEM = make_problem(RING, 2, load="loose")
POOR = Decomposition(PROBLEM.matrix, [0, -1, -1, 1, -1, -1], [0, 0, 0, 1, 1, 1])
Ending = pyo.TerminationCondition


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


REAL = [pytest.param("cbc", marks=needs("cbc")), pytest.param("glpk", marks=needs("glpsol"))]


@pytest.fixture
def solve(tmp_path, monkeypatch):
    """`solve_in_pyomo` under a limit of 89 s, on a clock by which the solver takes `seconds`."""

    def solve(name, seconds, problem=PROBLEM, start=None):
        readings = iter([0, seconds])
        clock = SimpleNamespace(time=lambda: 0, monotonic=lambda: next(readings))
        monkeypatch.setattr(pyomo_solvers, "time", clock)
        model = assignment_model(problem)
        if start:
            set_start(model, start, "rows")
        variables = list(model.component_data_objects(pyo.Var))
        return pyomo_solvers.solve_in_pyomo(model, variables, name, 100, tmp_path)

    return solve


@pytest.mark.parametrize("name", REAL)
def test_a_claim_counts_only_within_the_limit(solve, name):
    dense = make_problem(np.ones((3, 3)), 2)
    assert solve(name, 1, dense).outcome is Outcome.INFEASIBLE
    assert solve(name, 1).bound == 2
    for problem, objective in ((dense, None), (PROBLEM, 2)):
        late = solve(name, 89, problem)
        assert (late.outcome, late.bound, late.objective) == (Outcome.LIMIT, -np.inf, objective)


@pytest.mark.parametrize("ending", [Ending.optimal, Ending.maxTimeLimit, Ending.unknown])
def test_an_empty_solution_and_a_huge_bound_prove_nothing(solve, monkeypatch, ending):
    results = SolverResults()
    results.solver.termination_condition, results.problem.lower_bound = ending, 1e50
    results.solution.add()
    solver = SimpleNamespace(solve=lambda *_, **__: results)
    monkeypatch.setattr(pyo, "SolverFactory", lambda name: solver)
    for start in (None, POOR):
        solution = solve("any", 1, start=start)
        assert (solution.outcome, solution.bound, solution.values) == (Outcome.LIMIT, -np.inf, None)


def test_a_failure_is_an_error_only_within_the_limit(solve, monkeypatch):
    monkeypatch.setattr(pyo, "SolverFactory", lambda name: SimpleNamespace(solve=None))
    assert solve("any", 89).outcome is Outcome.LIMIT
    with pytest.raises(DecompError, match="'any' failed"):
        solve("any", 1)


@pytest.fixture
def fake_cbc(tmp_path, monkeypatch):
    """Installs a `cbc` that answers a model with some shell commands."""
    if sys.platform == "win32":
        pytest.skip("needs a POSIX shell")

    def install(commands):
        program = tmp_path / "cbc"
        program.write_text(
            '#!/bin/sh\ncase "$*" in *-solu*) ;; *) echo "Version: 2.10.13"; exit;; esac\n'
            f"for solution; do :; done\n{commands}\n"
        )
        program.chmod(0o755)
        monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
        end_workers()  # a new worker sees the new PATH

    yield install
    end_workers()


def test_a_solver_that_pyomo_kills_has_reached_its_limit(fake_cbc, tmp_path):
    fake_cbc("exec sleep 600")
    model = assignment_model(PROBLEM)
    variables = list(model.component_data_objects(pyo.Var))
    solver = pyo.SolverFactory("cbc", executable=str(tmp_path / "cbc"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pyo, "SolverFactory", lambda name: solver)
        solution = pyomo_solvers.solve_in_pyomo(model, variables, "cbc", time.time(), tmp_path)
    assert (solution.outcome, solution.bound) == (Outcome.LIMIT, -np.inf)


def test_a_known_decomposition_refutes_a_claim_of_infeasibility(fake_cbc):
    fake_cbc('echo "Integer infeasible - objective value 0" > "$solution"')
    keywords = {"method": "assignment", "load": "loose", "refine": "none"}
    result = decompose(RING, 2, start=POOR, options={"solver": "cbc"}, **keywords)
    assert (result.status, result.border_size, result.lower_bound) == ("feasible", 4, 0)
    assert "refutes" in result.message


def test_a_solver_that_stops_early_is_a_time_limit(fake_cbc):
    fake_cbc('echo "Stopped on time - objective value 0" > "$solution"')
    options = {"solver": "cbc", "relax": True}
    result = decompose(RING, 2, method="assignment", refine="none", time_limit=600, options=options)
    assert (result.status, result.stopped, result.details) == ("not_found", "time limit", {})


@pytest.mark.parametrize("name", REAL)
def test_a_real_solver_cut_short_keeps_below_a_planted_border(name, tmp_path):
    rng = np.random.default_rng(0)
    blocks = np.vstack([np.kron(np.eye(4), np.ones((25, 30))), np.ones((12, 120))])
    model = assignment_model(make_problem((rng.random(blocks.shape) < 0.1) * blocks, 4))
    variables = list(model.component_data_objects(pyo.Var))
    solution = pyomo_solvers.solve_in_pyomo(model, variables, name, time.time(), tmp_path)
    assert solution.outcome is Outcome.LIMIT
    assert solution.bound <= 12
