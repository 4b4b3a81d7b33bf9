"""The adapters for Pyomo and highspy. Those for other libraries are in `tests/libraries`."""

import io
import math
import pickle
import subprocess
import sys
from dataclasses import replace

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.common import util
from pyomo.contrib.solver.common.factory import SolverFactory as NewSolverFactory
from pytest import approx

from adapter_cases import PLAIN, endless, interrupting, run_example, small_lp, small_mip
from decomp_framework import DecompWarning, InputError
from decomp_solve import register_with_pyomo, set_start, solve, values_of
from decomp_solve.adapters import solving
from formats.libraries import columns_of, rows_of, total


@pytest.fixture
def solver():
    register_with_pyomo()
    return pyo.SolverFactory("decomp", options=PLAIN)


def in_pyomo(made):
    model = pyo.ConcreteModel()
    model.x, model.rows = pyo.VarList(), pyo.ConstraintList()
    for _, lower, upper, is_whole in columns_of(made):
        x = model.x.add()
        x.bounds, x.domain = (lower, upper), pyo.Integers if is_whole else pyo.Reals
    x = list(model.x.values())
    for _, row in rows_of(made, x):
        model.rows.add(row)
    sense = pyo.maximize if made.model.maximize else pyo.minimize
    model.cost = pyo.Objective(expr=total(made.model.objective, x) + made.model.offset, sense=sense)
    return model


def with_suffixes(model):
    model.dual, model.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    return model


def lp_solution(model):
    x = list(model.x.values())
    duals = [model.dual[row] for row in model.rows.values()]
    return [each.value for each in x] + [model.rc[each] for each in x] + duals


def ending(results):
    return str(results.solver.status), str(results.solver.termination_condition)


def at_least_one():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
    model.row = pyo.Constraint(expr=model.x + model.y >= 1)
    model.cost = pyo.Objective(expr=model.x + 2 * model.y)
    return model


@pytest.mark.parametrize("seed", range(4))
def test_pyomo_gets_the_optimum_of_its_own_solver(solver, seed):
    ours, theirs = in_pyomo(small_mip(seed)), in_pyomo(small_mip(seed))
    results, expected = solver.solve(ours), pyo.SolverFactory("highs").solve(theirs)
    pyo.assert_optimal_termination(results)
    assert pyo.value(ours.cost) == approx(pyo.value(theirs.cost)) == solver.answer.objective
    for fact in ("lower_bound", "upper_bound", "sense"):
        assert getattr(results.problem, fact) == approx(getattr(expected.problem, fact), rel=1e-4)
    assert (results.problem.number_of_constraints, results.problem.number_of_variables) == (4, 7)


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("at_once", [True, False])
def test_pyomo_gets_the_duals_of_its_own_solver_at_once_or_later(solver, seed, at_once):
    ours, theirs = (with_suffixes(in_pyomo(small_lp(seed))) for _ in range(2))
    pyo.SolverFactory("highs").solve(theirs)
    results = solver.solve(ours, load_solutions=at_once)
    if not at_once:
        assert (ours.x[1].value, len(ours.dual)) == (None, 0)
        ours.solutions.load_from(pickle.loads(pickle.dumps(results)))
    assert lp_solution(ours) == approx(lp_solution(theirs), abs=1e-7)
    assert any(ours.dual.values())


def test_old_duals_go_when_there_are_no_new_ones(solver, monkeypatch):
    model = with_suffixes(at_least_one())
    solver.solve(model)
    assert model.dual[model.row] == approx(1)
    answer = replace(solver.answer, duals=None, solution_by="benders")
    with monkeypatch.context() as patch:
        patch.setattr(solving, "solve", lambda *_, **__: answer)
        with pytest.warns(DecompWarning, match="no duals for the model's suffixes"):
            solver.solve(model)
    assert len(model.dual) == len(model.rc) == 0


def test_fixed_and_unused_variables_keep_their_values(solver):
    model = at_least_one()
    model.unused = pyo.Var(initialize=7)
    model.x.fix(0.25)
    solver.solve(model)
    assert (model.x.value, model.y.value, model.unused.value) == (0.25, approx(0.75), 7)
    assert (model.x.fixed, model.y.stale, model.unused.stale) == (True, False, True)


@pytest.mark.parametrize(("value", "condition"), [(1, "optimal"), (0, "infeasible")])
def test_a_model_whose_variables_are_all_fixed(solver, value, condition):
    model = at_least_one()
    model.x.fix(0)
    model.y.fix(value)
    assert ending(solver.solve(model))[1] == condition


def test_a_block_is_solved_alone(solver):
    model = at_least_one()
    model.part = with_suffixes(pyo.Block(concrete=True))
    model.part.row = pyo.Constraint(expr=model.y <= 0.5)
    model.part.gain = pyo.Objective(expr=3 * model.y, sense=pyo.maximize)
    solver.solve(model.part)
    assert (model.x.value, model.y.value, model.part.dual[model.part.row]) == (None, 0.5, 3)


def test_infeasible_and_unbounded_models_get_no_values(solver):
    infeasible, unbounded = at_least_one(), at_least_one()
    infeasible.more = pyo.Constraint(expr=infeasible.x + infeasible.y <= 0.5)
    unbounded.cost.sense = pyo.maximize
    for model, condition in ((infeasible, "infeasible"), (unbounded, "unbounded")):
        for at_once in (True, False):
            results = solver.solve(model, load_solutions=at_once)
            assert ending(results) == ("warning", condition)
            assert (model.x.value, len(results.solution)) == (None, 0)


def test_an_infeasible_model_keeps_nothing_of_an_earlier_solve(solver):
    model = with_suffixes(at_least_one())
    model.part, model.fixed = with_suffixes(pyo.Block(concrete=True)), pyo.Var(initialize=3)
    model.fixed.fix()
    model.part.dual[model.row] = 9
    solver.solve(model)
    model.more = pyo.Constraint(expr=model.x + model.y + model.fixed <= 3.5)
    with pytest.warns(DecompWarning, match="old values are cleared.*infeasible"):
        solver.solve(model)
    assert (model.x.value, model.y.value, model.fixed.value) == (None, None, 3)
    assert len(model.dual) == len(model.rc) == len(model.part.dual) == 0


@pytest.mark.parametrize("at_once", [True, False])
def test_a_mips_suffixes_are_those_with_its_integers_fixed(solver, at_once):
    model = with_suffixes(at_least_one())
    model.slack = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    model.built = pyo.Var(domain=pyo.Binary)
    model.plant = pyo.Constraint(expr=model.x - 5 * model.built <= 0)
    model.least = pyo.Constraint(expr=model.x >= -2)
    model.range = pyo.Constraint(expr=(-1, model.x, 9))
    model.cost.expr += model.built / 2
    results = solver.solve(model, load_solutions=at_once)
    if not at_once:
        model.solutions.load_from(results)
    rows = model.row, model.plant, model.least, model.range
    assert [model.dual[row] for row in rows] == approx([1, 0, 0, 0])
    assert [model.slack[row] for row in rows] == approx([0, 4, -3, 8])
    assert (model.rc[model.y], model.rc[model.built]) == approx((1, 0.5))


def test_a_partial_warm_start_is_completed(solver):
    made, planted, _ = endless()
    model = in_pyomo(made)
    missing = planted.index(1)
    model.x.set_values({at + 1: value for at, value in enumerate(planted) if at != missing})
    solver.solve(model, warmstart=True, timelimit=60)
    assert (solver.answer.solution_by, model.x[missing + 1].value) == ("start", 1)


def test_pyomos_usual_names_for_options(tmp_path):
    register_with_pyomo()
    solver = pyo.SolverFactory("decomp", solver_options=PLAIN)
    options, log = {"mip_rel_gap": 1, "presolve": "off"}, tmp_path / "solve.log"
    results = solver.solve(in_pyomo(endless()[0]), solver_options=options, logfile=str(log))
    assert ending(results)[1] == "optimal" and solver.answer.gap > 0.5
    assert "Optimal" in log.read_text(encoding="utf-8")
    with pytest.raises(InputError, match="presolve cannot be 'never'"):
        solver.solve(at_least_one(), solver_options={"presolve": "never"})


@pytest.fixture
def new_solver():
    register_with_pyomo()
    return NewSolverFactory("decomp", solver_options=PLAIN)


def test_pyomos_new_interface_gives_what_its_own_solver_gives(new_solver):
    ours, theirs = (with_suffixes(in_pyomo(small_lp(1))) for _ in range(2))
    log = io.StringIO()
    results = new_solver.solve(ours, time_limit=60, rel_gap=0, threads=1, tee=log)
    expected = NewSolverFactory("highs").solve(theirs)
    assert lp_solution(ours) == approx(lp_solution(theirs), abs=1e-7)
    for fact in ("termination_condition", "solution_status", "incumbent_objective"):
        assert results[fact] == approx(expected[fact])
    row = ours.rows[1]
    assert results.solution_loader.get_duals([row]) == {row: ours.dual[row]}
    assert "Optimal: objective" in log.getvalue()


def test_pyomos_new_interface_raises_without_a_solution(new_solver):
    model, lenient = at_least_one(), {"raise_exception_on_nonoptimal_result": False}
    model.more = pyo.Constraint(expr=model.x + model.y <= 0.5)
    with pytest.raises(util.NoOptimalSolutionError):
        new_solver.solve(model)
    with pytest.raises(util.NoFeasibleSolutionError):
        new_solver.solve(model, **lenient)
    results = new_solver.solve(model, load_solutions=False, **lenient)
    assert results.termination_condition.name == "provenInfeasible"
    with pytest.raises(util.NoDualsError):
        results.solution_loader.get_duals()


def test_a_time_limit_without_a_solution(solver):
    model = in_pyomo(endless()[0])
    results = solver.solve(model, timelimit=0)
    assert ending(results) == ("aborted", "maxTimeLimit")
    assert (results.problem.upper_bound, model.x[1].value) == (math.inf, None)


def test_a_time_limit_with_a_solution(solver):
    made, _, poor = endless()
    model = in_pyomo(made)
    model.x.set_values(dict(enumerate(poor, 1)))
    results = solver.solve(model, timelimit=0, warmstart=True, load_solutions=False)
    assert ending(results) == ("aborted", "maxTimeLimit")
    model.solutions.load_from(results)
    assert results.problem.lower_bound < results.problem.upper_bound == pyo.value(model.cost)


def test_a_warm_start_gives_an_optimum_that_no_search_finds(solver):
    made, planted, _ = endless()
    model = in_pyomo(made)
    model.x.set_values(dict(enumerate(planted, 1)))
    assert solver.warm_start_capable()
    assert ending(solver.solve(model, warmstart=True)) == ("ok", "optimal")
    assert (solver.answer.solution_by, pyo.value(model.cost)) == ("start", 0)


def test_an_interrupt_keeps_the_solution(solver):
    model = in_pyomo(endless()[0])
    with interrupting():
        results = solver.solve(model, tee=True)
    assert ending(results) == ("aborted", "userInterrupt")
    assert pyo.value(model.cost) == results.problem.upper_bound


def test_only_tee_prints(solver, capsys):
    solver.solve(at_least_one(), warmstart=True, symbolic_solver_labels=True)
    assert tuple(capsys.readouterr()) == ("", "")
    solver.solve(at_least_one(), tee=True).write()
    printed = capsys.readouterr()
    assert "found by" in printed.err
    assert printed.out.startswith("Optimal: objective 1,")
    assert "Termination condition: optimal" in printed.out


def test_the_options_of_a_call_override_the_solvers_for_that_call(solver):
    solver.options["time_limit"] = 0
    assert ending(solver.solve(at_least_one(), options={"time_limit": 60}))[1] == "optimal"
    assert ending(solver.solve(at_least_one(), options_string="time_limit=60"))[1] == "optimal"
    assert ending(solver.solve(at_least_one(), timelimit=60))[1] == "optimal"
    assert ending(solver.solve(at_least_one()))[1] == "maxTimeLimit"


def test_pyomo_can_ask_about_the_solver(solver):
    with solver as entered:
        assert entered.available() and entered.has_capability("integer")
        assert len(entered.version()) == 3


def test_bad_input_for_the_pyomo_solver(solver):
    with pytest.raises(InputError, match="Unknown option of HiGHS 'ratio'"):
        solver.solve(at_least_one(), options={"ratio": 0.1})
    with pytest.raises(InputError, match="Did you mean 'time_limit'"):
        solver.solve(at_least_one(), options={"time_limt": 0.1})
    with pytest.raises(InputError, match="time-limit must be"):
        solver.solve(at_least_one(), timelimit=-1, warmstart=True)
    with pytest.raises(InputError, match="not a str"):
        solver.solve("model.lp")
    with pytest.raises(InputError, match="create_instance"):
        solver.solve(pyo.AbstractModel())


def in_highspy(made):
    model = highspy.Highs()
    model.silent()
    kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
    x = [model.addVariable(a, b, type=kinds[whole]) for _, a, b, whole in columns_of(made)]
    model.addConstrs(row for _, row in rows_of(made, x))
    sense = highspy.ObjSense.kMaximize if made.model.maximize else highspy.ObjSense.kMinimize
    model.setObjective(total(made.model.objective, x), sense)
    return model, x


def test_values_by_highspys_variables_are_those_of_its_own_solve():
    model, x = in_highspy(small_lp(0))
    values = values_of(solve(model, **PLAIN))
    model.run()
    assert values[x] == approx(list(model.vals(x)))
    assert values[{"first": x[0]}] == {"first": approx(model.val(x[0]))}
    assert values[np.array([x[:2]], object)].tolist() == [values[x[:2]]]


@pytest.mark.parametrize("grows", [False, True])
def test_highs_starts_from_an_optimum_that_it_would_not_find(grows):
    made, planted, _ = endless()
    model, x = in_highspy(made)
    answer = solve(model, start=planted, **PLAIN)
    if grows:
        model.addVariable(0, 1, obj=1)
    set_start(model, answer)
    model.setOptionValue("mip_max_nodes", 1)
    model.run()
    np.testing.assert_allclose(model.vals(x), planted)


def test_a_highspy_models_own_limit_is_ignored_with_a_word_unless_replaced(recwarn):
    model, _ = in_highspy(small_lp(0))
    model.setOptionValue("time_limit", 5.0)
    model.setOptionValue("mip_rel_gap", 0.1)
    solve(model, time_limit=60, **PLAIN)
    said = [str(each.message) for each in recwarn if each.category is DecompWarning]
    assert said == ["The model's own mip_rel_gap of 0.1 is ignored. Pass gap=0.1 to solve."]


def test_values_and_starts_refuse_what_does_not_belong():
    (model, x), (other, strangers) = in_highspy(small_lp(0)), in_highspy(small_lp(0))
    answer = solve(model, **PLAIN)
    for stranger in (strangers[0], x[0] + x[1], "c0"):
        with pytest.raises(InputError, match="no variable of the model"):
            values_of(answer)[stranger]
    with pytest.raises(InputError, match="for another model"):
        set_start(other, answer)
    with pytest.raises(InputError, match="not a ConcreteModel"):
        set_start(at_least_one(), answer)
    with pytest.raises(InputError, match="not that of a live"):
        values_of(solve(small_lp(0).matrix, **PLAIN))
    model.addConstr(x[0] >= 5)
    with pytest.raises(InputError, match="the status is infeasible"):
        set_start(model, solve(model, **PLAIN))


def test_the_adapters_load_no_library_and_say_that_pulp_is_missing():
    script = """
import sys
sys.modules["pulp"] = None
from decomp_solve import Decomp, cvxpy_solver, set_start, solve_linopy, solve_pypsa, values_of
assert not {"cvxpy", "pypsa", "pyomo", "linopy", "gurobipy", "pyscipopt"} & set(sys.modules)
Decomp()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stderr.endswith("pip install pulp\n")


@pytest.mark.parametrize(
    ("library", "line"), [("pyomo", "optimal: cost 100"), ("highspy", "cost 100, and by HiGHS 100")]
)
def test_the_example(library, line, capsys):
    assert line in run_example(f"solve_{library}.py", capsys).splitlines()
