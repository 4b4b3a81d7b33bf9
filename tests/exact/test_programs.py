"""The integer programs: their options, their Pyomo models and what they refuse."""

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest
import scipy.sparse as sp
from hypothesis import given

from decomp_exact import assignment_model, borndoerfer_model, decomposition_of
from decomp_exact.models import set_start
from decomp_framework import Decomposition, InputError, decompose, make_problem
from support import decomp, requests

# A cycle through twelve lines: two blocks need a border of two.
RING = np.eye(6) + np.roll(np.eye(6), 1, axis=1)
ONLY_MOST_ROWS = {"form": "bordered", "load": "loose", "allow_empty_blocks": True, "max_rows": 3}


@given(requests(6, 6))
def test_the_relaxation_is_zero_when_the_average_load_is_allowed(request_):
    dense, keywords = request_
    blocks, (rows, columns) = keywords["blocks"], dense.shape
    result = decompose(
        dense, method="assignment", refine="none", options={"relax": True}, **keywords
    )
    if rows <= blocks * keywords["max_rows"] and columns <= blocks * keywords["max_columns"]:
        assert result.details["lp_bound"] == pytest.approx(0, abs=1e-7)
    else:
        assert result.status == "infeasible" or result.details["lp_bound"] > 0.99


@pytest.mark.parametrize("solver", ["highs", "appsi_highs"])
def test_the_relaxation_counts_lines_without_room(solver):
    options = {"relax": "true", "solver": solver}
    result = decompose(RING, 2, method="assignment", max_rows=1, refine="none", options=options)
    assert result.details["lp_bound"] == pytest.approx(4)
    assert (result.status, result.lower_bound) == ("not_found", 4)
    assert "LP relaxation" in result.message


@pytest.mark.parametrize("solver", ["appsi_highs", "glpk", "cbc"])
def test_another_solver(solver):
    if not pyo.SolverFactory(solver).available(exception_flag=False):
        pytest.skip(f"{solver} is not installed")
    keywords = {"method": "assignment", "options": {"solver": solver}, "time_limit": 600}
    for refine in ("none", None):
        result = decompose(RING, 2, load="loose", refine=refine, **keywords)
        assert (result.status, result.border_size) == ("optimal", 2)
    assert decompose(np.ones((3, 3)), 2, refine="none", **keywords).status == "infeasible"


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ({"solver": "nonesuch"}, "'nonesuch' is not one that Pyomo knows"),
        ({"solver": "baron"}, "'baron' is not installed"),
        ({"symmetry": "both"}, "Known: columns, none, rows"),
        ({"write-model": "model.txt"}, ".lp or .mps"),
        ({"write-model": "no/such/folder/model.lp"}, "Cannot write"),
        ({"border-size": 2}, "needs --method fixed-cost"),
    ],
)
def test_bad_options(option, words):
    with pytest.raises(InputError, match=words):
        decompose(np.eye(4), 2, method="assignment", options=option)


@pytest.mark.parametrize("size", ["-1", "1.5", "few"])
def test_a_bad_border_size(size):
    with pytest.raises(InputError, match="whole number from 0"):
        decompose(RING, 2, method="fixed-cost", options={"border-size": size})


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("method", ["assignment", "borndoerfer"])
def test_a_written_model_has_the_same_optimum(tmp_path, method, suffix):
    path = tmp_path / f"model{suffix}"
    result = decompose(RING, 2, method=method, options={"write-model": path}, **ONLY_MOST_ROWS)
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    assert highs.getInfo().objective_function_value == pytest.approx(2)
    assert (result.status, result.border_size) == ("optimal", 2)


def test_the_model_replaces_only_its_like(tmp_path):
    source, model = tmp_path / "mine.lp", tmp_path / "model.mps"
    text = "Minimize\n x + y\nSubject To\n a: x >= 1\n b: y >= 1\nEnd\n"
    source.write_text(text)
    run = decomp("run", source, "-k", 2, "--method=assignment", f"--option=write-model={source}")
    assert (run.returncode, source.read_text()) == (2, text)
    assert "would overwrite" in run.stderr
    for symmetry in ("none", "rows"):
        options = {"write-model": model, "symmetry": symmetry}
        decompose(source, 2, method="assignment", options=options)
        assert ("block_order" in model.read_text()) == (symmetry == "rows")


@pytest.mark.parametrize("build", [assignment_model, borndoerfer_model])
def test_a_constraint_of_ones_own(build):
    problem = make_problem(RING, 2, **ONLY_MOST_ROWS)
    model = build(problem)
    with pytest.raises(InputError, match="Solve it first"):
        decomposition_of(model, problem)
    model.pinned = pyo.Constraint(expr=sum(model.border_row[row] for row in (0, 1, 2)) == 3)
    pyo.SolverFactory("appsi_highs").solve(model)
    found = decomposition_of(model, problem)
    assert list(found.border_rows) == [0, 1, 2]
    assert not problem.violation(found)


@pytest.mark.parametrize("symmetry", ["none", "rows", "columns"])
def test_a_warm_start_meets_the_block_order(symmetry):
    dense = sp.block_diag([np.ones((1, 3)), np.ones((3, 1)), np.ones((2, 2))])
    problem = make_problem(dense, 3, load="loose")
    model = assignment_model(problem, symmetry)
    set_start(
        model, Decomposition(problem.matrix, [0, 1, 1, 1, 2, 2], [0, 0, 0, 1, 2, 2]), symmetry
    )
    assert hasattr(model, "block_order") == (symmetry != "none")
    assert all(
        constraint.slack() >= 0 for constraint in model.component_data_objects(pyo.Constraint)
    )


@pytest.mark.parametrize(
    ("form", "flags"),
    [
        ("bordered", "--min-rows 1, --min-columns 1,"),
        ("bordered-columns", "--min-columns 1, --min-rows 1,"),
    ],
)
def test_borndoerfer_names_the_bounds_that_it_lacks(form, flags):
    result = decompose(RING, 2, method="borndoerfer", form=form, load="loose")
    assert (result.status, result.border_size, result.lower_bound) == ("feasible", 2, 1)
    assert f"cannot express {flags}" in result.message


@pytest.mark.parametrize(
    ("method", "blocks"), [("assignment", 16), ("borndoerfer", 16), ("exact", 100)]
)
def test_a_model_too_large_is_refused(method, blocks):
    band = sp.diags_array([1.0] * 3, offsets=[0, 1, 2], shape=(30_000, 30_000))
    with pytest.raises(InputError, match=r"[\d,]+ variables.*[\d,]+ nonzeros.*--method auto"):
        decompose(band, blocks, method=method)


def test_models_refuse_what_they_cannot_express():
    with pytest.raises(InputError, match="number of blocks"):
        assignment_model(make_problem(RING))
    with pytest.raises(InputError, match="Unknown symmetry"):
        assignment_model(make_problem(RING, 2), "both")
    with pytest.raises(InputError, match="bordered form"):
        borndoerfer_model(make_problem(RING, 2))
