"""`values_of` and `set_start` for gurobipy and PySCIPOpt."""

import gc

import numpy as np
import pytest
from pytest import approx

from adapter_cases import PLAIN, endless, run_example, small_lp
from decomp_framework import DecompWarning, InputError
from decomp_solve import set_start, solve, values_of
from formats.libraries import gurobi_model, in_gurobipy, in_pyscipopt, library

BUILDERS = [in_gurobipy, in_pyscipopt]


def own_solution(model):
    """By name, after the root node."""
    if hasattr(model, "Params"):
        model.Params.NodeLimit = 1
        model.optimize()
        return {x.VarName: x.X for x in model.getVars()}
    model.setParam("limits/nodes", 1)
    model.optimize()
    return {x.name: model.getVal(x) for x in model.getVars()}


def by_name(model):
    return {getattr(x, "VarName", None) or x.name: x for x in model.getVars()}


@pytest.mark.parametrize("build", BUILDERS)
def test_the_values_are_those_of_the_librarys_own_solve(build):
    model = build(small_lp(1))
    values = values_of(solve(model, **PLAIN))
    assert values[by_name(model)] == approx(own_solution(model))


@pytest.mark.parametrize("build", BUILDERS)
@pytest.mark.parametrize("history", ["new", "solved", "grown"])
def test_the_library_starts_from_an_optimum_that_it_would_not_find(build, history):
    made, planted, _ = endless()
    model, optimum = build(made), dict(zip(made.matrix.column_names, planted, strict=True))
    if history == "solved":
        assert own_solution(model) != optimum
    answer = solve(model, start=optimum, **PLAIN)
    if history == "grown":
        model.addVar(name="late", obj=1)
        optimum["late"] = 0
    set_start(model, answer)
    assert own_solution(model) == approx(optimum)


def test_gurobi_takes_a_start_for_an_lp():
    model = in_gurobipy(small_lp(0))
    answer = solve(model, **PLAIN)
    set_start(model, answer)
    assert model.getAttr("PStart") == answer.values.tolist()


def test_scip_completes_a_start_by_its_own_slack_variables():
    made, planted, _ = endless()
    model, optimum = in_pyscipopt(made), dict(zip(made.matrix.column_names, planted, strict=True))
    x = model.addVar("switch", "B")
    model.addConsIndicator(by_name(model)["c0"] <= 0, x)
    set_start(model, solve(model, start=optimum, **PLAIN))
    assert own_solution(model)["c60"] == 0


def test_arrays_of_variables_give_arrays():
    gurobi, scip = gurobi_model(), library("pyscipopt").Model()
    grid = [[1, 2, 3], [4, 5, 6]]
    in_gurobi = gurobi.addMVar((2, 3), grid, obj=1)
    in_scip = scip.addMatrixVar((2, 3), lb=np.array(grid), obj=1)
    for model, x in ((gurobi, in_gurobi), (scip, in_scip)):
        values = values_of(solve(model, **PLAIN))
        assert (values[x].tolist(), values[x[1, 2]]) == (grid, 6)


@pytest.mark.parametrize("build", BUILDERS)
def test_another_model_is_refused(build):
    model, other = build(small_lp(0)), build(small_lp(0))
    answer = solve(model, **PLAIN)
    with pytest.raises(InputError, match="for another model"):
        set_start(other, answer)
    with pytest.raises(InputError, match="no variable of the model"):
        values_of(answer)[other.getVars()[0]]


@pytest.mark.parametrize("build", BUILDERS)
def test_the_values_outlive_the_model(build):
    model = build(small_lp(0))
    answer, variables = solve(model, **PLAIN), by_name(model)
    getattr(model, "dispose", lambda: None)()
    del model
    gc.collect()
    assert values_of(answer)[variables] == answer.by_name()


@pytest.mark.parametrize(("name", "solver"), [("gurobipy", "Gurobi"), ("pyscipopt", "SCIP")])
def test_the_example(name, solver, capsys):
    library(name)
    assert run_example(f"solve_{name}.py", capsys).endswith(f"cost 100, and by {solver} 100\n")


def test_the_models_own_limits_are_said_to_be_ignored():
    gurobi, scip = in_gurobipy(small_lp(0)), in_pyscipopt(small_lp(0))
    gurobi.Params.TimeLimit = 5
    scip.setParam("limits/time", 5)
    for model in (gurobi, scip):
        with pytest.warns(DecompWarning, match="of 5 is ignored. Pass time_limit=5") as said:
            solve(model, **PLAIN)
        assert len(said) == 1
