"""LPs for the interior-point method, and a way to run it alone on the real board."""

import numpy as np
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint, milp

from decomp_framework import Matrix, Model, Run
from decomp_interior.strategy import Interior
from decomp_solve.gaps import Gap
from decomp_solve.minimisation import Minimisation
from decomp_solve.race.alone import local_board
from decomp_solve.race.ledger import Ledger


def lp_around(a, rng):
    """An LP with every kind of row and column, built to have a feasible point and duals."""
    a = sp.csr_array(a)
    point = rng.integers(-8, 9, a.shape[1]) / 4

    def limits_and_multipliers(values):
        below, above = (rng.choice([0, 1, np.inf], len(values), p=[0.4, 0.3, 0.3]) for _ in "ab")
        rising, falling = rng.random((2, len(values))) * np.isfinite([below, above])
        return values - below, values + above, rising - falling

    *sides, duals = limits_and_multipliers(a @ point)
    *bounds, reduced = limits_and_multipliers(point)
    continuous = np.zeros(a.shape[1], bool)
    return Model(duals @ a + reduced, *sides, *bounds, continuous, 7.0, coefficients=a)


def storage(hours, integer=False):
    """Buy at changing prices to meet a demand, with a store whose size is the first column."""
    rng, same = np.random.default_rng(0), sp.eye_array(hours)
    rows = [[None, same, sp.eye_array(hours, k=-1) - same], [np.ones((hours, 1)), None, -same]]
    demand, width = 1 + rng.random(hours), 1 + 2 * hours
    return Model(
        np.r_[hours / 20, 1 + rng.random(hours), np.zeros(hours)],
        np.r_[demand, np.zeros(hours)],
        np.r_[demand, np.full(hours, np.inf)],
        np.zeros(width),
        np.full(width, np.inf),
        (np.arange(width) == 0) & integer,
        coefficients=sp.block_array(rows, format="csr"),
    )


def lp_optimum(model):
    rows = LinearConstraint(model.coefficients, model.row_lower, model.row_upper)
    bounds = Bounds(model.column_lower, model.column_upper)
    return milp(model.objective, constraints=rows, bounds=bounds).fun + model.offset


def run_interior(model, given=None, memo=None, **settings):
    """The ledger, whose values times its `factor` are the model's, and the strategy's remark."""
    with Run(**{"threads": 1, **settings}) as run:
        matrix = given.matrix if given else Matrix(model.coefficients, model=model)
        task = Minimisation(matrix, run.context.backend())
        ledger = Ledger(task, Gap(1e-6), wants_duals=True)
        ledger.factor = task.factor
        board = local_board("interior", task, ledger, run.context)
        board.given_blocks = given and task.extended(given)
        board.memo = memo
        return ledger, Interior().solve(task.matrix, board, run.context)
