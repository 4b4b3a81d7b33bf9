"""Every exact method against the optimum that trying all labellings gives."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from decomp_framework import decompose, make_problem
from decomp_framework.data.decomposition import Decomposition
from support import FORMS, assert_feasible, requests, smallest_border

# Without `auto`, each method has to find the optimum as well as prove it.
ALONE = {"refine": "none", "threads": 1}


def assert_solved(dense, keywords, result):
    optimum = smallest_border(dense, keywords)
    if optimum is None:
        assert (result.status, result.decomposition) == ("infeasible", None)
    else:
        assert (result.status, result.border_size, result.gap) == ("optimal", optimum, 0)
        assert_feasible(dense, result.decomposition, keywords)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("method", ["exact", "fixed-cost"])
@settings(max_examples=100)
@given(data=st.data())
def test_the_searches(method, form, data):
    dense, keywords = data.draw(requests(5, 5, 3, [form]))
    assert_solved(dense, keywords, decompose(dense, method=method, **ALONE, **keywords))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("symmetry", ["none", "rows", "columns"])
@given(data=st.data())
def test_the_assignment_models(symmetry, form, data):
    dense, keywords = data.draw(requests(5, 5, 3, [form]))
    options = {"symmetry": symmetry}
    result = decompose(dense, method="assignment", options=options, **ALONE, **keywords)
    assert_solved(dense, keywords, result)


@pytest.mark.parametrize("method", ["exact", "fixed-cost", "assignment"])
@given(requests(5, 5, 3))
def test_with_a_warm_start(method, request_):
    dense, keywords = request_
    result = decompose(dense, method=method, effort="fast", threads=1, **keywords)
    assert_solved(dense, keywords, result)


@given(requests(5, 5, 3, FORMS[1:]))
def test_borndoerfer_within_its_reach(request_):
    dense, keywords = request_
    keywords |= {"min_rows": 0, "min_columns": 0}
    if keywords["form"] == "bordered":
        keywords["max_columns"] = dense.shape[1]
    else:
        keywords["max_rows"] = dense.shape[0]
    assert_solved(dense, keywords, decompose(dense, method="borndoerfer", **ALONE, **keywords))


@settings(max_examples=60)
@given(requests(5, 5, 3))
def test_borndoerfer_claims_no_more_than_it_knows(request_):
    dense, keywords = request_
    try:
        result = decompose(dense, method="borndoerfer", **ALONE, **keywords)
    except ValueError as refusal:  # arrowhead loads that bordered form cannot meet
        assert keywords["form"] == "arrowhead" and "bordered form" in str(refusal)
        return
    optimum = smallest_border(dense, keywords)
    if result.status in ("optimal", "infeasible"):
        assert result.border_size == optimum
    elif keywords["form"] != "arrowhead":
        assert "only a relaxation" in result.message
        assert optimum is None or result.lower_bound <= optimum
    if result.decomposition:
        assert_feasible(dense, result.decomposition, keywords)


@settings(max_examples=40)
@given(requests(3, 3, 2))
def test_a_given_border_size(request_):
    dense, keywords = request_
    problem, rows = make_problem(dense, **keywords), len(dense)
    possible = set()
    for labels in itertools.product(range(-1, problem.blocks), repeat=sum(dense.shape)):
        candidate = Decomposition(problem.matrix, labels[:rows], labels[rows:], problem.blocks)
        if candidate.border_size not in possible and not problem.violation(candidate):
            possible.add(candidate.border_size)
    for size in range(sum(dense.shape) + 2):
        result = decompose(dense, method="fixed-cost", options={"border-size": size}, **keywords)
        assert result.border_size == (size if size in possible else None)
        assert result.status != "infeasible"
        assert result.status != "optimal" or size == min(possible)


@pytest.mark.parametrize("method", ["auto", "hyperrow", "hypercol", "hypercolrow", "bipartite"])
@settings(max_examples=8)
@given(st.integers(0, 1000), st.integers(2, 3))
def test_no_heuristic_beats_a_proof(method, seed, blocks):
    dense = np.random.default_rng(seed).random((11, 12)) < 0.2
    keywords = {"blocks": blocks, "form": "arrowhead", "effort": "fast", "threads": 1}
    proved = decompose(dense, method="exact", refine="none", **keywords)
    found = decompose(dense, method=method, **keywords)
    assert proved.status in ("optimal", "infeasible")
    if found.decomposition:
        assert (found.lower_bound or 0) <= proved.border_size <= found.border_size
