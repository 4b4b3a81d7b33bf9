"""The parts of Benders' method that prove things, against the exact solver."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from awkward.exact import solve_exactly
from decomp_benders.engine import two_stage as grouping
from decomp_benders.engine.planes import Request
from decomp_benders.engine.proofs import CutProver
from decomp_benders.engine.small_lps import SmallLps
from decomp_benders.engine.subproblem import Subproblem
from decomp_framework import Context, Model, Outcome
from decomp_toolkit.numerics.certificates import dual_bound
from solve.models import two_stage

seeds = st.integers(0, 2**32)


def first_group(seed):
    found = two_stage(2 * seed)  # an even seed gives a minimisation
    stages = grouping.TwoStage(found.matrix.model, found.row_blocks, found.column_blocks)
    return stages.groups[0]


def true_cost(group, x):
    own, used = group.own, group.links @ x[group.touched]
    fixed = replace(own, row_lower=own.row_lower - used, row_upper=own.row_upper - used)
    return solve_exactly(fixed).value


@given(seeds)
def test_any_multipliers_give_a_cut_that_holds(seed):
    group, random = first_group(seed), np.random.default_rng(seed)
    prover, near = CutProver(group), group.own.column_lower
    duals = prover.sides.signed(random.normal(size=group.own.shape[0]))
    for x in random.integers(0, 13, (5, 3)) / 4:
        plane = prover.plane(duals, group.own.objective, near, x[group.touched], 0.0)
        assert plane.constant + plane.slope @ x[group.touched] <= true_cost(group, x)


@given(seeds, st.booleans())
def test_a_subproblem_s_cuts_are_tight_and_hold_elsewhere(seed, has_small_blocks):
    group = first_group(seed)._replace(has_small_blocks=has_small_blocks)
    points = np.random.default_rng(seed).integers(0, 13, (6, 3)) / 4
    costs = np.array([true_cost(group, x) for x in points])
    subproblem = Subproblem(group, Context().backend())
    for at, x in enumerate(points):
        reply = subproblem.evaluate(Request(x, 1e5, wants_feasibility_cut=True))
        assert reply.is_feasible == (costs[at] < np.inf)
        plane = reply.optimality if reply.is_feasible else reply.feasibility
        heights = plane.constant + points[:, group.touched] @ plane.slope
        if reply.is_feasible:
            assert heights[at] == pytest.approx(costs[at], abs=1e-7)
            assert (heights <= costs).all()
        else:
            assert heights[at] > 0
            assert (heights[costs < np.inf] <= 0).all()


@settings(max_examples=60)
@given(seeds)
def test_small_lps_are_solved_with_free_columns_and_again_after_new_bounds(seed):
    random = np.random.default_rng(seed)
    a = sp.block_diag(random.integers(-3, 5, (3, 4, 6)) * (random.random((3, 4, 6)) < 0.6), "csr")
    a.eliminate_zeros()
    activity = a @ random.integers(0, 4, 18)
    sides = (activity + sign * random.choice([0, 2, np.inf], 12) for sign in (-1, 1))
    lower = random.choice([0, -np.inf], 18, p=[0.9, 0.1])
    upper = random.choice([3, np.inf], 18, p=[0.7, 0.3])
    model = Model(random.integers(-4, 9, 18), *sides, lower, upper, lower > 0, coefficients=a * 1.0)
    lps = SmallLps(model, np.repeat(range(3), 4), np.repeat(range(3), 6))
    for highest in (upper, upper - random.integers(0, 2, 18)):
        model = replace(model, column_upper=highest)
        truth, found = solve_exactly(model), lps.solve(model.objective, lower, highest)
        assert (found.outcome is Outcome.OPTIMAL) == (truth.status == "optimal")
        if truth.status == "optimal":
            assert model.objective @ found.values == pytest.approx(truth.value, abs=1e-7)
            assert dual_bound(model, found.duals) == pytest.approx(truth.value, abs=1e-7)
