"""Models in memory."""

from importlib import metadata

import highspy
import pyomo.environ as pyo
import pytest
from hypothesis import given
from pyomo import dae, gdp, mpec, network

from decomp_formats.live.releases import reading_from
from decomp_framework import Decomposition, DecompWarning, InputError, read_matrix
from decomp_framework.toolkit.files import write_matrix
from formats.samples import facts, highs_facts, in_highs, models, optimum, touched


@given(matrix=models())
def test_a_highs_solver_model_or_lp(tmp_path, matrix):
    write_matrix(matrix, tmp_path / "m.mps")
    solver = in_highs(tmp_path / "m.mps")
    for live in (solver, solver.getModel(), solver.getLp()):
        assert facts(read_matrix(live)) == facts(matrix)
    assert highs_facts(solver) == facts(matrix)


def test_answers_in_highs_handles_skip_free_rows():
    solver = highspy.Highs()
    x, y = solver.addVariable(), solver.addVariable()
    solver.addRow(-highspy.kHighsInf, highspy.kHighsInf, 2, [0, 1], [1, 1])
    _, second = solver.addConstr(x <= 1), solver.addConstr(2 * y <= 1)
    found = Decomposition(read_matrix(solver), [0, 1], [0, 1])
    assert [row.index for row in found.constraints_of(1)] == [second.index]
    assert [column.index for column in found.variables_of(1)] == [y.index]


def two_columns():
    solver = highspy.Highs()
    solver.silent()
    x, y = solver.addVariable(-4, 4), solver.addVariable(-4, 4)
    solver.addConstr(x + y >= 1)
    return solver


@pytest.mark.parametrize(("blend", "costs"), [(True, [-1, -7]), (False, [-3, -9])])
def test_linear_objectives_of_highs(blend, costs):
    solver = two_columns()
    solver.setOptionValue("blend_multi_objectives", blend)
    for priority, weight, coefficients in ((1, 2, [1, 1]), (5, -3, [1, 3])):
        objective = highspy.HighsLinearObjective()
        objective.priority, objective.weight = priority, weight
        objective.coefficients, objective.offset = coefficients, 0
        solver.addLinearObjective(objective)
    model = read_matrix(solver).model
    assert (model.objective.tolist(), model.maximize) == (costs, False)


@pytest.mark.parametrize(
    ("layout", "starts", "rows", "values"),
    [
        ("kTriangular", [0, 2, 3], [0, 1, 1], [4, 1, 6]),
        ("kTriangular", [0, 1, 3], [0, 0, 1], [4, 1, 6]),
        ("kSquare", [0, 2, 4], [0, 1, 0, 1], [4, 1, 1, 6]),
    ],
    ids=["lower", "upper", "square"],
)
def test_a_hessian_in_either_triangle(layout, starts, rows, values):
    live, hessian = two_columns().getModel(), highspy.HighsHessian()
    hessian.dim_, hessian.format_ = 2, getattr(highspy.HessianFormat, layout)
    hessian.start_, hessian.index_, hessian.value_ = starts, rows, values
    live.hessian_ = hessian
    assert read_matrix(live).model.special.terms(-1) == [(0, 0, 2), (0, 1, 1), (1, 1, 3)]


@pytest.fixture
def plants():
    m = pyo.ConcreteModel("plants")
    m.size = pyo.Param(initialize=3, mutable=True)
    m.plant = pyo.Block([1, 2])
    for plant in m.plant.values():
        plant.x = pyo.Var(bounds=(0, 10))
        plant.on = pyo.Var(within=pyo.Binary)
        plant.cap = pyo.Constraint(expr=plant.x <= m.size * plant.on)
    m.fee = pyo.Var(initialize=1)
    m.fee.fix()
    m.demand = pyo.Constraint(expr=m.plant[1].x + m.plant[2].x - m.fee >= 3)
    m.unused = pyo.Constraint(expr=m.plant[1].x <= 0)
    m.unused.deactivate()
    m.cost = pyo.Objective(expr=sum(i * p.x + 5 * p.on for i, p in m.plant.items()) + m.fee)
    return m


def test_answers_in_pyomo_objects(plants):
    matrix = read_matrix(plants)
    assert facts(matrix)["entries"] == [[1, 0, 1, 0], [1, -3, 0, 0], [0, 0, 1, -3]]
    found, second = Decomposition(matrix, [-1, 0, 1], [0, 0, 1, 1]), plants.plant[2]
    assert found.constraints_of(-1)[0] is plants.demand
    assert list(map(id, found.variables_of(1))) == [id(second.x), id(second.on)]


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
def test_a_pyomo_model_is_written_with_its_optimum(plants, tmp_path, suffix):
    write_matrix(read_matrix(plants), tmp_path / f"m{suffix}")
    assert optimum(tmp_path / f"m{suffix}") == pytest.approx(3 + 2 + 5 + 5 + 1)


def test_nonlinear_constraints_and_sos_are_rows():
    m = pyo.ConcreteModel()
    m.x = pyo.Var([1, 2, 3], within=pyo.NonNegativeReals)
    m.wave = pyo.Constraint(expr=pyo.sin(m.x[1]) + m.x[2] <= 1)
    m.product = pyo.Constraint(expr=m.x[2] * m.x[3] <= 1)
    m.one = pyo.SOSConstraint(var=m.x, sos=1)
    assert touched(read_matrix(m)) == {
        "wave": {"x[1]", "x[2]"},
        "product": {"x[2]", "x[3]"},
        "one": {"x[1]", "x[2]", "x[3]"},
    }


def test_models_without_a_matrix_are_refused(plants):
    with pytest.raises(InputError, match="create_instance"):
        read_matrix(pyo.AbstractModel())
    plants.flag = pyo.BooleanVar()
    plants.rule = pyo.LogicalConstraint(expr=~plants.flag)
    with pytest.raises(InputError, match="rule is a LogicalConstraint"):
        read_matrix(plants)


def add_arc(m):
    m.out, m.into = (network.Port(initialize={"flow": m.plant[i].x}) for i in (1, 2))
    m.part = network.Arc(source=m.out, destination=m.into)
    return "network.expand_arcs"


def add_lone_disjunct(m):
    m.part = gdp.Disjunct()
    m.part.low = pyo.Constraint(expr=m.plant[1].x <= m.plant[2].x)
    m.part.indicator_var.fix(True)
    return "gdp.fix_disjuncts"


def add_disjunction(m):
    m.part = gdp.Disjunction(expr=[[m.plant[1].x <= m.plant[2].x], [m.plant[1].x >= 4]])
    return "gdp.bigm"


def add_complementarity(m):
    m.part = mpec.Complementarity(expr=mpec.complements(m.plant[1].x >= 0, m.plant[2].x >= 0))
    return "mpec.simple_nonlinear"


def add_derivative(m):
    m.time = dae.ContinuousSet(bounds=(0, 1))
    m.level = pyo.Var(m.time)
    m.part = dae.DerivativeVar(m.level)
    return "dae.finite_difference"


@pytest.mark.parametrize(
    "add", [add_arc, add_lone_disjunct, add_disjunction, add_complementarity, add_derivative]
)
def test_a_part_that_needs_a_transformation_is_refused_until_it_had_it(plants, add):
    rows = read_matrix(plants).rows
    transformation = add(plants)
    with pytest.raises(InputError, match=r"^part\S* is an? .* Transform the model"):
        read_matrix(plants)
    pyo.TransformationFactory(transformation).apply_to(plants)
    assert read_matrix(plants).rows > rows


def test_a_piecewise_function_needs_no_transformation(plants):
    plants.price = pyo.Var()
    points = {"pw_pts": [0, 4, 10], "f_rule": [0, 5, 6], "pw_constr_type": "EQ"}
    plants.curve = pyo.Piecewise(plants.price, plants.plant[1].x, **points)
    assert [group.kind for group in read_matrix(plants).model.special.groups.values()] == ["S2"]


def test_an_sos_of_level_3_is_a_row_that_no_file_can_state(tmp_path):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(5), bounds=(0, 1))
    m.three = pyo.SOSConstraint(var=m.x, sos=3)
    matrix = read_matrix(m)
    assert (matrix.model.special.groups, matrix.model.special.opaque) == ({}, {0: [0, 1, 2, 3, 4]})
    with pytest.raises(InputError, match="three"):
        write_matrix(matrix, tmp_path / "m.mps")


def test_a_second_objective_gets_a_note(plants):
    plants.other = pyo.Objective(expr=plants.plant[1].x)
    with pytest.warns(DecompWarning, match="without the objectives after the first"):
        assert read_matrix(plants).model.offset == 1


@pytest.mark.parametrize("unset", ["fee", "size"])
def test_a_missing_value_is_refused(plants, unset):
    if unset == "fee":
        plants.fee.set_value(None)
    else:
        plants.size.clear()
    with pytest.raises(InputError, match=unset):
        read_matrix(plants)


@pytest.mark.parametrize("place", ["row", "objective"])
def test_an_expression_without_a_value_is_bad_input(plants, place):
    plants.later = pyo.Expression()
    if place == "row":
        plants.row = pyo.Constraint(expr=plants.later + plants.fee <= 1)
    else:
        next(plants.component_data_objects(pyo.Objective)).set_value(plants.later)
    with pytest.raises(InputError, match="later has no value"):
        read_matrix(plants)


def test_a_made_up_name_gives_way_to_the_users():
    lp = two_columns()
    lp.addRow(0, 1, 1, [0], [1])
    lp = lp.getLp()
    lp.row_names_, lp.col_names_ = ["r1", ""], ["", "c0"]
    matrix = read_matrix(lp)
    assert matrix.row_names[0] == "r1" != matrix.row_names[1]
    assert matrix.column_names[1] == "c0" != matrix.column_names[0]


def test_a_release_that_the_reader_does_not_know_gets_a_note(monkeypatch):
    monkeypatch.setattr(metadata, "version", lambda library: "2.0.0rc1")
    with pytest.warns(DecompWarning, match=r"highspy 2\.0\.0rc1 is newer than the 1\.x"):
        assert read_matrix(two_columns()).shape == (1, 2)
    with pytest.raises(InputError, match=r"newer .* cannot be read"), reading_from("highspy"):
        raise AttributeError("gone")
