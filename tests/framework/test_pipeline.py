"""`decompose` on awkward matrices and impossible settings."""

import warnings

import numpy as np
import pytest
import scipy.sparse as sp

from decomp_framework import (
    Decomposition,
    DecompWarning,
    InputError,
    Matrix,
    Model,
    Settings,
    check,
    decompose,
    make_problem,
)
from decomp_framework.run import pipeline
from decomp_framework.run.reductions import reduced
from decomp_framework.run.starts import starting_point
from decomp_generate.families import planted_model
from support import FORMS

METHODS = ("auto", "hyperrow", "hypercol", "hypercolrow", "bipartite")
PATH = np.eye(12) + np.eye(12, k=1)


@pytest.mark.parametrize("method", METHODS)
class TestAwkwardMatrices:
    def test_one_entry(self, method):
        assert decompose(np.ones((1, 1)), 1, method=method).border_size == 0

    def test_no_nonzeros(self, method):
        assert decompose(np.zeros((6, 9)), 3, method=method).border_size == 0

    def test_empty_lines_fill_the_blocks(self, method):
        dense = np.pad(np.kron(np.eye(2), np.ones((2, 2))), (0, 4))
        found = decompose(dense, 2, method=method, load="tight").decomposition
        assert found.border_size == 0

    def test_a_dense_matrix_has_no_two_blocks(self, method):
        result = decompose(np.ones((5, 5)), 2, method=method)
        assert (result.status, result.decomposition) == ("not_found", None)
        assert "Try" in result.message

    def test_more_blocks_than_rows(self, method):
        with pytest.raises(InputError, match="only 3"):
            decompose(np.eye(3), 4, method=method)
        result = decompose(np.eye(3), 4, method=method, allow_empty_blocks=True)
        assert (result.decomposition.blocks, result.border_size) == (4, 0)


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"blocks": 0}, "--blocks must be a whole number of at least 1"),
        ({"blocks": 2.5}, "whole number"),
        ({"blocks": 25}, "more than the 24 rows and columns"),
        ({"blocks": 25, "allow_empty_blocks": True}, "more than the 24 rows and columns"),
        ({"blocks": 10**9, "min_rows": 0, "min_columns": 0}, "Ask for fewer blocks"),
        ({"form": "benders"}, r"^Unknown form 'benders'\. It is a purpose: use --for benders\."),
        ({"method": "metis"}, "It is a partitioner: use --partitioner metis"),
        ({"min_rows": 7}, "need 14 rows"),
        ({"min_rows": 4, "max_rows": 3}, "at least 4 and at most 3"),
        ({"form": "bordered", "max_columns": 5}, "cannot hold all 12"),
        ({"form": "bordered", "method": "hypercolrow"}, "cannot give bordered form"),
        ({"form": "bordered", "method": "bipartite", "blocks": None}, "cannot give bordered form"),
        ({"method": "hyperrow", "weights": "prop-size"}, "takes --weights unary"),
        ({"method": "hypercolrwo"}, "Did you mean 'hypercolrow'"),
        ({"partitioner": "kahipar"}, "Did you mean 'kahypar'"),
        ({"form": "arrow"}, "Did you mean 'arrowhead'"),
        ({"timelimit": 3}, "Did you mean 'time_limit'"),
        ({"time_limit": float("nan")}, "--time-limit must be"),
        ({"options": {"colour": "red"}}, "Unknown option 'colour'"),
        ({"options": {"pricer": "ip"}}, "needs --method colgen"),
        ({"border": "nothing*"}, "matches no row or column"),
        ({"border": "c3", "form": "bordered"}, "matches only columns"),
        ({"border": "r*"}, "leaves no block"),
    ],
)
def test_impossible_settings_get_a_sentence(keywords, cause):
    with pytest.raises(InputError, match=cause):
        decompose(PATH, **{"blocks": 2, **keywords})


@pytest.mark.parametrize("method", ["hyperrow", "hypercol"])
def test_bordered_columns_is_the_bordered_form_of_the_transpose(method):
    dense = (np.random.default_rng(1).random((30, 40)) < 0.07).astype(float)
    keywords = {"method": method, "refine": "none", "load": "loose"}
    ours = decompose(dense, 3, form="bordered-columns", **keywords).decomposition
    mirror = decompose(dense.T, 3, form="bordered", **keywords).decomposition
    assert ours.column_blocks.tolist() == mirror.row_blocks.tolist()
    assert ours.row_blocks.tolist() == mirror.column_blocks.tolist()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("pattern", ["r1?", r"r1\d"])
def test_pinned_rows_are_in_the_border(method, pattern):
    found = decompose(PATH, 2, method=method, border=pattern).decomposition
    assert {10, 11} <= set(found.border_rows.tolist())
    assert found.border_size == 3


def test_pinning_keeps_the_model_data_of_the_other_lines():
    """The structure search tells families of lines apart by their bounds and costs."""
    at = np.arange(12.0)
    model = Model(at, -at, 2 * at, -3 * at, 4 * at, at % 2 == 0, maximize=True)
    problem = make_problem(Matrix(PATH, model=model), 2, border=["r0", "c11"])
    rest = reduced(problem).problem.matrix.model
    rows, columns = at[1:], at[:11]
    assert np.array_equal([rest.row_lower, rest.row_upper], [-rows, 2 * rows])
    assert np.array_equal([rest.column_lower, rest.column_upper], [-3 * columns, 4 * columns])
    assert np.array_equal([rest.objective, rest.integer], [columns, columns % 2 == 0])
    assert rest.maximize


@pytest.mark.parametrize("form", FORMS)
def test_a_start_is_improved(form):
    labels = np.repeat([0, -1, 1], 4), np.repeat([0, 1], 6)
    dense = PATH.T if form == "bordered-columns" else PATH
    start = Decomposition(Matrix(dense), *(labels[::-1] if form == "bordered-columns" else labels))
    result = decompose(dense, start=start, form=form)
    assert (result.decomposition.blocks, result.border_size) == (2, 1)


def test_improving_a_start_does_not_merge_its_blocks():
    planted = planted_model("flow", 4)
    found = decompose(planted.matrix, start=planted, effort="fast").decomposition
    assert found.rows_per_block.tolist() == planted.rows_per_block.tolist()


def test_a_start_may_keep_its_uneven_blocks():
    start = Decomposition(Matrix(PATH), [0] * 9 + [-1, 1, 1], [0] * 10 + [1, 1])
    assert decompose(PATH, start=start).problem.load == (1, 9, 1, 10)


def test_a_start_for_another_matrix_is_refused():
    with pytest.raises(InputError, match="another matrix"):
        decompose(PATH.T, start=decompose(PATH, 2))


def test_the_stored_settings_repeat_the_run():
    dense = (np.random.default_rng(2).random((40, 50)) < 0.08).astype(float)
    first = decompose(dense, 3, seed=5, measure="2*white + border_area", effort="fast").to_dict()
    second = decompose(dense, **first["settings"]).to_dict()
    assert first | {"seconds": 0} == second | {"seconds": 0}


def test_minimums_of_0_allow_more_blocks_than_lines():
    result = decompose(np.eye(2), 8, min_rows=0, min_columns=0, effort="fast")
    assert (result.decomposition.blocks, result.border_size) == (8, 0)


def test_an_objective_that_joins_blocks_gets_a_note(tmp_path):
    path = tmp_path / "joined.lp"
    path.write_text("min\n o: [ 2 a * c + 2 a * b ] / 2\nst\n p: a + b >= 1\n q: c + d >= 1\nend\n")
    with pytest.warns(DecompWarning, match="in 1 term, as through a and c"):
        result = decompose(path, 2)
    with pytest.warns(DecompWarning, match="joins different blocks"):
        check(path, result)
    with warnings.catch_warnings(action="error", category=DecompWarning):
        assert decompose(path, 2, border="a").border_size == 1


def test_a_pyomo_component_pins_its_lines_whether_indexed_or_not():
    import pyomo.environ as pyo

    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(8))
    model.link = pyo.Constraint(range(7), rule=lambda m, i: m.x[i] + m.x[i + 1] <= 1)
    model.caps = pyo.Constraint([0, 7], rule=lambda m, i: m.x[i] <= 1)
    model.lone = pyo.Constraint(expr=model.x[2] >= 0)
    for border, names in [
        (model.caps, {"caps[0]", "caps[7]"}),
        ([model.lone, model.x[6], "link?1?"], {"lone", "x[6]", "link[1]"}),
    ]:
        found = decompose(model, 2, border=border, effort="fast").decomposition
        assert names <= {part.name for part in found.constraints_of(-1) + found.variables_of(-1)}
    model.unused = pyo.Var()
    with pytest.raises(InputError, match="'unused' matches no row or column"):
        decompose(model, 2, border=model.unused)


@pytest.mark.parametrize(
    ("shape", "keywords", "border"),
    [
        ((200_000, 200_000), {}, None),
        ((200_000, 200_000), {"blocks": 3, "load": "tight"}, 0),
        ((200_000, 200_000), {"blocks": 2, "symmetric": True, "border": "r5"}, 2),
        ((200_000, 200_000), {"blocks": 2, "form": "bordered-columns", "measure": "white"}, None),
        ((200_000, 12), {"blocks": 2, "form": "bordered", "method": "hyperrow"}, 1),
    ],
)
def test_the_search_sees_few_of_a_great_many_empty_lines(monkeypatch, shape, keywords, border):
    seen, solve = [], pipeline.solve
    monkeypatch.setattr(pipeline, "solve", lambda *a: seen.append(a[1].matrix.shape) or solve(*a))
    rows, columns = PATH.nonzero()
    matrix = sp.coo_array((PATH[rows, columns], (rows, columns)), shape=shape)
    result = decompose(matrix, effort="fast", **keywords)
    assert max(seen[0]) <= 15
    assert make_problem(matrix, **keywords).violation(result.decomposition) is None
    assert border in (None, result.border_size)


def test_a_partial_start_is_completed_and_one_without_blocks_is_dropped(tmp_path):
    (path := tmp_path / "start.dec").write_text("NBLOCKS 2\nBLOCK 1\nr0\nBLOCK 2\nr11\n")
    with pytest.warns(DecompWarning, match="is completed"):
        start = starting_point(path, Matrix(PATH), Settings())
    assert start.row_blocks[[0, 11]].tolist() == [0, 1]
    assert start.border_size <= 2
    none = Decomposition(Matrix(PATH), [-1] * 12, [-1] * 12)
    with pytest.warns(DecompWarning, match="no blocks, so it is not used"):
        assert decompose(PATH, 2, start=none).border_size == 1


def test_the_variables_and_rows_of_a_highs_model_pin_their_lines():
    import highspy

    solver = highspy.Highs()
    x = solver.addVariables(2, 4)
    rows = [solver.addConstr(x[i, j] + x[i, j + 1] <= 1) for i in range(2) for j in range(3)]
    for border, lines in [(rows[1], [1]), (x[1, 0], [10]), ([rows[0], x[:, :1]], [0, 6, 10])]:
        assert np.flatnonzero(make_problem(solver, border=border).pinned).tolist() == lines
