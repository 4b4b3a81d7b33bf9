"""Models in memory."""

import highspy
import pyomo.environ as pyo
import pytest
from hypothesis import given

from decomp_framework import Decomposition, InputError, read_matrix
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
