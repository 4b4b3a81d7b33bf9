"""Random MIPs with awkward names, and the same MIP built in each modelling library."""

import warnings
from typing import NamedTuple

import numpy as np
import pytest

from decomp_framework import Matrix, Model

INF = np.inf
_STEMS = """x flow-1 arc_A-B t+1 f[a-b,1] g[-1] y(1,2) a*b w^2 p/q e e1 E+2 1st 2x .5y größe end st
    bounds free inf min bin S1 RHS a.b a,b a:b c=d p<q r>=s x#1 $x 'q' ship_('A',_'1')"""
STEMS = [*_STEMS.split(), *("long" * count for count in (9, 17, 19, 24))]


class Case(NamedTuple):
    matrix: Matrix
    dense: np.ndarray
    model: Model


def case(seed):
    """Feasible and bounded, with every column in some row. Rows are not ranged."""
    rng = np.random.default_rng(seed)
    rows, columns = 4, 7
    dense = rng.choice([0, 0, 0, 1, 1, -1, 2.5, -3], (rows + 1, columns))
    dense[rng.integers(rows, size=columns), np.arange(columns)] = 1
    dense, costs = dense[:rows], dense[rows]
    dense[np.arange(rows), rng.integers(columns, size=rows)] = -1
    maximize, point = bool(rng.integers(2)), rng.integers(-3, 4, columns)
    lower = np.where(rng.random(columns) < 0.5, np.minimum(point, 0), point - 1.0)
    upper = np.where(rng.random(columns) < 0.3, np.maximum(point, 1), point + 1.0)
    # A bound that the objective does not push against may be missing.
    pull, is_open = costs * (1 if maximize else -1), rng.random(columns) < 0.4
    lower[is_open & (pull >= 0)], upper[is_open & (pull <= 0)] = -INF, INF
    kinds, level = rng.choice(list("<>="), rows, p=[0.4, 0.4, 0.2]), dense @ point
    model = Model(
        costs,
        np.select([kinds == "<", kinds == ">"], [-INF, level - 1.5], level),
        np.select([kinds == "<", kinds == ">"], [level + 1.5, INF], level),
        lower,
        upper,
        rng.random(columns) < 0.4,
        2.5,
        maximize,
    )
    row_names, column_names = (rng.choice(STEMS, n, replace=False).tolist() for n in dense.shape)
    matrix = Matrix(dense, row_names=row_names, column_names=column_names, model=model)
    return Case(matrix, dense, matrix.model)


def library(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return pytest.importorskip(name)


def columns_of(made):
    model = made.model
    vectors = model.column_lower, model.column_upper, model.integer
    return zip(made.matrix.column_names, *(vector.tolist() for vector in vectors), strict=True)


def rows_of(made, x):
    """Each row's name, and the row as a comparison of the library's variables."""
    model = made.model
    for name, row, low, high in zip(
        made.matrix.row_names, made.dense, model.row_lower, model.row_upper, strict=True
    ):
        body = total(row, x)
        yield name, body == low if low == high else body <= high if high < INF else body >= low


def total(values, x):
    terms = [value * each for value, each in zip(values.tolist(), x, strict=True) if value]
    return sum(terms[1:], terms[0]) if terms else 0 * x[0]


def gurobi_model():
    gp = library("gurobipy")
    return gp.Model(env=gp.Env(params={"OutputFlag": 0}))


def in_gurobipy(made):
    live = gurobi_model()
    x = [live.addVar(a, b, 0, "CI"[whole], name) for name, a, b, whole in columns_of(made)]
    for name, row in rows_of(made, x):
        live.addConstr(row, name)
    live.setObjective(total(made.model.objective, x) + 2.5, -1 if made.model.maximize else 1)
    return live


def pulp_variable(problem):
    """What makes a variable: since PuLP 4, only the problem."""
    return getattr(problem, "add_variable", library("pulp").LpVariable)


def in_pulp(made):
    pulp = library("pulp")
    live = pulp.LpProblem("p", pulp.LpMaximize if made.model.maximize else pulp.LpMinimize)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        x = [
            pulp_variable(live)(
                name, a if a > -INF else None, b if b < INF else None, ("Continuous", "Integer")[i]
            )
            for name, a, b, i in columns_of(made)
        ]
    live += total(made.model.objective, x) + 2.5
    for name, row in rows_of(made, x):
        live += row, name
    return live


def in_pyscipopt(made):
    live = library("pyscipopt").Model()
    live.hideOutput()
    x = [live.addVar(name, "CI"[whole], a, b) for name, a, b, whole in columns_of(made)]
    for name, row in rows_of(made, x):
        live.addCons(row, name)
    sense = "maximize" if made.model.maximize else "minimize"
    live.setObjective(total(made.model.objective, x) + 2.5, sense)
    return live


def in_linopy(made):
    live = library("linopy").Model()
    x = [live.add_variables(a, b, name=name, integer=i) for name, a, b, i in columns_of(made)]
    for name, row in rows_of(made, x):
        live.add_constraints(row, name=name)
    live.add_objective(
        total(made.model.objective, x), sense="max" if made.model.maximize else "min"
    )
    return live


def in_cplex(made):
    live, model = library("cplex").Cplex(), made.model
    for silence in (live.set_log_stream, live.set_results_stream, live.set_warning_stream):
        silence(None)
    for cost, (name, a, b, whole) in zip(model.objective, columns_of(made), strict=True):
        live.variables.add([cost], [a], [b], "CI"[whole], [name])
    for name, row, low, high in zip(
        made.matrix.row_names, made.dense, model.row_lower, model.row_upper, strict=True
    ):
        sense, at = "E" if low == high else "L" if high < INF else "G", np.flatnonzero(row)
        terms = [at.tolist(), row[at].tolist()]
        live.linear_constraints.add([terms], sense, [high if high < INF else low], names=[name])
    live.objective.set_offset(2.5)
    live.objective.set_sense(-1 if model.maximize else 1)
    return live


def in_xpress(made):
    xp = library("xpress")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        live = xp.problem()
    live.controls.outputlog = 0
    kinds = xp.continuous, xp.integer
    x = [live.addVariable(name, a, b, vartype=kinds[i]) for name, a, b, i in columns_of(made)]
    for name, row in rows_of(made, x):
        live.addConstraint(xp.constraint(row, name=name))
    sense = xp.maximize if made.model.maximize else xp.minimize
    live.setObjective(total(made.model.objective, x) + 2.5, sense=sense)
    return live


WRITERS = {
    "gurobipy": lambda made, path: in_gurobipy(made).write(path),
    "pulp": lambda made, path: getattr(in_pulp(made), "write" + path.split(".")[-1].upper())(path),
    "pyscipopt": lambda made, path: in_pyscipopt(made).writeProblem(path, verbose=False),
    "cplex": lambda made, path: in_cplex(made).write(path),
    "xpress": lambda made, path: in_xpress(made).writeProb(path, "l" * path.endswith("lp")),
}


def read_by(solver, path):
    """A solver's own reading of a file: its live model, or for CPLEX what it writes back."""
    if solver == "gurobi":
        gp = library("gurobipy")
        return gp.read(str(path), gp.Env(params={"OutputFlag": 0}))
    if solver == "cplex":
        library("cplex").Cplex(str(path)).write(str(copy := path.with_name("cplex.lp")))
        return copy
    live = library("highspy").Highs() if solver == "highs" else library("pyscipopt").Model()
    (live.readModel if solver == "highs" else live.readProblem)(str(path))
    return live


def lines(matrix):
    """A linear model without what writers change: names, order, and CPLEX's maximum in MPS."""
    model = matrix.model
    costs = -model.objective if model.maximize else model.objective
    columns = list(zip(costs, model.column_lower, model.column_upper, model.integer, strict=True))
    rows = [
        (low, high, sorted((value, columns[at]) for at, value in enumerate(row) if value))
        for row, low, high in zip(
            model.coefficients.toarray(), model.row_lower, model.row_upper, strict=True
        )
    ]
    return sorted(rows)
