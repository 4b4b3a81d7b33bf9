"""`milp` and `linprog`, against SciPy's."""

import inspect

import numpy as np
import pytest
import scipy.sparse as sp
from pytest import approx
from scipy import optimize
from scipy.optimize import Bounds, LinearConstraint

from adapter_cases import PLAIN, endless, run_example
from decomp_framework import DecompWarning, InputError
from decomp_solve import linprog, milp

A = [[-1, 1, 0], [3, 2, 1], [2, 3, 0]]
C = [-0.3, -1, 0.2]


@pytest.mark.parametrize("ours", [milp, linprog])
def test_the_signature_is_scipys(ours):
    def parameters(function):
        every = inspect.signature(function).parameters.values()
        return [(each.name, each.kind, each.default) for each in every]

    assert parameters(ours) == parameters(getattr(optimize, ours.__name__))


@pytest.mark.parametrize(
    "arguments",
    [
        {"integrality": 1, "constraints": LinearConstraint(A, ub=[1, 12, 12])},
        {"integrality": [0, 1, 0], "constraints": (sp.csc_array(A), -np.inf, 7.5)},
        {"constraints": [(row, 0.5, 9) for row in A], "bounds": (-1, [4, 3, 2])},
        {"integrality": [2, 3, 2], "bounds": Bounds(2, 9), "constraints": (A, -9, [1, 9, 9.5])},
        {"integrality": 1, "constraints": (A, 0.25, 0.75)},
        {},
    ],
    ids=["integer", "sparse", "three rows", "semi-continuous", "infeasible", "unbounded"],
)
def test_milp_gives_scipys_result(arguments):
    ours, theirs = milp(C, **arguments, options=PLAIN), optimize.milp(C, **arguments)
    assert ours.keys() >= theirs.keys()
    for key in ("status", "success", "fun", "x"):
        assert ours[key] == approx(theirs[key], abs=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_linprog_gives_scipys_result(seed):
    random = np.random.default_rng(seed)
    arguments = {
        "c": random.normal(size=7),
        "A_ub": [np.array, sp.csr_array, np.ndarray.tolist][seed](random.normal(size=(9, 7))),
        "b_ub": random.random(9),
        "bounds": [(-1, 0.3), [(None, 1), (-0.1, None)] + [(-1, 0.2)] * 5, [[0, 1]]][seed],
        "method": ["highs", "highs-ds", "highs-ipm"][seed],
    }
    if seed < 2:
        arguments |= {"A_eq": random.normal(size=(2, 7)), "b_eq": [0.01, 0]}
    ours, theirs = linprog(**arguments, options=PLAIN), optimize.linprog(**arguments)
    assert ours.success and ours.keys() >= theirs.keys()
    for key in ("status", "fun", "x", "slack", "con"):
        assert ours[key] == approx(theirs[key], abs=1e-7)
    for key in ("ineqlin", "eqlin", "lower", "upper"):
        for part in ("residual", "marginals"):
            assert ours[key][part] == approx(theirs[key][part], abs=1e-7)


def test_linprog_without_a_solution_or_with_integers():
    for arguments in ({"b_ub": [-9, 1, 1]}, {"b_ub": [1, 12, 12], "integrality": 1}):
        ours = linprog(C, A, **arguments, options=PLAIN)
        theirs = optimize.linprog(C, A, **arguments)
        for key in ("status", "fun", "slack"):
            assert ours[key] == approx(theirs[key])
        assert ours.ineqlin.marginals is None


def test_a_limit_is_status_1():
    made, _, poor = endless()
    rows = made.dense, made.dense[:, -1], made.dense[:, -1]
    options = {"time_limit": 0, "start": poor, "node_limit": 5, **PLAIN}
    with pytest.warns(DecompWarning, match="node_limit is ignored"):
        result = milp(poor, integrality=1, bounds=(0, 1), constraints=rows, options=options)
    assert (result.status, result.success, result.fun) == (1, False, 1)


@pytest.mark.parametrize(
    ("name", "arguments", "cause"),
    [
        ("milp", {"c": [[1, 2], [3, 4]]}, "c must be"),
        ("milp", {"c": [np.nan]}, "c must be"),
        ("milp", {"c": C, "integrality": 4}, "integrality must"),
        ("milp", {"c": C, "integrality": [1, 1]}, "integrality has the shape"),
        ("milp", {"c": C, "bounds": 3}, "bounds must"),
        ("milp", {"c": C, "constraints": 3}, "constraints must"),
        ("milp", {"c": C, "constraints": ([[1, 2]], 0, 1)}, "A has the shape"),
        ("linprog", {"c": C, "A_ub": A}, "3 rows, but b_ub has 0"),
        ("linprog", {"c": C, "A_eq": [1, 2, 3], "b_eq": 1}, "A_eq has the shape"),
        ("linprog", {"c": C, "bounds": [(0, 1)] * 2}, "bounds must"),
        ("linprog", {"c": C, "method": "best"}, "Unknown method"),
    ],
)
def test_what_scipy_refuses_is_refused(name, arguments, cause):
    with pytest.raises(ValueError):
        getattr(optimize, name)(**arguments)
    with pytest.raises(InputError, match=cause):
        {"milp": milp, "linprog": linprog}[name](**arguments)


def test_the_example(capsys):
    assert run_example("solve_scipy.py", capsys).startswith("status 0: cost 100\n")
