"""`cvxpy_solver`, against CVXPY's own interface to HiGHS."""

import numpy as np
import pytest
from pytest import approx

from adapter_cases import PLAIN, endless, run_example
from decomp_framework import InputError
from decomp_solve import cvxpy_solver
from formats.libraries import library

cp = library("cvxpy")


def random_problem(sense, integer=False):
    random = np.random.default_rng(0)
    x = cp.Variable(6, integer=True) if integer else cp.Variable(6, bounds=[-2, 3])
    y = cp.Variable((2, 2), nonneg=True)
    switch = cp.Variable(2, boolean=True) if integer else cp.Variable(2, bounds=[0, 1])
    rows = [
        random.normal(size=(4, 6)) @ x <= random.random(4),
        random.normal(size=6) @ x + cp.sum(y) == 2.5,
        y >= random.random((2, 2)) / 4,
        x[:2] <= 2 * switch,
        cp.abs(x) <= 4,
    ]
    cost = random.normal(size=6) @ x + cp.norm1(y - 0.1) + random.random(2) @ switch + 7
    return cp.Problem(cp.Minimize(cost) if sense > 0 else cp.Maximize(-cost), rows)


@pytest.mark.parametrize("sense", [1, -1])
def test_an_lp_has_the_values_and_duals_of_cvxpys_own_solve(sense):
    ours, theirs, solver = random_problem(sense), random_problem(sense), cvxpy_solver(**PLAIN)
    assert ours.solve(solver=solver) == approx(theirs.solve(solver="HIGHS"))
    assert ours.status == "optimal" and ours.solver_stats.extra_stats is solver.answer
    assert ours.solution.opt_val == approx(ours.value) == sense * solver.answer.objective
    assert ours.variables()[0].value == approx(theirs.variables()[0].value)
    for row, expected in zip(ours.constraints, theirs.constraints, strict=True):
        assert row.dual_value == approx(expected.dual_value, abs=1e-7)


def test_a_mip_has_the_optimum_and_duals_only_when_asked():
    ours, theirs = random_problem(1, True), random_problem(1, True)
    solver = cvxpy_solver(**PLAIN)
    assert ours.solve(solver=solver, duals=True) == approx(theirs.solve(solver="HIGHS"))
    assert np.isfinite(ours.constraints[1].dual_value)
    ours.solve(solver=solver, mip_rel_gap=0)
    assert np.isnan(ours.constraints[1].dual_value)


def test_a_parameter_can_make_it_infeasible_or_unbounded():
    x, least, slope = cp.Variable(), cp.Parameter(value=1), cp.Parameter(value=1)
    problem = cp.Problem(cp.Minimize(slope * x), [x >= least, least <= 2])
    solver = cvxpy_solver(**PLAIN)
    assert problem.solve(solver=solver) == 1
    slope.value = -1
    assert (problem.solve(solver=solver), problem.status) == (-np.inf, "unbounded")
    least.value = 3
    assert (problem.solve(solver=solver), problem.status) == (np.inf, "infeasible")
    assert x.value is None and problem.constraints[0].dual_value is None


def test_a_problem_without_constraints():
    x = cp.Variable(2, bounds=[1, 2])
    assert cp.Problem(cp.Maximize(x[0] - x[1])).solve(solver=cvxpy_solver(**PLAIN)) == 1


def test_a_limit_with_and_without_a_solution():
    made, _, poor = endless()
    x = cp.Variable(len(poor), boolean=True)
    problem = cp.Problem(cp.Minimize(x[-1]), [made.dense @ x == made.dense[:, -1]])
    with pytest.raises(cp.SolverError):
        problem.solve(solver=cvxpy_solver(**PLAIN), time_limit=0)
    with pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver=cvxpy_solver(**PLAIN), time_limit=0, start=poor)
    assert (problem.status, problem.value) == ("user_limit", 1)


def test_bad_input():
    x = cp.Variable(2)
    with pytest.raises(cp.SolverError):
        cp.Problem(cp.Minimize(cp.norm2(x))).solve(solver=cvxpy_solver())
    with pytest.raises(InputError, match="time_limit"):
        random_problem(1).solve(solver=cvxpy_solver(), time_limt=1)


def test_the_example(capsys):
    assert run_example("solve_cvxpy.py", capsys).startswith("optimal: cost 100\n")
