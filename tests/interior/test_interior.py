"""The strategy alone, against SciPy's solver."""

import pickle
import threading
from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

from decomp_framework import Matrix, Model, read_matrix
from decomp_generate.families import planted_model
from decomp_interior import choosing
from decomp_interior.method.system import System
from decomp_interior.strategy import Interior
from decomp_interior.threads import Threads
from decomp_interior.warm_up import WARM_UPS
from decomp_toolkit.testing.strategies import generators
from interior_models import lp_around, lp_optimum, run_interior, storage
from support import instance


def assert_proved(model, given=None, optimum=None, **settings):
    ledger, remark = run_interior(model, given, **settings)
    optimum = lp_optimum(model) if optimum is None else optimum
    assert (remark, ledger.is_settled) == (None, True)
    values = [ledger.factor * value for value in (ledger.objective, ledger.bound)]
    assert values == pytest.approx([optimum] * 2, rel=2e-6, abs=2e-6)
    return ledger


def random_rows(rng, rows, columns):
    """Eighths, so that the point that an LP is built around keeps its rows exactly."""
    return rng.integers(-24, 25, (rows, columns)) / 8 * (rng.random((rows, columns)) < 0.3)


@given(generators, st.integers(1, 25), st.integers(1, 25))
def test_any_kind_of_row_and_column_gets_its_optimum_and_duals(rng, rows, columns):
    assert_proved(lp_around(random_rows(rng, rows, columns), rng))


@pytest.mark.parametrize("seed", range(5))
def test_dependent_rows_and_a_dense_column_in_other_units(seed):
    rng = np.random.default_rng(seed)
    a = np.column_stack([random_rows(rng, 20, 30), np.ones(20)])
    model = lp_around(np.vstack([a, a[:10], a[:10] - a[10:]]), rng)
    rows, columns = (10.0 ** rng.integers(-3, 4, size) for size in model.shape)
    scaled = Model(
        model.objective * columns,
        *(rows * side for side in (model.row_lower, model.row_upper)),
        *(bound / columns for bound in (model.column_lower, model.column_upper)),
        model.integer,
        model.offset,
        coefficients=rows[:, None] * model.coefficients.toarray() * columns,
    )
    assert_proved(scaled, optimum=lp_optimum(model))


def test_bounds_that_only_stand_for_infinity_do_no_harm():
    model = lp_around(random_rows(rng := np.random.default_rng(0), 20, 30), rng)
    lower, upper = np.maximum(model.column_lower, -1e10), np.minimum(model.column_upper, 1e30)
    assert_proved(replace(model, column_lower=lower, column_upper=upper), optimum=lp_optimum(model))


@pytest.mark.parametrize("name", ["netlib/greenbea.mps.gz", "miplib/dsbmip.mps.gz"])
def test_the_regularisation_yields_where_it_holds_a_residual_up(name):
    """The first has a huge solution, and the second huge duals."""
    model = read_matrix(instance(name)).model
    assert_proved(replace(model, integer=np.zeros_like(model.integer)))


def test_the_duals_are_the_prices():
    model = Model(
        [2, 3], [4, -9], [np.inf, 1], [0, 0], [9, 9], [0, 0], coefficients=[[1, 1], [1, -1]]
    )
    ledger = assert_proved(model)
    np.testing.assert_allclose(ledger.factor * ledger.proof.duals, [2.5, -0.5], atol=1e-5)


def test_hours_are_cut_into_blocks_and_two_threads_repeat_their_answer():
    model = storage(3000)
    first, second = (assert_proved(model, threads=2) for _ in range(2))
    rows, columns, blocks = first.labels["interior"]
    assert blocks == 2
    assert columns[0] == -1
    assert (rows == -1).sum() + (columns == -1).sum() <= 3
    assert (first.best.values == second.best.values).all()


@pytest.mark.parametrize("family", ["flow", "two-stage", "commitment"])
def test_it_factors_by_the_users_blocks(family, monkeypatch):
    monkeypatch.setattr(choosing, "_FEWEST_NODES", 10)
    planted = planted_model(family, 6, 8)
    model = replace(planted.matrix.model, integer=np.zeros(planted.matrix.columns, bool))
    labels = planted.row_blocks, planted.column_blocks
    blocks = type(planted)(Matrix(model.coefficients, model=model), *labels)
    ledger = assert_proved(model, blocks, threads=3)
    assert (ledger.labels["interior"][0] == planted.row_blocks).all()


def test_the_search_is_asked_where_it_pays(monkeypatch):
    """Here no quick cut is allowed, and the search is free."""
    monkeypatch.setattr(choosing, "_FEWEST_NODES", 100)
    monkeypatch.setattr(choosing, "_LIGHT_BORDER", 0)
    monkeypatch.setattr(choosing, "_SEARCH_SECONDS", 0)
    assert assert_proved(storage(200), threads=2).labels["interior"][2] == 4


def test_solving_again_keeps_the_blocks_only_of_the_same_pattern(monkeypatch):
    monkeypatch.setattr(choosing, "_FEWEST_NODES", 100)
    model, cuts, cut = storage(100), [], choosing.cut_by_levels
    memo = pickle.loads(assert_proved(model, threads=2).memos["interior"])
    monkeypatch.setattr(choosing, "cut_by_levels", lambda *given: cuts.append(1) or cut(*given))
    assert_proved(replace(model, objective=model.objective + 1), memo=memo, threads=2)
    assert not cuts
    model.column_upper[5] = 0  # which the presolve removes
    assert_proved(model, memo=memo, threads=2)
    assert cuts


def test_a_hopeless_factor_is_not_begun(monkeypatch):
    monkeypatch.setattr(choosing, "_MOST_FLOPS", 10)
    ledger, remark = run_interior(storage(50))
    assert "too large" in remark
    assert ledger.best is None


@pytest.mark.parametrize("fault", ["infeasible", "unbounded"])
def test_it_soon_gives_up_where_there_is_no_optimum(fault, monkeypatch):
    model, moves, move = storage(50), [], System.move
    if fault == "infeasible":  # less can be bought than is needed
        model.column_upper[1:51] = 1.2
    else:  # it pays to buy, and to store without end
        model.objective[1:51] = -10
    monkeypatch.setattr(System, "move", lambda *given: moves.append(1) or move(*given))
    ledger, remark = run_interior(model)
    assert "infeasible or unbounded" in remark
    assert not ledger.is_solved
    assert len(moves) <= 50


def test_crossed_bounds_are_left_to_the_others():
    model = storage(5)
    model.column_lower[3], model.column_upper[3] = 2, 1
    assert "cross" in run_interior(model)[1]


def test_a_large_mip_gets_its_root_and_a_small_one_is_left_alone():
    model = storage(100, integer=True)
    assert "small" in Interior().unsuitable(Matrix(model.coefficients, model=model))
    large = storage(11_000, integer=True)
    assert Interior().unsuitable(Matrix(large.coefficients, model=large)) is None
    ledger, remark = run_interior(model)
    assert remark == "it has solved the root LP"
    assert ledger.best is None
    root = ledger.shared["root"]
    values = [ledger.factor * value for value in (ledger.bound, root.objective)]
    assert values == pytest.approx([lp_optimum(model)] * 2, rel=3e-6)


def test_a_model_that_the_presolve_solves():
    assert_proved(Model([1, -1], [1], [2], [0, 0], [5, 5], [0, 0], coefficients=sp.eye_array(1, 2)))


def test_threads_keep_to_their_grant_and_pass_on_an_error():
    threads = Threads(4, lambda: 1)
    assert set(threads.map(lambda _: threading.get_ident(), range(50))) == {threading.get_ident()}
    meeting = threading.Barrier(3)
    assert sorted(Threads(3).map(lambda _: meeting.wait(60), range(3))) == [0, 1, 2]
    with pytest.raises(ZeroDivisionError):
        Threads(3).map(lambda number: 1 / number, [3, 2, 1, 0])


def test_the_warm_ups_compile_all_that_a_solve_needs():
    from decomp_interior.factoring import numeric, ordering, symbolic
    from decomp_interior.method import vectors

    for warm_up in WARM_UPS:
        warm_up()
    run_interior(storage(50))
    for module in (numeric, ordering, symbolic, vectors):
        for name, member in vars(module).items():
            assert len(getattr(member, "signatures", [1])) == 1, name
