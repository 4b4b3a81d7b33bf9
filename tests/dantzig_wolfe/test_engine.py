"""The engine's primal side: points of the model, and going on after a restriction."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given

from block_mips import INF, Case, bin_packing, cases, hull_bound, solved
from decomp_dantzig_wolfe.engine.generation import ColumnGeneration
from decomp_dantzig_wolfe.engine.reformulation import Column, Reformulation
from decomp_dantzig_wolfe.engine.relaxation import Relaxation
from decomp_framework import Context, Matrix, Settings
from decomp_toolkit.numerics.points import Checker

CONTEXT = Context(Settings(threads=1))


def started(case):
    relaxation = Relaxation.solved(case.model, INF, CONTEXT)
    parts = Reformulation(relaxation.model, case.labels)
    return ColumnGeneration(parts, parts.prices_from(relaxation.duals), CONTEXT), relaxation.factor


def converged(generation):
    while not generation.ending:
        generation.step(1.0, CONTEXT)
    return generation.best.bound


@given(cases())
def test_the_master_s_solution_is_a_point_of_the_lp_with_the_bound_s_value(case):
    generation, factor = started(case)
    assume(generation.parts.subproblems)
    bound = converged(generation)
    point = generation.parts.point_of(generation.optimum.mixture)
    lp = Checker(replace(case.model, integer=np.zeros(len(point), bool)))
    assert lp.violation(point) < 1e-6
    assert lp.value(point) == pytest.approx(factor * bound, abs=1e-4)


@given(cases())
def test_narrower_bounds_give_the_bound_of_the_narrower_model_and_can_be_undone(case):
    generation, factor = started(case)
    parts, free = generation.parts, generation.restriction
    assume(parts.subproblems and not len(parts.tied) and parts.counts[0] == 1)
    whole = converged(generation)
    upper, highest = free.upper.copy(), case.model.column_upper.copy()
    upper[0] = highest[parts.origin[0]] = free.lower[0]
    generation.restrict(replace(free, upper=upper))
    bound = converged(generation)
    if generation.ending == "converged":
        model = replace(case.model, column_upper=highest)
        narrower = Case(Matrix(model.coefficients, model=model), case.labels)
        assert factor * bound == pytest.approx(hull_bound(narrower), abs=1e-4)
    generation.restrict(free)
    assert converged(generation) == pytest.approx(whole, abs=1e-4)


def test_identical_blocks_are_used_up_one_by_one():
    case = bin_packing([34] * 7, 100, 5)
    generation, _ = started(case)
    parts = generation.parts
    assert converged(generation) == pytest.approx(3.5)
    one_item = Column(0, 1.0 * np.isin(parts.origin % 8, [0, 7]))
    generation.restrict(generation.restriction.taking(one_item))
    assert converged(generation) == pytest.approx(4)
    while generation.restriction.left.any():
        mixture, taken = generation.optimum.mixture, generation.restriction.taken
        keys = [column.key for column in taken]
        spare = mixture.weights - [keys.count(column.key) for column in mixture.columns]
        generation.restrict(generation.restriction.taking(mixture.columns[spare.argmax()]))
        converged(generation)
    point = Checker(case.model).accepted(parts.point_of(generation.optimum.mixture))
    assert case.model.objective @ point == solved(case.model) == 4
