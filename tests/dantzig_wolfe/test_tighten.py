"""`decomp tighten`: no feasible point is lost, and the copy has the bound that is reported."""

import json
import os

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from block_mips import INF, bin_packing, cases, hull_bound, mip, points_of, solved, with_costs
from decomp_dantzig_wolfe import tighten
from decomp_dantzig_wolfe.tightening.cuts import RANGE, Cut, tidied
from decomp_framework import InputError, decompose, read_matrix
from decomp_framework.toolkit.files import write_matrix
from support import decomp, instance, invoke

PACKING = bin_packing([34, 35, 36, 37, 38, 39, 40], 100, 5)


def forced(case, **more):
    return tighten(case.matrix, case.decomposition, always=True, threads=1, **more)


def cuts_of(tight):
    model = tight.matrix.model
    first = tight.matrix.rows - tight.cuts
    return model.coefficients.toarray()[first:], model.row_lower[first:]


@settings(max_examples=50)
@given(cases())
def test_no_point_is_cut_off_and_the_lp_has_the_reported_bound(case):
    tight = forced(case)
    rows, sides = cuts_of(tight)
    assert (points_of(case.model) @ rows.T >= sides).all()
    assert solved(tight.matrix.model, relaxed=True) == pytest.approx(tight.bound, abs=1e-6)
    assert tight.bound == pytest.approx(hull_bound(case), abs=1e-3)


@settings(max_examples=60)
@given(cases(), st.integers(0, 2**32))
def test_costs_of_very_different_sizes_give_valid_cuts_and_a_valid_bound(case, seed):
    powers = np.random.default_rng(seed).integers(-7, 8, case.matrix.columns)
    case = with_costs(case, case.model.objective * 10.0**powers)
    tight, points = forced(case), points_of(case.model)
    rows, sides = cuts_of(tight)
    assert (points @ rows.T >= sides).all()
    least = (case.sign * points @ case.model.objective).min()
    bound = case.sign * (tight.result.objective_bound.value - case.model.offset)
    assert bound <= least + 1e-9 * (abs(least) + 1) + 1e-13 * abs(case.model.objective).max()


def test_the_reported_bounds_are_those_of_fractional_bounds_on_integer_columns():
    matrix = mip([[5, 4, 0]], [6, 5, 1], -INF, 7, [1, 1, 2.5], maximize=True)
    tight = tighten(matrix, always=True, threads=1)
    assert (tight.lp_bound, tight.bound, tight.stopped) == (pytest.approx(11.1), 8.5, None)


@settings(max_examples=15)
@given(cases(mixed=True))
def test_cuts_on_continuous_columns_are_valid(case):
    tight = forced(case)
    for row, side in zip(*cuts_of(tight), strict=True):
        assert solved(case.model, costs=row) >= side - 1e-5
    assert solved(tight.matrix.model) == pytest.approx(solved(case.model), abs=1e-5)


@settings(max_examples=100)
@given(st.lists(st.tuples(st.floats(-9, 9), st.integers(-12, 9)), min_size=3, max_size=3))
def test_tidying_keeps_a_cut_valid_and_its_range_modest(parts):
    block = mip([[1, 1, 1]], [0] * 3, -INF, 4, [1, 3, 2], lowest=[0, -2, 1]).model
    coefficients, points = np.array([a * 10.0**power for a, power in parts]), points_of(block)
    if cut := tidied(Cut(coefficients, (points @ coefficients).min()), block):
        sizes = abs(cut.coefficients[cut.coefficients != 0])
        assert (points @ cut.coefficients >= cut.side).all()
        assert sizes.max() <= RANGE * sizes.min() * 1.001


def test_a_tiny_coefficient_of_an_unbounded_column_is_raised_and_not_dropped():
    block = mip([[1, 1]], [0, 0], 1, INF, INF, integer=False).model
    cut = tidied(Cut(np.array([10, 1e-9]), 1e-9), block)
    assert cut.coefficients.tolist() == [10, 10 / RANGE]


def test_a_cut_on_integers_gets_whole_coefficients_and_is_rounded_up():
    block = mip([[1, 1]], [0, 0], 1, INF, 5).model
    cut = tidied(Cut(np.array([2 / 3, 4 / 3]), 0.7), block)
    assert (cut.coefficients.tolist(), cut.side) == ([1, 2], 2)
    assert tidied(Cut(np.array([2 / 3, 4 / 3]), 2 / 3 + 1e-12), block).side == 1


@pytest.mark.parametrize("name", ["tight.mps", "tight.lp"])
def test_the_command_writes_the_same_columns_and_named_rows(tmp_path, name):
    model, copy = tmp_path / "bins.mps", tmp_path / name
    write_matrix(PACKING.matrix, model)
    said = json.loads(invoke("tighten", model, "-o", copy, "--always", "--json").stdout)
    plain, tight = read_matrix(model), read_matrix(copy)
    assert list(tight.column_names) == list(plain.column_names)
    assert list(tight.row_names) == [*plain.row_names, *(f"dw_cut_block_{b}" for b in range(5))]
    assert (said["lp_bound"], said["bound"]) == pytest.approx((2.59, 3.5))
    assert solved(tight.model, relaxed=True) == pytest.approx(3.5)
    assert solved(tight.model) == pytest.approx(4, abs=1e-9)


def test_a_model_that_the_solver_finishes_at_once_is_written_unchanged(tmp_path):
    model, copy = tmp_path / "easy.mps", tmp_path / "copy.mps"
    write_matrix(mip([[3, 4, 0, 0], [0, 0, 3, 5]], [-4, -5, -2, -3], -INF, 6, 1), model)
    said = invoke("tighten", model, "-o", copy).stdout
    assert "No cuts were added: HiGHS solves this model without branching" in said
    assert copy.read_text().splitlines()[1:] == model.read_text().splitlines()[1:]


def test_a_quadratic_row_is_kept_as_it_is(tmp_path):
    model, copy = tmp_path / "round.lp", tmp_path / "copy.lp"
    model.write_text("Minimize\nobj: x\nSubject To\na: x + [ y ^2 ] <= 4\nb: u >= 1\nEnd\n")
    assert "not linear" in invoke("tighten", model, "-o", copy).stdout
    assert read_matrix(copy).model.special.products == read_matrix(model).model.special.products


def test_a_run_without_time_still_gives_the_model():
    tight = tighten(PACKING.matrix, time_limit=1e-9)
    assert solved(tight.matrix.model) == pytest.approx(4)


@pytest.mark.parametrize(("output", "words"), [("bins.dec", ".mps or .lp"), ("bins.mps", "input")])
def test_a_wrong_output_is_refused(tmp_path, output, words):
    write_matrix(PACKING.matrix, tmp_path / "bins.mps")
    with pytest.raises(InputError, match=words):
        invoke("tighten", tmp_path / "bins.mps", "-o", tmp_path / output)


def live_pyomo():
    model = pyo.ConcreteModel()
    model.put = pyo.Var(range(5), range(4), domain=pyo.Binary)
    model.used = pyo.Var(range(4), domain=pyo.Binary)
    model.once = pyo.Constraint(range(5), rule=lambda m, item: sum(m.put[item, :]) == 1)
    model.fits = pyo.Constraint(range(4), rule=lambda m, b: 34 * sum(m.put[:, b]) <= 99 * m.used[b])
    model.bins = pyo.Objective(expr=sum(model.used[:]))
    return model


def live_highs():
    model = highspy.Highs()
    model.silent()
    put, used = model.addBinaries(5, 4), model.addBinaries(4, obj=1)
    model.addConstrs(put[item].sum() == 1 for item in range(5))
    model.addConstrs(34 * put[:, b].sum() <= 99 * used[b] for b in range(4))
    return model


@pytest.mark.parametrize("build", [live_pyomo, live_highs])
def test_a_live_model_gets_the_cuts_only_on_request_and_only_once(build):
    model = build()
    tight = tighten(model, always=True, threads=1)
    assert read_matrix(model).rows == 9
    tight.add_to(model)
    assert solved(read_matrix(model).model, relaxed=True) == pytest.approx(2.5)
    with pytest.raises(InputError, match="has changed"):
        tight.add_to(model)
    with pytest.raises(InputError, match="Pyomo model or a Highs object"):
        tight.add_to("model.mps")


def test_a_limit_that_ends_the_reading_is_a_clear_error(tmp_path):
    silent, never_written = os.pipe()
    done = decomp("tighten", "-", "-o", tmp_path / "t.mps", "--time-limit", 0.1, stdin=silent)
    for end in (silent, never_written):
        os.close(end)
    assert done.returncode == 2
    assert done.stderr.startswith("Error: The time limit ended the reading")


def test_a_stopped_run_does_not_blame_the_blocks():
    tight = tighten(PACKING.matrix, PACKING.decomposition, time_limit=0)
    assert tight.message == "No cuts were added: the run was cut short (time limit)."


def test_it_searches_by_the_measure_of_a_plain_run():
    matrix = bin_packing([3, 4, 5, 6, 7, 4], 10, 4).matrix
    tried = tighten(matrix, always=True, effort="fast", threads=1).result
    assert tried.problem.measure.name == decompose(matrix).problem.measure.name


def test_it_takes_the_own_blocks_of_a_model_that_also_falls_apart_without_a_border():
    tight = tighten(instance("expert/retail27.mps.gz"), always=True, effort="fast")
    assert (tight.result.decomposition.blocks, tight.bound) == (258, pytest.approx(877.961))
