"""The method in this process, on paths that only large models take by themselves."""

import numpy as np
import pytest

from awkward.fuzz import trials_of
from awkward.models import awkward_case
from block_mips import solved
from decomp_benders.engine import method, subproblem, two_stage
from decomp_benders.engine.forecast import Forecast
from decomp_benders.strategy import BendersStrategy
from decomp_framework import BORDER, Decomposition, Matrix, Model, Run
from decomp_solve.gaps import Gap
from decomp_solve.minimisation import Minimisation
from decomp_solve.race.alone import local_board
from decomp_solve.race.ledger import Ledger

ENOUGH_SECONDS = 20.0


@pytest.fixture(scope="module")
def penalised_lps():
    """Without stocks, whose rounding can keep a proof outside the gap."""
    cases = (case for case in map(awkward_case, range(150)) if case.is_given)
    wanted = {"LP", "penalties"}
    return [case.seed for case in cases if {*wanted, "stocks"} & set(case.traits) == wanted]


@pytest.mark.parametrize("by_own_simplex", [False, True])
def test_lps_with_penalties_are_proved_with_duals(penalised_lps, monkeypatch, by_own_simplex):
    if by_own_simplex:
        monkeypatch.setattr(two_stage, "_SMALL_LPS_FROM", 0)
        monkeypatch.setattr(two_stage, "_FEW_BLOCKS", 1)
    trials = [trials_of(seed, ["benders"], ENOUGH_SECONDS)[0] for seed in penalised_lps]
    assert len(trials) >= 3
    assert [trial for trial in trials if trial.faults or not trial.is_proved] == []


def expansion_model(hours=6):
    """Units of 10 MW are built, and committed hour by hour; a battery is bought by the MW."""
    demands = np.random.default_rng(0).integers(5, 38, hours)
    a = np.zeros((4 * hours, 2 + 4 * hours))
    for hour in range(hours):
        rows, own = slice(4 * hour, 4 * hour + 4), slice(2 + 4 * hour, 6 + 4 * hour)
        a[rows, :2] = [[-1, 0], [0, 0], [0, -1], [0, 0]]
        a[rows, own] = [[1, 0, 0, 0], [-10, 1, 0, 0], [0, 0, 1, 0], [0, 1, 1, 1]]
    model = Model(
        np.r_[50, 12, np.tile([7, 1, 3, 500], hours)],
        np.ravel([[-np.inf, -np.inf, -np.inf, demand] for demand in demands]),
        np.tile([0, 0, 0, np.inf], hours),
        np.zeros(a.shape[1]),
        np.full(a.shape[1], 100),
        np.r_[True, False, np.tile([True, False, False, False], hours)],
        coefficients=a,
    )
    labels = np.repeat(range(hours), 4)
    return Decomposition(Matrix(a, model=model), labels, np.r_[BORDER, BORDER, labels])


def test_an_expansion_plan_is_rounded_from_the_board_s_relaxation(monkeypatch):
    monkeypatch.setattr(method, "_LEVELS_FROM", 0)
    monkeypatch.setattr(subproblem, "_DIVES_FROM", 0)
    monkeypatch.setattr(method.Convergence, "run", lambda *_: pytest.fail("the LP is known"))
    found = expansion_model()
    with Run(threads=1) as run:
        task = Minimisation(found.matrix, run.context.backend())
        ledger = Ledger(task, Gap(1e-4))
        board = local_board("benders", task, ledger, run.context)
        board.given_blocks = task.extended(found)
        board.root_lp()
        BendersStrategy().solve(task.matrix, board, run.context)
    optimum = solved(found.matrix.model)
    assert optimum - 1e-6 <= task.factor * ledger.objective <= 1.1 * optimum


def test_the_forecast_follows_a_gap_that_halves_each_second(monkeypatch):
    found, posted, seconds = expansion_model(), [], iter(range(99))
    stages = two_stage.TwoStage(found.matrix.model, found.row_blocks, found.column_blocks)
    forecast = Forecast(stages, 2.0**-20, posted.append)
    with monkeypatch.context() as patch:
        patch.setattr("time.process_time", lambda: next(seconds))
        for number in range(1, 6):
            forecast.note(2.0**-number)
    assert posted == pytest.approx([18, 17, 16, 15])


@pytest.mark.parametrize(("seed", "search"), [(1164, "tree"), (3136, "repeated")])
def test_what_integer_cuts_have_added_is_not_counted_again_at_a_leaf(seed, search):
    [trial] = trials_of(seed, ["benders"], ENOUGH_SECONDS, options={"benders-master": search})
    assert trial.faults == []
