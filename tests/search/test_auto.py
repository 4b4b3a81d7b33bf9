"""`auto` against brute force, planted structures and published optima."""

from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings

from decomp_framework import (
    Context,
    Decomposer,
    Partitioner,
    Settings,
    decompose,
    make_problem,
    measure_from,
    registry,
)
from decomp_generate.families import planted_model
from support import FORMS, assert_feasible, instance, requests, smallest_border

RANDOM = (np.random.default_rng(3).random((60, 80)) < 0.06).astype(float)


def labels(result):
    return result.decomposition.row_blocks.tolist(), result.decomposition.column_blocks.tolist()


@settings(max_examples=120)
@given(requests(5, 5, 3))
def test_finds_the_optimum_of_tiny_matrices(request):
    dense, keywords = request
    result, optimum = decompose(dense, **keywords), smallest_border(dense, keywords)
    assert result.border_size == optimum
    if optimum is not None:
        assert_feasible(dense, result.decomposition, keywords)
        assert result.lower_bound <= optimum
        assert (result.status == "optimal") == (result.lower_bound == optimum)


@settings(max_examples=12)
@given(requests(30, 30, 6))
def test_any_measure_gives_a_feasible_answer(request):
    dense, keywords = request
    for measure in ("ferris_horn", "white", "foreseeing_white"):
        result = decompose(dense, measure=measure, effort="fast", **keywords)
        if result.decomposition:
            assert_feasible(dense, result.decomposition, keywords)


@pytest.mark.parametrize("family", ["planted", "flow", "commitment"])
@pytest.mark.parametrize("form", FORMS)
def test_finds_or_beats_a_planted_border(family, form):
    extra = {"border_columns": 0} if family == "planted" and form != "arrowhead" else {}
    planted = planted_model(family, 8, 30, seed=1, **extra)
    matrix = planted.matrix.transposed() if form == "bordered-columns" else planted.matrix
    assert decompose(matrix, 8, form=form, effort="fast").border_size <= planted.border_size


@pytest.mark.parametrize(("name", "optimum"), [("stein27", 15), ("stein15", 9)])
def test_reaches_the_optima_of_the_thesis(name, optimum):
    assert decompose(instance(f"miplib/{name}.mps.gz"), 2, load="loose").border_size == optimum


def test_the_answer_depends_on_the_seed_and_not_on_the_order_of_threads():
    runs = [decompose(RANDOM, 4, effort="fast", threads=4, seed=seed) for seed in (0, 0, 1)]
    assert labels(runs[0]) == labels(runs[1]) != labels(runs[2])


@pytest.mark.parametrize(("lower", "higher"), [("fast", "normal"), ("normal", "thorough")])
def test_a_higher_effort_passes_through_the_lower_ones_answer(lower, higher):
    def offers(effort, most=None):
        """All that a run finds, in order, until it is stopped after `most`."""
        seen, context = [], Context(Settings(effort=effort, threads=1))

        def offer(_, found):
            seen.append(found.line_blocks.tolist())
            context.stop_flag[0] = most is not None and len(seen) >= most

        with patch.object(Context, "offer", offer):
            registry().get(Decomposer, "auto").solve(make_problem(RANDOM, 4), context)
        return seen[:most]

    shorter = offers(lower)
    assert len(shorter) > 5
    assert offers(higher, len(shorter)) == shorter


def test_the_search_follows_the_measure():
    results = {
        name: decompose(RANDOM, 4, measure=name, load="loose", effort="fast")
        for name in ("border_number", "block_balance", "white")
    }
    for name, result in results.items():
        others = (other.decomposition for other in results.values() if other is not result)
        assert result.measures[name] > max(map(measure_from(name), others))


@pytest.mark.parametrize("seed", range(3))
def test_the_search_follows_a_plain_function(seed):
    def first_rows_together(found):
        return np.bincount(found.row_blocks[:6] + 1, minlength=2)[1:].max() / 6

    mixed = measure_from(first_rows_together) + measure_from("border_number")
    plain, steered = (decompose(RANDOM, 4, measure=m, seed=seed) for m in (None, mixed))
    assert first_rows_together(steered.decomposition) > first_rows_together(plain.decomposition)
    assert mixed(steered.decomposition) > mixed(plain.decomposition)


def test_refining_improves_a_heuristic():
    keywords = {"method": "bipartite", "effort": "fast"}
    repaired, refined = (decompose(RANDOM, 4, refine=r, **keywords) for r in ("repair", None))
    assert refined.border_size < repaired.border_size


def test_alternatives_are_distinct_and_in_order():
    result = decompose(RANDOM, 4, top=3, measure="ferris_horn", effort="fast")
    scores = [result.problem.measure(found) for found in result.alternatives]
    assert result.measures["ferris_horn"] > scores[0] > scores[1]


def test_a_named_partitioner_gives_starts(monkeypatch):
    asked = []

    def round_robin(graph, parts, **_):
        asked.append(parts)
        return np.arange(graph.vertices) % parts

    chosen = registry().all(Partitioner)[0]
    monkeypatch.setattr(chosen, "partition", round_robin)
    decompose(RANDOM, 4, effort="fast")
    assert not asked
    decompose(RANDOM, 4, partitioner=chosen.name, effort="fast")
    assert set(asked) == {4}
