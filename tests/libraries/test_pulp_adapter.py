"""`problem.solve(Decomp())`, against PuLP's own HiGHS. It runs with PuLP 3 and with PuLP 4."""

import math

import pytest
from pytest import approx

from adapter_cases import PLAIN, endless, interrupting, run_example, small_lp, small_mip
from decomp_framework import InputError, make_problem
from decomp_solve import Decomp
from formats.libraries import in_pulp, library

pulp = library("pulp")
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
IS_PULP_4 = hasattr(pulp, "LpSolveStats")


def quiet(**keywords):
    return Decomp(msg=False, **PLAIN, **keywords)


def assert_ends(problem, solver, in_pulp_4, in_pulp_3):
    outcome = problem.solve(solver)
    if IS_PULP_4:
        assert (outcome.status.name, outcome.has_solution) == in_pulp_4
        assert outcome.best_bound == solver.answer.bound
    else:
        assert (pulp.LpStatus[outcome], pulp.LpSolution[problem.sol_status]) == in_pulp_3


def at_least_one(**kind):
    problem = pulp.LpProblem("small")
    x, y = (problem.add_variable(name, 0, **kind) for name in "xy")
    problem += x + 2 * y
    problem += 2 * x + 2 * y >= 1
    return problem, x, y


def start_from(problem, values):
    for x in problem.variables():
        x.setInitialValue(values[int(x.name[1:])])


@pytest.mark.parametrize("seed", range(4))
def test_the_optimum_is_that_of_pulps_own_solver(seed):
    ours, theirs = in_pulp(small_mip(seed)), in_pulp(small_mip(seed))
    solver = quiet(gapRel=0, threads=1, timeLimit=60)
    assert_ends(ours, solver, ("Optimal", True), ("Optimal", "Optimal Solution Found"))
    theirs.solve(pulp.HiGHS(msg=False))
    assert ours.objective.value() == approx(theirs.objective.value())
    assert ours.valid(1e-6)


def test_duals_and_reduced_costs_are_those_of_pulps_own_solver():
    def solution(solver):
        problem = in_pulp(small_lp(0))
        problem.solve(solver)
        by_column = [part for x in problem.variables() for part in (x.varValue, x.dj)]
        return by_column + [row.pi for row in problem.constraints()]

    assert solution(quiet()) == approx(solution(pulp.HiGHS(msg=False)), abs=1e-7)


def test_a_dual_is_the_gain_by_a_larger_side_and_a_slack_is_the_side_less_the_row():
    problem, x, y = at_least_one()
    problem.sense = pulp.LpMaximize
    problem += x + y <= 3
    problem.solve(quiet())
    assert [(row.pi, row.slack) for row in problem.constraints()] == [(0, -5), (2, 0)]
    assert (x.dj, y.dj) == (-1, 0)


def test_without_mip_the_relaxation_is_solved_and_its_duals_do_not_stay():
    problem, x, _ = at_least_one(cat="Integer")
    (row,) = problem.constraints()
    problem.solve(quiet(mip=False))
    assert (x.value(), row.pi, x.cat) == (0.5, 0.5, "Integer")
    problem.solve(quiet())
    assert x.value() == 1
    assert all(each is None or math.isnan(each) for each in (row.pi, x.dj))


def test_a_problem_without_an_objective():
    problem = pulp.LpProblem("feasibility")
    x = problem.add_variable("x")
    problem += 2 * x == 3
    problem.solve(quiet())
    assert (x.value(), problem.objective) == (1.5, None)


def test_infeasible_and_unbounded_problems_keep_no_values():
    problem, x, y = at_least_one()
    problem.solve(quiet())
    problem.sense = pulp.LpMaximize
    assert_ends(problem, quiet(), ("Unbounded", False), ("Unbounded", "Solution is Unbounded"))
    problem += x + y <= 0.25
    assert_ends(problem, quiet(), ("Infeasible", False), ("Infeasible", "No Solution Exists"))
    assert x.value() is None


def test_limits_with_and_without_a_solution():
    made, _, poor = endless()
    problem, found = in_pulp(made), ("Optimal", "Solution Found")
    nothing = ("Not Solved", "No Solution Found")
    assert_ends(problem, quiet(timeLimit=0), ("TimeLimit", False), nothing)
    start_from(problem, poor)
    assert_ends(problem, quiet(timeLimit=0, warmStart=True), ("TimeLimit", True), found)
    with interrupting():
        assert_ends(problem, Decomp(**PLAIN), ("Interrupted", True), found)
    assert problem.valid(1e-6)


def test_a_warm_start_or_a_wide_gap_ends_an_endless_search():
    made, planted, _ = endless()
    problem, solver = in_pulp(made), quiet(warmStart=True)
    start_from(problem, planted)
    problem.solve(solver)
    assert (solver.answer.status, solver.answer.solution_by) == ("optimal", "start")
    solver = quiet(gapRel=1)
    problem.solve(solver)
    assert solver.answer.status == "optimal" and solver.answer.gap > 0.5


def test_only_msg_prints(capsys):
    at_least_one()[0].solve(quiet())
    assert tuple(capsys.readouterr()) == ("", "")
    at_least_one()[0].solve(Decomp(**PLAIN))
    assert capsys.readouterr().out.startswith("Optimal: objective 0.5")


def test_a_copy_keeps_the_settings():
    solver = quiet(timeLimit=5, gapRel=0.1, mip=False)
    assert solver.copy().toDict() == solver.toDict()
    assert solver.toDict()["gapRel"] == 0.1


def test_an_unknown_keyword_is_refused():
    with pytest.raises(InputError, match="Unknown option of HiGHS 'maxNodes'"):
        at_least_one()[0].solve(quiet(maxNodes=1))


def test_an_absolute_gap_and_a_log(tmp_path):
    made, _, poor = endless()
    problem = in_pulp(made)
    start_from(problem, poor)
    solver = quiet(gapAbs=1001, logPath=str(tmp_path / "solve.log"), warmStart=True).copy()
    problem.solve(solver)
    assert solver.answer.status == "optimal" and solver.answer.gap > 0.5
    assert "Optimal" in (tmp_path / "solve.log").read_text(encoding="utf-8")


def test_a_mip_has_the_duals_of_its_fixed_integers_if_asked():
    problem = pulp.LpProblem("fixed")
    built, made = problem.add_variable("built", 0, 1, "Integer"), problem.add_variable("made", 0)
    problem += 7 * built + 2 * made
    problem += made >= 3
    problem += made <= 10 * built
    problem.solve(quiet(duals=True))
    assert [row.pi for row in problem.constraints()] == approx([2, 0])
    assert built.dj == approx(7)
    problem += made <= 1
    problem.solve(quiet(duals=True))
    old = [each for row in problem.constraints() for each in (row.pi, row.slack)]
    assert all(each is None or math.isnan(each) for each in old)


def test_the_border_takes_pulps_own_objects():
    problem = in_pulp(small_lp(0))
    objects = [problem.constraints()[1], problem.variables()[2]]
    by_object, by_name = (make_problem(problem, border=each) for each in (objects, ["r1", "c2"]))
    assert by_object.pinned.tolist() == by_name.pinned.tolist()


def test_the_example(capsys):
    assert run_example("solve_pulp.py", capsys).startswith("cost 100\n")
