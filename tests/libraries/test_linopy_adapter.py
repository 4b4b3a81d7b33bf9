"""`solve_linopy`, against linopy's and PyPSA's own solves."""

import math

import numpy as np
import pytest
from pytest import approx

from adapter_cases import PLAIN, endless, interrupting, run_example
from decomp_solve import solve_linopy
from formats.libraries import library

linopy, pd, xr = map(library, ("linopy", "pandas", "xarray"))
pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")


def awkward_lp(sense, freeze):
    """With masked, removed and scaled parts, a free row, an empty row and a scalar."""
    random, model = np.random.default_rng(0), linopy.Model(freeze_constraints=freeze)
    coords = {"time": pd.date_range("2030", periods=3), "site": ["b", "a"]}

    def noise():
        return xr.DataArray(random.uniform(1, 2, (3, 2)), coords)

    model.add_variables(name="removed")
    mask = xr.DataArray([[True, False], [True, True], [True, True]], coords)
    x = model.add_variables(0, 9 * noise(), name="x", mask=mask, scaling=10)
    y = model.add_variables(-1, 1, name="y")
    model.remove_variables("removed")
    sides, weights = noise(), noise()
    sides[1, 0], weights[1, 1] = np.inf, 0
    model.add_constraints(weights * x <= sides, name="each", mask=mask, scaling=4)
    model.add_constraints((noise() * x).sum("site") + y <= 9, name="steps")
    model.add_constraints(x.sum() + y >= 2, name="total")
    model.add_objective((noise() * x).sum() + 3 * y, sense=sense)
    return model


def at_least_one():
    model = linopy.Model()
    x = model.add_variables(0, name="x")
    model.add_constraints(x >= 1, name="row")
    model.add_objective(2 * x)
    return model, x


def ending(model):
    return model.status, model.termination_condition


@pytest.mark.parametrize(("sense", "freeze"), [("min", False), ("max", False), ("max", True)])
def test_the_model_is_left_as_by_its_own_solve(sense, freeze):
    ours, theirs = awkward_lp(sense, freeze), awkward_lp(sense, freeze)
    answer = solve_linopy(ours, **PLAIN)
    assert theirs.solve("highs", log_to_console=False) == ending(ours) == ("ok", "optimal")
    assert ours.objective.value == approx(theirs.objective.value) == answer.objective
    xr.testing.assert_allclose(ours.solution, theirs.solution)
    xr.testing.assert_allclose(ours.dual.fillna(0), theirs.dual.fillna(0))
    assert ours.dual["each"][0, 1].isnull()


def test_nothing_stays_from_an_earlier_solve():
    model, x = at_least_one()
    model.solve("highs", log_to_console=False)
    whole = model.add_variables(0, integer=True, name="whole")
    model.add_constraints(x - 3 * whole == 0, name="multiple")
    solve_linopy(model, **PLAIN)
    assert (float(x.solution), model.objective.value, model.solver_model) == (3, 6, None)
    assert "dual" not in model.constraints["row"]
    model.add_constraints(x <= 2, name="cap")
    solve_linopy(model, **PLAIN)
    assert ending(model) == ("warning", "infeasible")
    assert math.isnan(model.objective.value) and "solution" not in x.data


def test_an_unbounded_model():
    model, x = at_least_one()
    model.add_objective(-x, overwrite=True)
    solve_linopy(model, **PLAIN)
    assert ending(model) == ("warning", "unbounded")


def test_a_solve_that_is_cut_short_is_ok_only_with_a_solution():
    (made, _, poor), model = endless(), linopy.Model()
    entries = xr.DataArray(made.dense, {"row": range(len(made.dense)), "column": range(len(poor))})
    x = model.add_variables(coords=[entries.indexes["column"]], binary=True, name="x")
    model.add_constraints((x * entries).sum("column") == entries.isel(column=-1, drop=True))
    model.add_objective(1000 * x.isel(column=-1))
    solve_linopy(model, time_limit=0, **PLAIN)
    assert ending(model) == ("warning", "time_limit")
    solve_linopy(model, time_limit=0, start=poor, **PLAIN)
    assert ending(model) == ("ok", "time_limit")
    with interrupting():
        answer = solve_linopy(model, progress=True, **PLAIN)
    assert ending(model) == ("ok", "user_interrupt")
    assert x.solution.values.tolist() == answer.values.tolist()


def test_the_example(capsys):
    assert run_example("solve_linopy.py", capsys).startswith("optimal: cost 100\n")


def test_a_mip_has_the_duals_of_its_fixed_integers_if_asked():
    model, x = at_least_one()
    whole = model.add_variables(0, integer=True, name="whole")
    model.add_constraints(x - 3 * whole >= 0.5, name="above")
    model.add_constraints(whole >= 0.5, name="some")
    solve_linopy(model, duals=True, solver_options={"mip_rel_gap": 0, "presolve": "off"}, **PLAIN)
    assert (float(model.dual["row"]), float(model.dual["above"])) == (0, approx(2))
