"""A model is checked when it is made, and keeps its meaning in parts and permutations."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint, milp

from decomp_framework import BORDER, Decomposition, InputError, Matrix, Model, decompose
from decomp_framework.toolkit.models import OBJECTIVE, Group, Indicator, Product, SpecialParts

INF = np.inf
KNAPSACKS = [[2, 3, 0, 0], [0, 0, 4, 5], [1, 0, 1, 0]]


def knapsacks(**changes):
    model = Model([3, 4, 5, 7], [-INF] * 3, [7, 9, 1], [0] * 4, [3] * 4, [1] * 4, 10, True)
    return replace(model, **changes)


def special():
    """Rows: quadratic, indicator, SOS, lazy. Column 3 is semi-continuous."""
    parts = SpecialParts(
        products={0: [Product(0, 1, 2.0)], OBJECTIVE: [Product(0, 0, 1.0), Product(0, 3, 5.0)]},
        indicators={1: Indicator(2, 1)},
        groups={2: Group("S1", [2, 3], [1.0, 2.0])},
        semicontinuous={3},
        lazy={3},
    )
    model = knapsacks(row_lower=[-INF] * 4, row_upper=[1, 2, INF, 4], special=parts)
    entries = [[7, 0, 0, 0], [0, 0, 0, 8], [0, 0, 0, 0], [0, 9, 0, 0]]
    return Matrix(entries, row_names=list("qisl"), model=replace(model, extras={"mine": 1}))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"column_upper": [1, 2]}, "4 values in objective, but 2 in column_upper"),
        ({"row_upper": [1, np.nan, 1]}, "row_upper is NaN at index 1"),
        ({"offset": np.nan}, "offset is NaN"),
        ({"objective": [[1, 2, 3, 4]]}, "one dimension"),
        ({"objective": list("abcd")}, "must hold numbers"),
        ({"coefficients": np.eye(2)}, "coefficients are 2 × 2"),
        ({"coefficients": np.diag([1, np.nan, 1, 1])[:3]}, "row 1 and column 1 is NaN"),
        ({"special": SpecialParts(semicontinuous={4})}, "uses column 4"),
        ({"special": SpecialParts(lazy={-1})}, "uses row -1"),
    ],
)
def test_a_faulty_model_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        knapsacks(**changes)


def test_a_model_must_fit_its_matrix():
    with pytest.raises(InputError, match="3 rows and 4 columns, but the matrix is 2 × 2"):
        Matrix(np.eye(2), model=knapsacks())
    with pytest.raises(InputError, match="where the matrix has no entries"):
        Matrix(np.eye(3, 4), model=knapsacks(coefficients=KNAPSACKS))


def test_a_model_takes_the_entries_of_each_matrix_that_it_joins():
    first = Matrix(KNAPSACKS, model=knapsacks())
    assert Matrix(2 * first.csr, model=first.model).model.coefficients[0, 0] == 4
    shorter = replace(first.model, row_lower=[0], row_upper=[1])
    assert Matrix(first.csr[:1], model=shorter).model.coefficients.shape == (1, 4)


def test_placeholders_are_in_the_pattern_and_not_among_the_coefficients():
    first = special()
    again = Matrix(first.csr, model=first.model)
    twice = first.transposed().transposed()
    for matrix in (first, again, twice, pickle.loads(pickle.dumps(first))):
        model = matrix.model
        assert matrix.csr.data.tolist() == [7, 1, 1, 8, 1, 1, 9]
        assert model.coefficients.data.tolist() == [7, 8, 9]
        assert not model.is_linear
        assert model.nonlinear_rows.tolist() == [True, True, True, False]
        assert model.lazy_rows.tolist() == model.semicontinuous.tolist() == [0, 0, 0, 1]


def test_lazy_rows_and_cancelled_products_are_linear():
    cancelled = {0: [Product(0, 1, 1.0), Product(1, 0, -1.0)]}
    assert knapsacks(special=SpecialParts(cancelled, lazy={1}, user_cuts={2})).is_linear
    assert not knapsacks(special=SpecialParts(piecewise={0: [(0, 0), (1, 2)]})).is_linear


def test_permuting_renumbers_the_special_parts():
    model = special().submatrix([3, 2, 1, 0], [3, 2, 1, 0]).model
    assert model.special == SpecialParts(
        products={3: [Product(3, 2, 2.0)], OBJECTIVE: [Product(3, 3, 1.0), Product(3, 0, 5.0)]},
        indicators={2: Indicator(1, 1)},
        groups={1: Group("S1", [1, 0], [1.0, 2.0])},
        semicontinuous={0},
        lazy={0},
    )
    assert model.extras == {"mine": 1}


def test_a_row_that_is_cut_becomes_opaque_and_keeps_its_pattern():
    whole, columns = special(), np.array([False, True, False, True])
    part = whole.submatrix([0, 1], columns)
    assert part.csr.toarray().tolist() == [[1, 0], [0, 8]]
    assert part.model.special == SpecialParts(opaque={0: [0], 1: []}, semicontinuous={1})
    assert whole.model.part([3], [1]).is_linear


def test_a_transpose_holds_the_model_aside():
    flipped = special().transposed()
    assert flipped.model is None
    model = flipped.submatrix([1], [3]).transposed().model
    assert (model.objective.tolist(), model.row_upper.tolist()) == ([4], [4])


def test_a_block_is_an_array_with_a_subproblem_to_solve():
    matrix = Matrix(KNAPSACKS, row_names=["a", "b", "link"], model=knapsacks())
    found = decompose(matrix, 2, border="link", effort="fast").decomposition
    optima = []
    for block in map(found.block, range(2)):
        model = block.model
        assert type(block) is sp.csr_array
        assert model.maximize
        solved = milp(
            -model.objective,
            constraints=LinearConstraint(model.coefficients, model.row_lower, model.row_upper),
            bounds=Bounds(model.column_lower, model.column_upper),
            integrality=model.integer,
        )
        optima.append(model.offset - solved.fun)
    assert sorted(optima) == pytest.approx([2 * 3 + 4, 5 + 7])
    assert Decomposition(Matrix(KNAPSACKS), [0, 1, -1], [0, 0, 1, 1]).block(BORDER).model is None


def test_appended_rows_leave_all_else_as_it_is():
    old = special()
    new = old.with_rows([[1, 2, 0, 0], [0, 0, 3, 0]], [5, 6], [INF, 6], ["cut", "q"])
    assert new.row_names == [*"qisl", "cut", "q_5"]
    assert new.model.row_lower[4:].tolist() == [5, 6]
    assert new.model.coefficients.data.tolist() == [7, 8, 9, 1, 2, 3]
    assert (new.model.special, new.nonzeros) == (old.model.special, old.nonzeros + 3)
    with pytest.raises(InputError, match="need 1 × 4"):
        old.with_rows([[1, 2]], [0], [1], ["short"])


@pytest.mark.parametrize(
    ("parts", "columns", "links"),
    [
        ({"products": {OBJECTIVE: [Product(0, 1, 1), Product(3, 0, 1)]}}, [0, 0, 1, 1], [(0, 3)]),
        ({"products": {OBJECTIVE: [Product(0, 1, 1), Product(3, 0, 1)]}}, [0, 0, 1, -1], []),
        ({"opaque": {OBJECTIVE: [0, 1, 2]}}, [0, 0, 1, 1], [(1, 2)]),
        ({"piecewise": {0: [(0, 0)], 3: [(0, 0)]}}, [0, 0, 1, 1], []),
    ],
)
def test_an_objective_can_join_blocks(parts, columns, links):
    matrix = Matrix(KNAPSACKS, model=knapsacks(special=SpecialParts(**parts)))
    assert Decomposition(matrix, [0, 1, -1], columns).objective_links() == links
