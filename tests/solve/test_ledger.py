"""What the run's board believes, whatever is posted to it."""

import numpy as np
import pytest

from block_mips import INF, mip
from decomp_framework import Context, Cuts
from decomp_solve.ending import answer_so_far
from decomp_solve.gaps import Gap
from decomp_solve.minimisation import Minimisation
from decomp_solve.race.alone import local_board
from decomp_solve.race.ledger import Ledger
from decomp_solve.race.messages import Bound, Duals, Labels, Limits, Point, Ray

COVER = mip([[1, 1, 0], [0, 1, 1]], [2, 3, 2], 1, INF, 1)
DIET = mip([[1, 1]], [2, 3], 4, INF, INF, integer=False)


def task_of(matrix):
    return Minimisation(matrix, Context().backend())


def ledger_of(matrix, **keywords):
    return Ledger(task_of(matrix), Gap(1e-6), **keywords)


def point(*values, **keywords):
    return Point(np.array(values, float), **keywords)


def test_a_point_is_clipped_before_it_is_priced():
    ledger = ledger_of(mip([[1, 1]], [1, 1e9], 400, INF, INF, integer=False))
    ledger.take("a", Bound(400))
    ledger.take("b", point(400.0000005, -4.5e-7))
    assert (ledger.objective, ledger.bound) == (400.0000005, 400)


def test_a_point_that_misses_a_row_with_large_terms_is_no_solution_and_refutes_nothing():
    ledger = ledger_of(mip([[1, -1, 1]], [0, 0, 100], 600, INF, INF, integer=False))
    ledger.take("a", Bound(1.0))
    ledger.take("b", point(1e9, 1e9, 0))
    assert (ledger.best, ledger.bound, ledger.near_miss.violation) == (
        *(None, 1.0, pytest.approx(600)),
    )


@pytest.mark.parametrize("values", [[1.0], [np.nan, 1, 1], [0, 0, 0]])
def test_what_is_no_point_of_the_model_changes_nothing(values):
    ledger = ledger_of(COVER)
    assert ledger.take("a", point(*values)) == {}
    assert (ledger.best, ledger.near_miss) == (None, None)


def test_a_refuted_strategy_loses_all_its_bounds_and_the_others_keep_theirs():
    ledger = ledger_of(COVER)
    ledger.take("sound", Bound(2))
    ledger.take("bold", Bound(5))
    assert ledger.take("finder", point(1, 0, 1))["bound"] == 2
    ledger.take("bold", Bound(3))
    assert (ledger.bound, ledger.bound_by) == (2, "sound")
    assert [step.bound for step in ledger.steps] == [2, 2]


@pytest.mark.parametrize(
    "loan", [Cuts(np.eye(3)[[0]], np.ones(1), 3.5), Limits(np.eye(3)[0], np.ones(3), 3.5)]
)
def test_a_refuted_loan_is_recalled_with_every_bound_that_may_rest_on_it(loan):
    ledger = ledger_of(COVER)
    ledger.take("plain", Bound(2))
    ledger.take("lender", loan)
    ledger.take("plain", Bound(3, is_borrowed=True))
    news = ledger.take("finder", point(0, 1, 0))
    assert news["lent_cuts" if isinstance(loan, Cuts) else "lent_limits"] is None
    ledger.take("plain", Bound(3, is_borrowed=True))
    assert (ledger.bound, ledger.is_settled) == (2, False)
    ledger.take("plain", Bound(3))
    assert ledger.is_settled


@pytest.mark.parametrize(("dual", "bound"), [(2, 8), (1, 4), (2.5, -INF), (-1, 0)])
def test_the_board_computes_the_bound_of_duals_itself(dual, bound):
    ledger = ledger_of(DIET)
    ledger.take("a", Duals(np.array([dual], float), None))
    assert ledger.bound == pytest.approx(bound)


def test_an_lp_that_wants_duals_is_not_settled_by_a_claim():
    ledger = ledger_of(DIET, wants_duals=True)
    ledger.take("a", point(4, 0))
    assert "bound" not in ledger.take("a", Bound(8))
    assert (ledger.is_solved, ledger.is_settled) == (True, False)
    ledger.take("b", Duals(np.array([2.0]), None))
    assert ledger.is_settled


def test_a_point_that_earns_from_the_tolerance_does_not_pass_a_proved_bound():
    ledger = ledger_of(mip([[1]], [1e9], 1e-6, INF, 1, lowest=-1, integer=False))
    ledger.take("a", point(1e-7, duals=np.array([1e9])))
    assert (ledger.best, ledger.bound) == (None, pytest.approx(1000))


def test_a_ray_counts_only_if_it_holds_and_there_is_a_solution():
    matrix = mip([[1, -1]], [-1, 0], -INF, 1, INF, integer=False)
    task = task_of(matrix)
    ledger, statuses = Ledger(task, Gap(0)), []
    for finding in (Ray(np.ones(2)), point(0, 0), Ray(np.array([1.0, 0])), Ray(np.ones(2))):
        ledger.take("a", finding)
        statuses.append(answer_so_far(matrix, task, ledger, 0).status)
    assert statuses == ["unknown", "feasible", "feasible", "unbounded"]


def test_blocks_reach_the_others_once_they_have_raised_the_bound():
    ledger, labels = ledger_of(COVER), Labels(np.arange(2), np.array([0, -1, 1]), 2)
    assert ledger.take("a", labels) == {}
    assert ledger.take("a", Bound(2))["shared_blocks"] is labels


def test_a_leak_through_a_big_m_is_repaired():
    matrix = mip([[1, 0, -1e7], [1, 1, 0]], [0, 1, 9], [-INF, 0.5], [0, INF], 1, integer=[0, 0, 1])
    task = task_of(matrix)
    ledger = Ledger(task, Gap(1e-4))
    assert local_board("a", task, ledger, Context()).post_solution([0.5, 0, 5e-8])
    assert ledger.best.values.tolist() == [0, 0.5, 0]


def test_the_root_lp_is_solved_once_and_gives_its_bound():
    task = task_of(COVER)
    ledger = Ledger(task, Gap(1e-4))
    first = local_board("a", task, ledger, Context()).root_lp()
    assert local_board("b", task, ledger, Context()).root_lp() is first
    assert (ledger.bound, ledger.bound_by) == (3, "a")
