"""No strategy says anything false about an awkward model, and the judge would notice if one did."""

import math
from dataclasses import replace

import numpy as np
import pytest

from awkward.alone import Claims
from awkward.exact import solve_exactly
from awkward.fuzz import strategy_names, trials_of, warm_up
from awkward.judging import faults_in
from awkward.models import TWISTS, awkward_case
from block_mips import solved
from solve.models import loose_model, status_by_scipy

SEEDS = range(40)


@pytest.mark.parametrize("name", strategy_names())
def test_a_strategy_alone_says_nothing_false(name):
    warm_up((name,))
    trials = [trial for seed in SEEDS for trial in trials_of(seed, [name])]
    assert {trial.seed: trial.faults for trial in trials if trial.faults} == {}


def test_the_quick_run_meets_every_kind_of_model():
    cases = [awkward_case(seed) for seed in SEEDS]
    traits = {trait for case in cases for trait in case.traits}
    assert traits >= {twist.__name__.replace("_", " ") for twist in TWISTS}
    assert traits >= {"LP", "MIP", "optimum near zero", "linked by both"}
    assert {case.truth.status for case in cases} == {"optimal", "infeasible", "unbounded"}
    assert {case.is_given for case in cases} == {True, False}


def test_the_exact_solver_agrees_with_scipy_on_ordinary_models():
    for seed in range(60):
        model = loose_model(seed).model
        lower, upper = (
            np.where(model.integer, side.clip(-6, 6), side)
            for side in (model.column_lower, model.column_upper)
        )
        model = replace(model, column_lower=lower, column_upper=upper)
        truth = solve_exactly(model)
        assert truth.status == status_by_scipy(model), seed
        if truth.status == "optimal" and model.shape[0]:
            assert truth.value == pytest.approx(solved(model), abs=1e-6), seed


def test_the_judge_names_each_kind_of_falsehood():
    cases = map(awkward_case, SEEDS)
    case = next(c for c in cases if c.truth.status == "optimal" and not c.model.maximize)
    value, point = case.truth.value, np.array(case.truth.point, float)
    true, off = Claims("optimal", value, point, value, value, None), 1 + abs(value)
    assert faults_in(true, case) == []
    for change, words in (
        ({"status": "infeasible", "values": None, "bound": math.inf}, "status infeasible"),
        ({"bound": value + off}, "bound"),
        ({"boldest_bound": value + off}, "dropped bound"),
        ({"objective": value - off}, "for a solution worth"),
        ({"values": point + 1e4}, "misses a row"),
    ):
        assert words in "; ".join(faults_in(true._replace(**change), case))


def test_the_plain_solver_is_precise_beside_a_huge_penalty():
    """With its usual tolerances, HiGHS calls 2.44 optimal for 0.07."""
    (trial,) = trials_of(17484, ["plain"], 60)
    assert (trial.is_proved, trial.faults) == (True, [])
