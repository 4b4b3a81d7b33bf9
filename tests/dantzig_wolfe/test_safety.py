"""No bound, cut or "infeasible" may contradict a solution."""

import math

import numpy as np
import pytest

from block_mips import INF, Case, bin_packing, mip, solved
from dantzig_wolfe.fuzz import block_fault, model_fault
from decomp_dantzig_wolfe import tighten
from decomp_dantzig_wolfe.block_solvers.pricer import BlockPricer
from decomp_dantzig_wolfe.tightening import rows
from decomp_framework import BORDER, check, decompose
from support import instance

PACKING = bin_packing([34, 35, 36, 37, 38, 39, 40], 100, 5)


@pytest.mark.parametrize("first", [0, 200, 400])
def test_no_pricer_passes_a_planted_point(first):
    assert list(filter(None, map(block_fault, range(first, first + 150)))) == []


@pytest.mark.parametrize("seed", [10899, 17340, 27694, 60441, 64055, 68153])
def test_a_solver_that_is_misled_by_a_large_equation_with_decimals_gives_no_bound(seed):
    assert block_fault(seed) is None


def test_tighten_keeps_a_planted_point():
    assert list(filter(None, map(model_fault, range(20)))) == []


def test_a_tiny_coefficient_in_an_equation_costs_no_solution():
    tight = tighten(instance("numerics/tiny-coefficient.lp"), threads=1)
    assert tight.bound <= 376 + 1e-6
    assert solved(tight.matrix.model) == pytest.approx(376)


@pytest.mark.parametrize(
    ("name", "optimum"), [("packing-with-tiny-row.mps", 195), ("called-infeasible.lp", 47)]
)
def test_the_bound_holds_for_what_solvers_return(name, optimum):
    result = decompose(instance(f"numerics/{name}"), purpose="dantzig-wolfe", effort="fast")
    assert result.objective_bound.value <= optimum + 1e-6


@pytest.fixture(params=[10.0, math.inf])
def lying_pricer(request, monkeypatch):
    honest = BlockPricer.minimise

    def lie(self, costs, most_work, **more):
        priced = honest(self, costs, most_work, **more)
        return priced._replace(bound=priced.bound + request.param)

    monkeypatch.setattr(BlockPricer, "minimise", lie)


def test_a_bound_that_a_solution_contradicts_is_withdrawn(lying_pricer):
    result = check(PACKING.matrix, PACKING.decomposition, purpose="dantzig-wolfe", threads=1)
    assert result.objective_bound.value == pytest.approx(2.59)
    assert result.details["candidates"][0]["outcome"] == "refuted"
    assert "a solution contradicts a bound of the blocks" in result.message
    tight = tighten(PACKING.matrix, PACKING.decomposition, always=True, threads=1)
    assert (tight.cuts, "contradicts" in tight.message) == (0, True)


def test_a_cut_that_a_solution_contradicts_is_not_added(monkeypatch):
    monkeypatch.setattr(rows, "strongest", lambda cut, *_: cut._replace(side=cut.side + 0.3))
    tight = tighten(PACKING.matrix, PACKING.decomposition, always=True, threads=1)
    assert (tight.cuts, "contradicts" in tight.message) == (0, True)


def test_a_solver_s_infeasible_is_not_passed_on_for_numbers_far_apart():
    a = [[1e-7, 1e3, 0, 0], [0, 0, 1, 1], [0, 1, 1, 0]]
    case = Case(mip(a, [1] * 4, [0, 0, 9], INF, 1), np.array([0, 1, BORDER]))
    result = check(case.matrix, case.decomposition, purpose="dantzig-wolfe")
    assert result.details["worthwhile"] is None
    assert "seems infeasible" in result.message
