"""Random models for `solve`, and what brute force or SciPy's solver says about them."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint, milp

from block_mips import INF, mip, solved
from decomp_framework import BORDER, Decomposition


def assert_optimal(answer, model, optimum=None):
    """The answer is right, by a check that shares no code with the product's."""
    optimum = solved(model) if optimum is None else optimum
    assert answer.status == "optimal", answer.message
    assert answer.objective == pytest.approx(optimum, rel=2e-4, abs=1e-5)
    assert_true(answer, model, optimum)


def assert_true(answer, model, optimum):
    sign = -1 if model.maximize else 1
    if answer.bound is not None:
        assert sign * answer.bound <= sign * optimum + 1e-6 * (1 + abs(optimum))
    if (x := answer.values) is not None:
        activity = model.coefficients @ x
        assert (model.row_lower - 1e-5 <= activity).all() and (
            activity <= model.row_upper + 1e-5
        ).all()
        assert (model.column_lower - 1e-5 <= x).all() and (x <= model.column_upper + 1e-5).all()
        assert (x[model.integer] % 1 == 0).all()
        assert model.objective @ x + model.offset == pytest.approx(answer.objective)


def status_by_scipy(model):
    """ "optimal", "infeasible" or "unbounded". Each is decided on a bounded problem."""

    def solve(costs, far):
        rows = LinearConstraint(model.coefficients, model.row_lower, model.row_upper)
        bounds = Bounds(model.column_lower.clip(-far), model.column_upper.clip(None, far))
        keywords = {"bounds": bounds, "integrality": model.integer, "options": {"presolve": False}}
        return milp(costs, constraints=rows if model.shape[0] else None, **keywords)

    costs = -model.objective if model.maximize else model.objective
    near, far = solve(costs, 1e3), solve(costs, 1e4)
    if far.status != 0:
        return "infeasible"
    return "unbounded" if near.status != 0 or far.fun < near.fun - 100 else "optimal"


def loose_model(seed):
    """No blocks: free columns, general integers, perhaps no rows, no solution or no optimum."""
    random = np.random.default_rng(seed)
    rows, columns = random.integers(0, 5), random.integers(1, 6)
    a = random.integers(-4, 5, (rows, columns))
    lower = random.choice([-INF, -INF, -3, 1], rows)
    upper = np.maximum(random.choice([INF, 1, 5.5], rows), lower)
    return mip(
        a.reshape(rows, columns),
        random.integers(-5, 6, columns) / random.choice([1, 3]),
        lower,
        upper,
        random.choice([1, 4, 4, INF], columns),
        lowest=random.choice([0, 0, -2, -INF], columns),
        integer=random.random(columns) < random.choice([0, 0.5, 1]),
        offset=float(random.integers(-9, 10)),
        maximize=bool(random.integers(2)),
    )


def two_stage(seed, *, master="continuous", recourse="continuous", linking_row=False):
    """Feasible around a point, though most first stages leave some scenario without a solution."""
    random = np.random.default_rng(seed)
    scenarios, first, height, width = random.integers(2, 6), 3, 3, 4

    def entries(*shape):
        return random.integers(-3, 5, shape) * (random.random(shape) < 0.7)

    blocks = [entries(height, width) + 5 * np.eye(height, width) for _ in range(scenarios)]
    a = np.hstack([entries(scenarios * height, first), sp.block_diag(blocks).toarray()])
    border = [np.r_[1, 1, 1, np.zeros(scenarios * width)]]
    border += [random.integers(0, 3, a.shape[1])] if linking_row else []
    a = np.vstack([a, *border])
    highest = np.r_[[1 if master == "binary" else 3] * first, [4] * scenarios * width]
    activity, kind = a @ random.integers(0, highest + 1), random.integers(0, 5, len(a))
    room = random.integers(0, 4, len(a)) * (kind > 0)
    integer = np.r_[[master != "continuous"] * first, [recourse == "integer"] * scenarios * width]
    matrix = mip(
        a,
        random.integers(-9, 10, a.shape[1]) / 2,
        np.where(kind < 3, activity - room, -INF),
        np.where(kind == 1, INF, activity + room),
        highest,
        integer=integer,
        offset=3.0,
        maximize=bool(seed % 2),
    )
    rows = np.r_[np.repeat(range(scenarios), height), [BORDER] * len(border)]
    return Decomposition(matrix, rows, np.r_[[BORDER] * first, np.repeat(range(scenarios), width)])


def changed(found, **fields):
    """The same blocks of a model with other data."""
    model = replace(found.matrix.model, **fields)
    matrix = type(found.matrix)(model.coefficients, model=model)
    return Decomposition(matrix, found.row_blocks, found.column_blocks)
