import highspy
import pytest

from decomp_framework import Context, InputError
from decomp_framework.toolkit.models import OBJECTIVE, Product, SpecialParts
from decomp_toolkit.testing import BackendSuite
from decomp_toolkit.testing.small_models import INF, model_of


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
