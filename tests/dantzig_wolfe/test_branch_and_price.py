"""The tree by itself, without dives, against enumeration."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from block_mips import INF, Case, cases, mip, points_of, solved
from decomp_dantzig_wolfe.engine.bounding import Bounding
from decomp_dantzig_wolfe.engine.evidence import Evidence
from decomp_dantzig_wolfe.engine.relaxation import Relaxation
from decomp_dantzig_wolfe.solving.improving import Improver
from decomp_dantzig_wolfe.solving.pool import ColumnPool
from decomp_dantzig_wolfe.solving.scaled_board import ScaledBoard
from decomp_dantzig_wolfe.solving.tree import BranchAndPrice, SolvedRoot
from decomp_framework import BORDER, Context, Outcome, Settings
from decomp_solve import solve
from decomp_toolkit.numerics.points import Checker
from decomp_toolkit.reductions.chain import Scaled
from support import instance

CONTEXT = Context(Settings(threads=1))
seeds = st.integers(0, 2**32).map(np.random.default_rng)


class Notes:
    """A board that keeps all that is posted."""

    def __init__(self, model):
        self.checker, self.limits = Checker(model), []
        self.values, self.objective, self.bound = None, INF, -INF

    @property
    def cutoff(self):
        return self.objective - 1e-4

    def post_solution(self, point):
        point = self.checker.accepted(point)
        if point is not None and self.checker.value(point) < self.objective:
            self.values, self.objective = point, self.checker.value(point)
        return point is not None

    def post_bound(self, bound):
        self.bound = max(self.bound, bound)

    def post_limits(self, lower, upper):
        self.limits.append((lower, upper, self.cutoff))


def tree_for(case, start=None):
    model = Scaled(case.model).model
    relaxation, notes = Relaxation.solved(model, INF, CONTEXT), Notes(model)
    if relaxation.lp.outcome is not Outcome.OPTIMAL:
        reject()
    bounding = Bounding(case.decomposition, relaxation, Evidence(relaxation))
    bounding.run(INF, 1.0, CONTEXT, lambda work: False)
    if bounding.ending != "converged":
        reject()
    generation, board = bounding.generation, ScaledBoard(notes, relaxation, CONTEXT)
    if start is not None:
        notes.post_solution(start)
    root = SolvedRoot(generation, bounding.proof, generation.optimum.mixture)
    tree = BranchAndPrice(root, ColumnPool(bounding.parts, generation.master), board, CONTEXT)
    return tree, notes, Improver(root, tree.nodes, board)


def assert_proves(tree, notes, optimum):
    tree.run(INF)
    assert notes.objective == pytest.approx(optimum, abs=2e-4)
    assert notes.cutoff <= notes.bound <= optimum + 1e-6


@settings(max_examples=25)
@given(cases(), seeds)
def test_the_tree_proves_the_enumerated_optimum_and_fixes_no_better_point_away(case, random):
    points = points_of(case.model)
    values = case.sign * (points @ case.model.objective + case.model.offset)
    start = points[np.argsort(values)[:4][-1]] if random.random() < 0.6 else None
    tree, notes, _ = tree_for(case, start)
    assert_proves(tree, notes, values.min())
    for lower, upper, cutoff in notes.limits:
        better = points[values < cutoff]
        assert ((lower <= better) & (better <= upper)).all()


@given(cases(mixed=True))
def test_with_continuous_columns_the_bound_stays_below_the_optimum(case):
    tree, notes, _ = tree_for(case)
    tree.run(INF)
    assert notes.bound - 1e-6 <= case.sign * solved(case.model) <= notes.objective + 1e-6


def colouring(random, vertices=6, colours=4):
    """Identical blocks in a set partitioning master. Only some graphs have so few colours."""
    edges = [e for e in itertools.combinations(range(vertices), 2) if random.random() < 0.55]
    weights, unit = random.integers(1, 9, vertices), np.eye(vertices + 1)
    # The last column is the greatest weight in a colour.
    rows = [weights[vertex] * unit[vertex] - unit[-1] for vertex in range(vertices)]
    rows += [unit[one] + unit[other] for one, other in edges]
    a = np.vstack([np.kron(np.eye(colours), rows), np.tile(unit[:-1], colours)])
    upper = np.r_[np.tile([0] * vertices + [1] * len(edges), colours), np.ones(vertices)]
    lower = np.r_[np.full(colours * len(rows), -INF), np.ones(vertices)]
    matrix = mip(
        a, np.tile(unit[-1], colours), lower, upper, np.tile([1] * vertices + [8], colours)
    )
    labels = np.r_[np.repeat(np.arange(colours), len(rows)), [BORDER] * vertices]
    choices = np.array(list(itertools.product(range(colours), repeat=vertices)))
    for one, other in edges:
        choices = choices[choices[:, one] != choices[:, other]]
    costs = sum(((choices == colour) * weights).max(axis=1) for colour in range(colours))
    return Case(matrix, labels), costs.min() if len(choices) else INF


def equal_sums(random):
    """Three identical blocks of general integers, whose sums the border prescribes."""
    row, border = random.integers(2, 8, 3), random.integers(1, 6, (2, 3))
    sums = np.tile(border, 3) @ random.integers(0, 3, 9) + random.integers(0, 2)
    a = np.vstack([np.kron(np.eye(3), row), np.tile(border, 3)])
    sides = np.r_[[-INF] * 3, sums - 1], np.r_[[row.sum() + 3] * 3, sums]
    matrix = mip(a, np.tile(random.integers(-9, 9, 3), 3), *sides, 2)
    optimum = (points_of(matrix.model) @ matrix.model.objective).min(initial=INF)
    return Case(matrix, np.array([0, 1, 2, BORDER, BORDER])), optimum


@settings(max_examples=25)
@given(seeds, st.sampled_from([colouring, equal_sums]))
def test_identical_blocks_are_told_apart_until_the_optimum_or_infeasibility(random, make):
    case, optimum = make(random)
    tree, notes, _ = tree_for(case)
    assert_proves(tree, notes, optimum)


def test_half_of_each_pair_of_items_is_no_packing():
    # Ryan and Foster's case. With such a cost, no bound can be rounded up.
    fill = np.kron(np.eye(3), [1, 1, 1, -2])
    a = np.vstack([fill, np.tile(np.eye(3, 4), 3)])
    costs, sides = np.tile([0, 0, 0, math.pi], 3), ([-INF] * 3 + [1] * 3, [0] * 3 + [1] * 3)
    tree, notes, _ = tree_for(Case(mip(a, costs, *sides, 1), np.r_[0:3, [BORDER] * 3]))
    assert_proves(tree, notes, 2 * math.pi)
    assert tree.search.nodes > 1


def test_a_search_near_a_poor_solution_improves_it():
    random = np.random.default_rng(0)
    hours, costs = random.integers(3, 9, (8, 16)), random.integers(10, 50, (8, 16))
    a = np.vstack([np.repeat(np.eye(8), 16, axis=1) * hours.ravel(), np.tile(np.eye(16), 8)])
    matrix = mip(a, costs.ravel(), [-INF] * 8 + [1] * 16, [16] * 8 + [1] * 16, 1)
    start = np.repeat(np.eye(8), 2, axis=1).ravel()
    _, notes, improver = tree_for(Case(matrix, np.r_[0:8, [BORDER] * 16]), start)
    for _ in range(12):
        improver.search(random)
    assert notes.objective == solved(matrix.model) < costs.ravel() @ start
    assert notes.bound == -INF


@pytest.mark.parametrize(("entry", "step"), [(1, 1), (2, 0)])
def test_a_continuous_shortage_has_an_integral_optimum_only_with_unit_entries(entry, step):
    model = mip([[1, 1, entry]], [2, 3, 5], 3, INF, [1, 1, INF], integer=[True, True, False]).model
    assert Relaxation.solved(model, INF, CONTEXT).step == step
    assert Relaxation.solved(replace(model, row_lower=[2.5]), INF, CONTEXT).step == 0


def test_a_master_that_misses_its_rows_beside_large_levels_gives_no_solution():
    files = instance("truth/large-levels.mps"), instance("truth/large-levels.dec")
    answer = solve(*files, strategies="dantzig-wolfe", time_limit=30)
    assert answer.bound <= -652 + 1e-6 <= (answer.objective or INF) + 2e-6


def test_scenarios_know_the_capacity_that_the_first_stage_allows():
    """Each has two jobs, and a first-stage row leaves room for one. The LP fits more."""
    count, random = 40, np.random.default_rng(0)
    jobs = np.kron(np.eye(count), [1, 1]) * random.uniform(2.5, 3.5, 2 * count)
    a = np.block([[1, -4, np.zeros(2 * count)], [-np.ones((count, 1)), np.zeros((count, 1)), jobs]])
    costs, is_count = np.r_[1, 5, -random.uniform(1, 2, 2 * count)], np.arange(a.shape[1]) > 0
    matrix = mip(a, costs, -INF, 0, np.where(is_count, 1, INF), integer=is_count)
    stages = np.r_[BORDER, np.arange(count)], np.r_[BORDER, BORDER, np.arange(count).repeat(2)]
    matrix.model.extras["stages"] = stages
    optimum, relaxed = solved(matrix.model), solved(matrix.model, relaxed=True)

    def has_closed_most(answer):
        return answer.bound is not None and answer.bound > optimum - 0.2 * (optimum - relaxed)

    answer = solve(matrix, strategies="dantzig-wolfe", callback=has_closed_most, time_limit=60)
    assert has_closed_most(answer) and answer.bound <= optimum + 1e-6
    assert answer.decomposition.blocks == count
