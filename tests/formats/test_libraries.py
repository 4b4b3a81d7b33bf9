"""Live models of other libraries, and the files that they write: `make libraries`."""

import numpy as np
import pytest

from decomp_framework import BORDER, Decomposition, DecompWarning, InputError, read_matrix
from decomp_framework.toolkit.files import write_matrix
from formats import differing, libraries, smps_samples, two_stage
from formats.libraries import WRITERS, case, gurobi_model, library, lines
from formats.samples import INF, optimum, touched

pytestmark = [
    pytest.mark.filterwarnings(f"ignore::{kind}Warning") for kind in ("Deprecation", "Future")
]
LIVE = ["gurobipy", "pulp", "pyscipopt", "linopy"]


@pytest.mark.parametrize("name", LIVE)
def test_a_live_model_is_the_model_that_was_built(name):
    for made in map(case, range(3 if name == "linopy" else 10)):
        found = read_matrix(getattr(libraries, f"in_{name}")(made))
        assert lines(found) == lines(made.matrix)
        assert found.model.maximize == made.model.maximize
        assert found.model.offset == (0 if name == "linopy" else 2.5)


@pytest.mark.parametrize("suffix", ["mps", "lp"])
@pytest.mark.parametrize("writer", WRITERS)
def test_a_written_file_is_the_model_that_was_built(tmp_path, writer, suffix):
    for seed in range(20):
        made, path = case(seed), tmp_path / f"{seed}.{suffix}"
        WRITERS[writer](made, str(path))
        assert lines(read_matrix(path)) == lines(made.matrix), path.read_text()


def test_gurobipy_beyond_linear(tmp_path):
    gp, live = library("gurobipy"), gurobi_model()
    x, y, z = (live.addVar(ub=9, name=name) for name in ("x-1", "y", "z"))
    on, semi = live.addVar(vtype="B", name="on"), live.addVar(2, 5, vtype="S", name="semi")
    live.addConstr(x + semi <= 7, "late").Lazy = 1
    live.addConstr(x * y + z <= 4, "ball")
    live.addConstr((on == 0) >> (2 * y >= 1), "switch")
    live.addConstr(z == gp.max_(x, y, constant=1), "top")
    live.addGenConstrNL(semi, gp.nlfunc.sin(y), "wave")
    live.addSOS(2, [x, y, z], [1, 2, 4])
    live.setObjective(3 * x * z + y)
    sources = [live, tmp_path / "m.mps", tmp_path / "m.lp"]
    for path in sources[1:]:
        live.write(str(path))
    for matrix in map(read_matrix, sources):
        assert touched(matrix) == {
            "late": {"x-1", "semi"},
            "ball": {"x-1", "y", "z"},
            "switch": {"on", "y"},
            "top": {"x-1", "y", "z"},
            "wave": {"semi", "y"},
            "s0": {"x-1", "y", "z"},
        }
        special, at = matrix.model.special, matrix.column_names.index
        assert special.terms(-1) == [(*sorted([at("x-1"), at("z")]), 3)]
        assert list(special.indicators.values()) == [(at("on"), 0)]
        assert [group.weights for group in special.groups.values()] == [[1, 2, 4]]
        assert (special.semicontinuous, len(special.lazy)) == ({at("semi")}, 1)


@pytest.mark.parametrize("length", [0, 20, 33, 60, 68, 90])
def test_every_function_of_gurobi_however_its_lines_wrap(tmp_path, length):
    gp, live = library("gurobipy"), gurobi_model()
    x, y, z = (live.addVar(vtype="B", name=name + "_" * length) for name in ("x", "max", "z"))
    live.addConstr(x + y + z <= 2, "row")
    pieces = "FuncPieces=-1 FuncPieceError=0.01 FuncPieceRatio=0.5 FuncNonlinear=0"
    calls = {
        **dict.fromkeys(["Max", "Min", "And", "Or"], (x, [y, z])),
        **dict.fromkeys(["Abs", "Exp", "Log", "Logistic", "Sin", "Cos", "Tan"], (y, x)),
        **dict.fromkeys(["ExpA", "LogA", "Pow"], (x, z, 2.5)),
        "Norm": (x, [y, z], INF),
        "PWL": (y, z, range(20), range(20)),
        "Poly": (y, x, [2, 0, -1, 3]),
        "NL": (z, gp.nlfunc.sin(y) * x),
    }
    for kind, arguments in calls.items():
        settings = {"options": pieces} if kind in ("Sin", "Poly", "LogA") else {}
        getattr(live, f"addGenConstr{kind}")(*arguments, name=kind + "_" * length, **settings)
    expected = touched(read_matrix(live))
    assert sorted(map(len, expected.values())) == [2] * 12 + [3] * 7
    for path in (tmp_path / "m.mps", tmp_path / "m.lp"):
        live.write(str(path))
        assert touched(read_matrix(path)) == expected


@pytest.mark.parametrize("length", [0, 33, 68, 240])
def test_gurobis_objectives_sets_and_trees_however_their_lines_wrap(tmp_path, length):
    gp, tail = library("gurobipy"), "_" * length
    for objective in ("piecewise", "several", "tree"):
        live = gurobi_model()
        x, y, z = (live.addVar(vtype="B", name=name + tail) for name in "xyz")
        live.addConstr(x + 2 * y + [z * y, 0][objective == "several"] + z <= 2, "row" + tail)
        live.addConstr((x == 1) >> (y + z >= 1), "switch" + tail)
        live.addSOS(1, [x, y, z], [1, 2, 3])
        live.setObjective(x + y + z)
        if objective == "piecewise":
            live.setPWLObj(y, range(20), range(20))
        elif objective == "several":
            live.setObjectiveN(x + 3 * z, 1, 0, -2, name="other" + tail)
        elif hasattr(live, "addNLConstr"):
            live.setObjective(gp.nlfunc.exp(y) * z)
            live.addConstr(gp.nlfunc.sin(x) * z == 0, "wave" + tail)
        expected = read_matrix(live)
        for path in (tmp_path / "m.mps", tmp_path / "m.lp"):
            live.write(str(path))
            found = read_matrix(path)
            assert touched(found) == touched(expected)
            assert costs(found) == costs(expected)


def costs(matrix):
    model, names = matrix.model, matrix.column_names
    opaque, piecewise = model.special.opaque.get(-1, []), model.special.piecewise
    return {
        name: (model.objective[at], at in opaque, piecewise.get(at))
        for at, name in enumerate(names)
    }


@pytest.mark.parametrize("length", [0, 68, 240])
def test_cplex_beyond_linear(tmp_path, length):
    live = libraries.in_cplex(case(0))
    names = [f"v{at}" + "_" * length for at in range(7)]
    live.variables.set_names(list(enumerate(names)))
    live.variables.set_types(0, "B")
    live.pwl_constraints.add(1, 2, 0.5, 2, range(12), range(12), "curve")
    live.indicator_constraints.add([[3, 4], [1, 2]], "L", 3, 0, name="switch")
    live.quadratic_constraints.add([[1], [2]], [[4, 5], [4, 5], [1, 1]], "L", 9, "ball")
    live.SOS.add("2", [[2, 5, 6], [1, 2, 3]], "set")
    expected = {"curve": [1, 2], "switch": [0, 3, 4], "ball": [1, 4, 5], "set": [2, 5, 6]}
    for path in (tmp_path / "m.mps", tmp_path / "m.lp"):
        live.write(str(path))
        found = touched(read_matrix(path))
        assert len(found) == 8
        assert {row: sorted(map(names.index, found[row])) for row in expected} == expected


def test_gurobipy_objectives_and_scenarios():
    live = gurobi_model()
    x, y = live.addVar(), live.addVar()
    live.addConstr(x + y >= 1)
    live.setPWLObj(y, [0, 1, 2], [0, 3, 4])
    live.NumScenarios = 2
    with pytest.warns(DecompWarning, match="without its scenarios"):
        assert read_matrix(live).model.special.piecewise == {1: [(0, 0), (1, 3), (2, 4)]}
    live = gurobi_model()
    x, y = live.addVar(), live.addVar()
    for number, (costs, priority, weight) in enumerate([(x, 0, 1), (y + 1, 2, 3), (x - y, 2, 1)]):
        live.setObjectiveN(1 * costs, number, priority, weight)
    with pytest.warns(DecompWarning, match="without the objectives of lower priority"):
        model = read_matrix(live).model
    assert (model.objective.tolist(), model.offset) == ([1, 2], 3)


def test_answers_in_gurobipy_objects():
    live = gurobi_model()
    x = live.addMVar((3, 4), ub=1)
    live.addConstr(x.sum(axis=1) <= 2)
    demand = live.addConstr(x.sum() >= 5).item()
    found = Decomposition(read_matrix(live), [0, 1, 2, BORDER], np.repeat(range(3), 4))
    assert [row.sameAs(demand) for row in found.constraints_of(BORDER)] == [True]
    assert list(map(id, found.variables_of(1))) == list(map(id, x[1].tolist()))


def test_pulp_sets_and_repeated_names():
    live = library("pulp").LpProblem("p")
    variable = libraries.pulp_variable(live)
    x, y, z, _ = variable("x"), variable("y", cat="Binary"), variable("z"), variable("unused")
    live += x >= 1, "least"
    if hasattr(live, "add_sos_group"):
        kinds = library("pulp._rustcore").SosKind
        live.add_sos_group(kinds.Sos1, "a", {x: 1, y: 2})
        live.add_sos_group(kinds.Sos2, "b", {x: 3, y: 5, z: 8})
    else:
        live.sos1["a"], live.sos2["b"] = {x: 1, y: 2}, {x: 3, y: 5, z: 8}
    matrix = read_matrix(live)
    assert touched(matrix) == {"least": {"x"}, "sos1_a": {"x", "y"}, "sos2_b": {"x", "y", "z"}}
    assert list(matrix.model.special.groups.values()) == [
        ("S1", [0, 1], [1, 2], 0),
        ("S2", [0, 1, 2], [3, 5, 8], 0),
    ]
    assert hash(matrix.variables[1]) == hash(y)
    assert matrix.model.binary.tolist() == [False, True, False]
    live += variable("x") <= 3
    with pytest.raises(InputError, match="two variables called x"):
        read_matrix(live)


def test_pulp_rows_without_names_get_different_ones():
    live = library("pulp").LpProblem("p")
    x = libraries.pulp_variable(live)("x")
    live += x >= 1
    live += x <= 2
    assert read_matrix(live).row_names == ["_C1", "_C2"]


def test_a_name_for_a_gurobi_set_gives_way_to_a_rows():
    live = gurobi_model()
    x, y = live.addVar(), live.addVar()
    live.addConstr(x + y >= 1, "s0")
    live.addSOS(1, [x, y])
    first, second = read_matrix(live).row_names
    assert first == "s0" != second


def test_pyscipopt_rows_that_do_not_bind():
    live = library("pyscipopt").Model()
    live.hideOutput()
    x = live.addVar("x", ub=9, obj=1)
    live.addCons(x >= 1, "binds")
    live.addCons(x >= 0.5, "follows", check=False)
    live.addCons(x >= 5, "idle", check=False, enforce=False)
    with pytest.warns(DecompWarning, match="neither checked nor enforced"):
        matrix = read_matrix(live)
    assert (matrix.row_names, matrix.model.special.user_cuts) == (["binds", "follows"], {1})
    point = live.createSol()
    point[x] = 1
    assert live.checkSol(point, original=True)


@pytest.mark.parametrize("frozen", [False, True])
@pytest.mark.parametrize("kind", ["shifted", "zero"])
def test_linopy_rows_without_terms_are_left_out_as_linopy_does(tmp_path, kind, frozen):
    live, pd = library("linopy").Model(), library("pandas")
    days = pd.RangeIndex(3, name="day")
    x = live.add_variables(0, 9, coords=[days], name="x")
    terms = 1 * x.shift(day=1) if kind == "shifted" else pd.Series([0, 1, 1], days) * x
    live.add_constraints(terms >= 1, name="need", freeze=frozen)
    live.add_objective(x.sum())
    write_matrix(matrix := read_matrix(live), tmp_path / "m.mps")
    assert matrix.row_names == ["need[1]", "need[2]"]
    live.solve("highs", output_flag=False)
    assert optimum(tmp_path / "m.mps") == live.objective.value == 2


@pytest.mark.parametrize("solved", [False, True])
def test_pyscipopt_beyond_linear(solved):
    scip = library("pyscipopt")
    live = scip.Model()
    live.hideOutput()
    x, y, z = (live.addVar(name, ub=9) for name in "xyz")
    a, b, c = (live.addVar(name, "B") for name in "abc")
    live.addCons((x + y <= 7) >= 1, "range")
    live.addCons(x * y + 2 * z <= 4, "ball")
    live.addCons(scip.sin(x) + z <= 4, "wave")
    live.addConsIndicator(2 * y <= 3, a, activeone=False, name="switch")
    live.addConsSOS2([x, y, z], name="set")
    live.addConsAnd([a, b], c, name="both")
    if solved:
        live.optimize()
    matrix = read_matrix(live)
    assert touched(matrix) == {
        "range": {"x", "y"},
        "ball": {"x", "y", "z"},
        "wave": {"x", "z"},
        "switch": {"a", "y"},
        "set": {"x", "y", "z"},
        "both": {"a", "b", "c"},
    }
    model = matrix.model
    assert (model.row_lower[[0, 3]].tolist(), model.row_upper[[0, 3]].tolist()) == (
        [1, -INF],
        [7, 3],
    )
    assert (model.special.indicators, model.coefficients[3, 1]) == ({3: (3, 0)}, 2)
    assert set(model.special.opaque) == {1, 2, 5}


def test_linopy_arrays_with_masks():
    live, pd = library("linopy").Model(), library("pandas")
    plants, days = pd.Index(["n", "s"], name="plant"), pd.Index([1, 2], name="day")
    mask = pd.DataFrame([[True, True], [False, True]], plants, days)
    x = live.add_variables(0, 9, coords=[plants, days], name="x", mask=mask)
    on = live.add_variables(coords=[plants], name="on", binary=True)
    live.add_constraints(x.sum("day") - 5 * on <= 0, name="cap")
    live.add_constraints(x.sum("plant") >= 2, name="need", mask=pd.Series([False, True], days))
    live.add_sos_constraints(x, 1, "day")
    live.add_objective((x * x).sum() + 3 * on.sum())
    matrix = read_matrix(live)
    assert touched(matrix) == {
        "cap[n]": {"x[n,1]", "x[n,2]", "on[n]"},
        "cap[s]": {"x[s,2]", "on[s]"},
        "need[2]": {"x[n,2]", "x[s,2]"},
        "sos_x[n]": {"x[n,1]", "x[n,2]"},
        "sos_x[s]": {"x[s,2]"},
    }
    assert matrix.variables[2] == ("x", {"plant": "s", "day": 2})
    assert matrix.model.objective.tolist() == [0, 0, 0, 3, 3]
    assert matrix.model.special.terms(-1) == [(at, at, 1) for at in range(3)]
    assert np.array_equal(matrix.model.column_upper, [9, 9, 9, 1, 1])


@pytest.mark.parametrize("name", LIVE)
def test_an_empty_model_has_an_empty_matrix(name):
    module = library(name)
    live = (
        gurobi_model() if name == "gurobipy" else getattr(module, "LpProblem", None) or module.Model
    )
    assert read_matrix(live() if isinstance(live, type) else live).shape == (0, 0)


@pytest.mark.parametrize("kind", ["SCENARIOS", "BLOCKS", "INDEP"])
def test_a_stochastic_program_has_the_optimum_of_scips_own_reading(tmp_path, kind):
    text = getattr(smps_samples, kind).replace("need", "RHS ")
    text = text.replace("sell_b    cost      -", "sow_b     beets     ")  # SCIP refuses that cost
    smps_samples.saved(tmp_path, text, core=smps_samples.CORE.replace("need", "RHS "))
    live = library("pyscipopt").Model()
    live.hideOutput()
    live.readProblem(str(tmp_path / "farm.smps"))
    live.optimize()
    write_matrix(read_matrix(tmp_path / "farm.smps"), tmp_path / "whole.mps")
    assert optimum(tmp_path / "whole.mps") == pytest.approx(live.getObjVal())


@pytest.mark.parametrize("case", differing.CASES, ids=lambda case: f"{case.solver}-{case.note}")
def test_each_noted_difference_is_real(save, case):
    path = save(case.text, f"m{case.suffix}")
    theirs = read_matrix(libraries.read_by(case.solver, path))
    assert differing.summary(theirs) != differing.summary(read_matrix(path))


@pytest.mark.parametrize("solver", ["highs", "scip", "gurobi", "cplex"])
def test_solvers_agree_on_a_file_without_a_note(save, solver):
    for plain in differing.AGREED:
        path = save(plain.text, f"m{plain.suffix}")
        theirs = read_matrix(libraries.read_by(solver, path))
        assert differing.summary(theirs) == differing.summary(read_matrix(path))


def test_scips_benders_reaches_the_optimum_unless_a_note_doubts_it(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    runs = [two_stage.handed_to_scip(two_stage.sites(seed), f"m{seed}") for seed in range(30)]
    trusted = [(commands, value) for commands, value, is_doubted in runs if not is_doubted]
    assert len(trusted) >= 12
    for commands, value in trusted:
        live = library("pyscipopt").Model()
        for verb, *words in map(str.split, commands.splitlines()[1:]):
            if verb == "set":
                live.setParam("/".join(words[:-1]), words[-1] == "TRUE" or int(words[-1]))
            elif verb == "read":
                live.readProblem(*words)
        live.optimize()
        assert (live.getStatus(), live.getPrimalbound()) == ("optimal", pytest.approx(value))
        assert "Applying Benders" in capfd.readouterr().out
