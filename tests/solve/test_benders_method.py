"""The `benders` strategy alone, against a second solver on the whole model."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from block_mips import INF, solved
from decomp_framework import Decomposition, Matrix
from decomp_generate.families import planted_model
from decomp_solve import solve
from decomp_toolkit.reductions.presolving import Presolved
from formats.smps_samples import CORE, PROFIT, SCENARIOS, TIME
from solve.models import (
    assert_optimal,
    assert_true,
    changed,
    loose_model,
    status_by_scipy,
    two_stage,
)
from support import instance

seeds = st.integers(0, 2**32)


def by_benders(found, **options):
    return solve(
        found.matrix, found, strategies="benders", threads=1, options=options, time_limit=60
    )


def assert_priced(answer, model):
    """The duals' own objective meets the solution's, by a sum that the product has no part in."""
    sign = -1 if model.maximize else 1
    duals = sign * answer.duals
    reduced = sign * model.objective - duals @ model.coefficients
    total = sign * model.offset
    for prices, lower, upper in (
        (duals, model.row_lower, model.row_upper),
        (reduced, model.column_lower, model.column_upper),
    ):
        counted = abs(prices) > 1e-9
        total += prices[counted] @ np.where(prices > 0, lower, upper)[counted]
    assert sign * total == pytest.approx(answer.objective, rel=2e-6, abs=2e-6)


@settings(max_examples=30)
@given(seeds, st.booleans())
def test_an_lp_is_solved_without_complete_recourse_and_with_budgets(seed, linking_row):
    found = two_stage(seed, linking_row=linking_row)
    answer = by_benders(found)
    assert_optimal(answer, found.matrix.model)
    assert_priced(answer, found.matrix.model)


@settings(max_examples=24)
@given(seeds, st.sampled_from(["tree", "repeated"]), st.sampled_from(["binary", "integer"]))
def test_an_integer_master_is_solved(seed, search, master):
    found = two_stage(seed, master=master, linking_row=seed % 3 == 0)
    assert_optimal(by_benders(found, **{"benders-master": search}), found.matrix.model)


@settings(max_examples=16)
@given(seeds, st.sampled_from(["tree", "repeated"]))
def test_integer_scenarios_under_a_binary_master_are_solved(seed, search):
    found = two_stage(seed, master="binary", recourse="integer")
    assert_optimal(by_benders(found, **{"benders-master": search}), found.matrix.model)


@settings(max_examples=12)
@given(seeds, st.sampled_from(["continuous", "integer"]))
def test_integer_scenarios_under_another_master_get_a_valid_bound(seed, master):
    found = two_stage(seed, master=master, recourse="integer")
    answer, model = by_benders(found), found.matrix.model
    assert_true(answer, model, solved(model))
    assert answer.bound is not None


@settings(max_examples=15)
@given(seeds)
def test_free_columns_and_impossible_rows_get_no_false_answer(seed):
    found, random = two_stage(seed), np.random.default_rng(seed)
    model = found.matrix.model
    shift = random.integers(0, 2, model.shape[0]) * random.choice([0, 9])
    found = changed(
        found,
        column_lower=np.where(random.random(model.shape[1]) < 0.15, -INF, 0),
        column_upper=np.where(random.random(model.shape[1]) < 0.4, INF, model.column_upper),
        row_lower=model.row_lower + shift,
        row_upper=model.row_upper + shift,
    )
    answer, status = by_benders(found), status_by_scipy(found.matrix.model)
    if status == "optimal":
        assert_optimal(answer, found.matrix.model)
    else:
        assert (answer.status, answer.bound) == (status, None)


def test_many_small_scenarios_are_found_and_grouped():
    matrix = planted_model("two-stage", 150, 6).matrix
    answer = solve(matrix, strategies="benders")
    assert_optimal(answer, matrix.model)
    assert answer.decomposition.blocks == 150


@pytest.mark.parametrize("name", ["objective-row", "infinite-side", "emission-cap"])
def test_structure_that_a_file_hides_is_solved_on_the_user_s_columns(name):
    answer = solve(instance(f"linked/{name}.lp"), strategies="benders")
    assert_optimal(answer, answer.matrix.model)
    if not answer.matrix.model.integer.any():
        assert_priced(answer, answer.matrix.model)


def test_the_stages_of_an_smps_file_serve_a_master_with_general_integers(tmp_path):
    bounds = "".join(f" UI quota     sow_{crop}     1000\n" for crop in "wcb")
    core = CORE.replace("land      500 ", "land      500.5").replace("ENDATA", f"{bounds}ENDATA")
    for suffix, text in (("cor", core), ("tim", TIME), ("sto", SCENARIOS)):
        (tmp_path / f"farm.{suffix}").write_text(text)
    answer = solve(tmp_path / "farm.cor", strategies="benders", threads=1)
    assert_optimal(answer, answer.matrix.model, -PROFIT)
    assert answer.decomposition.blocks == 3


def test_an_energy_model_is_solved_by_level_steps(monkeypatch):
    from decomp_benders.choosing import measuring
    from decomp_benders.engine import method
    from decomp_framework import decompose

    monkeypatch.setattr(method, "_LEVELS_FROM", 0)
    monkeypatch.setitem(measuring._SECONDS, "normal", INF)
    result = decompose(instance("linked/emission-cap.lp"), purpose="benders")
    assert "solved the model" in result.message
    optimum = solved(result.problem.matrix.model)
    assert result.details["candidates"][0]["bound"] == pytest.approx(optimum, rel=1e-4)


@settings(max_examples=80)
@given(seeds)
def test_presolve_keeps_the_optimum_and_maps_the_solution_back(seed):
    model = loose_model(seed).model
    if model.shape[0]:
        ties = np.random.default_rng(seed).permutation([1, -1, 0, 0, 0])[: model.shape[1]]
        model = Matrix(model.coefficients, model=model).with_rows([ties], [0], [0], ["tie"]).model
    presolved = Presolved(model)
    rest, status = presolved.model, status_by_scipy(model)
    if not rest.shape[1]:
        is_feasible = (rest.row_lower <= 1e-9).all() and (rest.row_upper >= -1e-9).all()
        assert status == ("optimal" if is_feasible else "infeasible")
        values = np.zeros(0)
    else:
        assert status_by_scipy(rest) == status
        values = solve(Matrix(rest.coefficients, model=rest), strategies="plain").values
    if status == "optimal" and model.shape[0]:
        x = presolved.restored(values)
        assert model.objective @ x + model.offset == pytest.approx(solved(model), abs=1e-5)
        activity = model.coefficients @ x
        assert (model.row_lower - 1e-5 <= activity).all() and (
            activity <= model.row_upper + 1e-5
        ).all()


def test_solving_again_keeps_the_stages_that_were_given_the_first_time():
    """A search would find each of the six scenarios, not these three pairs."""
    sites = planted_model("two-stage", 6, 12)
    labels = (
        np.where(each < 0, each, each // 2) for each in (sites.row_blocks, sites.column_blocks)
    )
    first = by_benders(Decomposition(sites.matrix, *labels))
    model = replace(sites.matrix.model, objective=sites.matrix.model.objective + 1)
    names = {"row_names": sites.matrix.row_names, "column_names": sites.matrix.column_names}
    changed_costs = Matrix(model.coefficients, model=model, **names)
    again = solve(changed_costs, start=first, strategies="benders", threads=1)
    assert again.objective == pytest.approx(solved(model), rel=1e-4)
    assert again.decomposition.blocks == 3
