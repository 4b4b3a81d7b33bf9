import itertools
import subprocess
import sys
from dataclasses import replace

import highspy
import numpy as np
import pytest

from decomp_framework import Context, InputError, Outcome
from decomp_framework.toolkit.models import OBJECTIVE, Product, SpecialParts
from decomp_toolkit.testing import BackendSuite
from decomp_toolkit.testing.small_models import INF, dense_lp, model_of


class TestHighs(BackendSuite):
    name = "highs"


def load(model, **how):
    return Context().backend().load(model, **how)


def test_the_user_s_own_runs_may_have_any_number_of_threads():
    for threads in (2, 3):
        assert load(model_of([[1, 1]], [2, 3], (4, INF))).solve().objective == pytest.approx(8)
        own = highspy.Highs()
        own.silent()
        own.setOptionValue("threads", threads)
        own.addVariable(lb=1, obj=1)
        own.run()
        assert own.getModelStatus() == highspy.HighsModelStatus.kOptimal


def test_an_objective_that_is_not_linear_is_refused():
    special = SpecialParts(products={OBJECTIVE: [Product(0, 0, -1.0)]})
    with pytest.raises(InputError, match="HiGHS cannot take this model: its objective"):
        load(model_of([[1]], [1], (0, 3), special=special))


def test_an_lp_that_the_primal_simplex_method_gives_up_is_solved():
    entries = [[3, -3, 1, -3, -2, 3], [4, -3, -2, 2, 3, 3], [-3, -2, 0, 3, -1, -2]]
    sides = [-6, -8, -INF], [1, -2, INF]
    model = model_of(entries, [-1, 5, -4, 3, -3, 5], sides, (-1, 1))
    assert load(model, repeated=True).solve().objective == pytest.approx(-59 / 3)


@pytest.mark.skipif(highspy.HIGHS_VERSION_MINOR < 16, reason="it only solves anew")
@pytest.mark.parametrize("sign", [1, -1])
def test_a_crossover_spares_the_simplex_method_its_work(sign):
    model = dense_lp(40)
    model = replace(model, objective=sign * model.objective, maximize=model.maximize == (sign > 0))
    interior = load(model)
    interior.tune(lp_method="interior")
    near, cold = interior.solve(), load(model).solve()
    found = load(model).crossover(near.values, near.duals)
    assert found.objective == pytest.approx(cold.objective, rel=1e-9)
    assert found.duals == pytest.approx(cold.duals, abs=1e-7)
    assert found.iterations < cold.iterations / 10


def test_a_crossover_can_be_stopped_and_checks_its_input():
    model, calls = dense_lp(40), itertools.count()
    solver, middle = load(model), np.full(model.shape[1], 0.1)
    assert solver.crossover(middle, None, stopped=lambda: next(calls) > 1).outcome is Outcome.LIMIT
    assert solver.solve().outcome is Outcome.OPTIMAL
    with pytest.raises(InputError, match="its number of values"):
        solver.crossover(middle[1:], None)


def test_the_first_solve_of_a_program_prints_no_banner():
    pytest.importorskip("highspy_extras")
    program = """
from decomp_framework import Context
from decomp_toolkit.testing.small_models import dense_lp
solver = Context().backend().load(dense_lp(9))
solver.tune(lp_method="interior")
print(len(solver.solve().duals))
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("9\n", "")
