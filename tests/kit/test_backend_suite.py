"""The back ends' suite passes one that knows only the abstract methods, and fails faulty ones."""

import math
from dataclasses import replace

import pytest

from block_mips import bin_packing
from decomp_framework import Backend, Capability, Outcome, Solver, decompose, register
from decomp_highs.backend import Highs
from decomp_toolkit.testing import BackendSuite

pytestmark = pytest.mark.usefixtures("own_registry")


class PlainSolver(Solver):
    def __init__(self, inner):
        self.inner = inner

    def set_costs(self, costs, offset=None):
        self.inner.set_costs(costs, offset)

    def set_bounds(self, columns, lower, upper):
        self.inner.set_bounds(columns, lower, upper)

    def add_rows(self, coefficients, lower, upper):
        self.inner.add_rows(coefficients, lower, upper)

    def add_columns(self, coefficients, costs, lower, upper):
        self.inner.add_columns(coefficients, costs, lower, upper)

    def remove_columns(self, columns):
        self.inner.remove_columns(columns)

    def solve(self, seconds=math.inf, **limits):
        return self.inner.solve(seconds, **limits)


class Plain(Backend):
    """All that the first release asked for."""

    name, label, solver_class = "plain", "Plain", PlainSolver

    def load(self, model, *, relaxed=False, repeated=False, precise=False, seed=0):
        inner = Highs().load(model, relaxed=relaxed, repeated=repeated, precise=precise, seed=seed)
        return self.solver_class(inner)


class TestPlain(BackendSuite):
    name = "plain"

    @pytest.fixture(autouse=True)
    def _registered(self, own_registry):
        register(Plain)


def test_a_plain_back_end_serves_dantzig_wolfe():
    register(Plain)
    matrix = bin_packing([6, 6, 6, 6, 5], 10, 6).matrix
    result = decompose(matrix, purpose="dantzig-wolfe", backend="plain", threads=1)
    assert result.objective_bound.value == pytest.approx(5, abs=1e-4)


def answering(change):
    return {"solve": lambda self, *given, **limits: change(self.inner.solve(*given, **limits))}


def ignoring(limit):
    def solve(self, seconds=math.inf, **limits):
        return self.inner.solve(min(seconds, 0.2), **(limits | {limit: None}))

    return {"solve": solve}


def bound_from_the_point(found):
    return replace(found, bound=found.objective or math.inf)


FAULTS = {
    "duals of the wrong sign": (
        answering(lambda found: replace(found, duals=-found.duals)),
        ("test_an_lp_s_duals_prove_its_optimum", 1),
    ),
    "the best point as the bound at a limit": (
        answering(bound_from_the_point),
        ("test_a_limit_is_no_proof", {"seconds": 0}, 1),
    ),
    "infeasible called unbounded": (
        answering(lambda found: replace(found, outcome=Outcome.UNBOUNDED)),
        ("test_infeasible_is_told_from_unbounded", True, 1),
    ),
    "a ray that points backwards": (
        answering(lambda found: replace(found, ray=-found.ray)),
        ("test_a_ray_improves_without_end", False, -1),
    ),
    "no cutoff": (
        ignoring("cutoff"),
        ("test_a_mip_agrees_with_enumeration_also_under_a_cutoff", 0),
    ),
    "no stopping": (ignoring("stopped"), ("test_a_running_solve_can_be_stopped",)),
    "no start": (ignoring("start"), ("test_a_start_is_used", 1)),
    "a lost offset": (
        {"set_costs": lambda self, costs, offset=None: self.inner.set_costs(costs, offset or 0)},
        ("test_follows_each_kind_of_change", False, 0),
    ),
    "lost rows": (
        {"add_rows": lambda self, *rows: None},
        ("test_recovers_from_infeasible_and_unbounded", True),
    ),
    "lazy rows that are never asked for": (
        {"enforce": lambda self, separate: None},
        ("test_lazy_rows_count_as_if_they_were_in_the_model", 0),
    ),
    "a declared part that is left out": (
        {},
        ("test_a_special_part_is_kept_also_after_changes", Capability.INDICATORS, 0),
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_the_suite_catches(fault):
    methods, (test, *arguments) = FAULTS[fault]

    @register
    class Faulty(Plain):
        capabilities, solver_class = frozenset(Capability), type("Faulty", (PlainSolver,), methods)

    with pytest.raises(AssertionError):
        getattr(TestPlain(), test)(*arguments)
