"""Column generation against LPs with every pattern written out, and against brute force."""

import itertools
import json
import math
import re
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog, nnls

from decomp_colgen import Priced, Pricer, Pricing
from decomp_colgen.cut_search import search
from decomp_colgen.integer_master import IntegerMaster
from decomp_colgen.loop import GenerationLoop
from decomp_colgen.projection import Projection
from decomp_framework import (
    Context,
    InputError,
    PluginError,
    Settings,
    decompose,
    make_problem,
    register,
    registry,
)
from support import assert_feasible, decomp, instance, patterns, requests, smallest_border

OWN_FORMS = ("arrowhead", "bordered")
PATH = np.eye(6) + np.eye(6, k=1)
seeds = st.integers(0, 2**32)


@pytest.fixture
def no_heuristic(monkeypatch):
    """Without `auto`, phase 1 and the integer master have to do all the work."""
    monkeypatch.setattr(Context, "solve", lambda *arguments, **keywords: None)


def colgen(source, pricer=None, **keywords):
    options = {"pricer": pricer} if pricer else {}
    return decompose(source, method="colgen", threads=1, options=options, **keywords)


def all_patterns(dense, keywords):
    """Every set of lines within the load bounds, and its neighbours."""
    m, n = dense.shape
    inside = np.array(list(itertools.product((0, 1), repeat=m + n)))
    heights, widths = inside[:, :m].sum(axis=1), inside[:, m:].sum(axis=1)
    keep = (keywords["min_rows"] <= heights) & (heights <= keywords["max_rows"])
    keep &= (keywords["min_columns"] <= widths) & (widths <= keywords["max_columns"])
    inside = inside[keep]
    graph = np.block([[np.zeros((m, m)), dense], [dense.T, np.zeros((n, n))]])
    return inside, ((inside @ graph > 0) & (inside == 0)).astype(int)


def border_allowed(dense, form):
    return np.repeat([form != "bordered-columns", form != "bordered"], dense.shape)


def written_out_lp(dense, keywords, aggregated):
    """IP_CG's LP over x and z, with one copy of z or one for each block. None if infeasible."""
    inside, neighbours = all_patterns(dense, keywords)
    count, lines = inside.shape
    copies, weight = (1, keywords["blocks"]) if aggregated else (keywords["blocks"], 1)
    each, unit = np.eye(copies), np.eye(lines)
    solution = linprog(
        np.r_[np.ones(lines), np.zeros(copies * count)],
        A_ub=np.hstack([np.tile(-weight * unit, (copies, 1)), np.kron(each, neighbours.T)]),
        b_ub=np.zeros(copies * lines),
        A_eq=np.block(
            [
                [unit, np.tile(inside.T, copies)],
                [np.zeros((copies, lines)), np.kron(each, np.ones(count))],
            ]
        ),
        b_eq=np.r_[np.ones(lines), np.full(copies, weight)],
        bounds=[(0, int(x)) for x in border_allowed(dense, keywords["form"])]
        + [(0, None)] * (copies * count),
    )
    assert solution.status in (0, 2)
    return solution.fun


def check_against_oracles(dense, keywords, pricer):
    result = colgen(dense, pricer, **keywords)
    value, optimum = written_out_lp(dense, keywords, True), smallest_border(dense, keywords)
    assert result.details["converged"]
    assert (result.status == "infeasible") == (value is None)
    if value is not None:
        assert value - 1e-3 <= result.details["lp_bound"] <= value + 1e-6
        assert result.lower_bound == math.ceil(value - 1e-6)
    if optimum is not None:
        assert result.lower_bound <= optimum
    if result.decomposition:
        assert_feasible(dense, result.decomposition, keywords)
        assert (result.status == "optimal") == (result.lower_bound == result.border_size)


@given(requests(4, 4, 3))
def test_aggregation_keeps_the_bound(request):
    one, many = (written_out_lp(*request, aggregated) for aggregated in (True, False))
    assert one == (None if many is None else pytest.approx(many, abs=1e-7))


@settings(max_examples=15)
@given(requests(5, 5, 3))
def test_the_bound_is_that_of_the_written_out_lp(request):
    check_against_oracles(*request, None)


@pytest.mark.usefixtures("no_heuristic")
@pytest.mark.parametrize("pricer", ["local,mincut,ip", "mincut", "ip"])
def test_phase_one_leads_to_the_same_bound(pricer):
    @settings(max_examples=6 if pricer == "ip" else 35)
    @given(requests(5, 5, 3))
    def check(request):
        check_against_oracles(*request, pricer)

    check()


@pytest.mark.usefixtures("no_heuristic")
@given(requests(4, 5, 3))
def test_a_heuristic_pricer_alone_claims_nothing_false(request):
    result, value = colgen(request[0], "local", **request[1]), written_out_lp(*request, True)
    if value is not None:
        assert result.details["lp_bound"] <= value + 1e-6
        assert not result.details["converged"] or result.details["lp_bound"] >= value - 1e-3


def random_pricing(dense, keywords, seed):
    rng, lines = np.random.default_rng(seed), sum(dense.shape)
    gains, penalties = rng.normal(size=lines), rng.random(lines) * (rng.random(lines) < 0.8)
    if seed % 3 == 0:  # ties
        gains, penalties = gains.round(), penalties.round()
    penalties[~border_allowed(dense, keywords["form"])] = np.inf
    return Pricing(make_problem(dense, **keywords), gains, penalties)


def best_score(dense, keywords, pricing):
    inside, neighbours = all_patterns(dense, keywords)
    return (inside @ pricing.gains - np.where(neighbours, pricing.penalties, 0).sum(axis=1)).max()


def price(name, pricing):
    answer = registry().get(Pricer, name).price(pricing, Context())
    scores = pricing.scores(answer.patterns)
    assert np.isfinite(scores).all()
    return scores.max(initial=-np.inf), answer.bound


@pytest.mark.parametrize("name", ["mincut", "ip"])
@settings(max_examples=50)
@given(requests(6, 6, 3, OWN_FORMS), seeds)
def test_exact_pricers_equal_brute_force(name, request, seed):
    pricing = random_pricing(*request, seed)
    best = best_score(*request, pricing)
    assert price(name, pricing) == pytest.approx((best, best), abs=1e-5)
    if best > -np.inf:
        just_below = replace(pricing, threshold=best - 0.01)
        assert price(name, just_below) == pytest.approx((best, best), abs=1e-5)
        assert best <= price(name, replace(pricing, threshold=best + 0.5))[1] <= best + 0.50001


@settings(max_examples=100)
@given(requests(6, 6, 3, OWN_FORMS), seeds, st.integers(0, 2000))
def test_a_cut_search_that_ends_early_still_bounds(request, seed, budget):
    pricing = random_pricing(*request, seed)
    bound = search(pricing, budget, np.zeros(1, np.uint8))[2]
    assert bound >= best_score(*request, pricing) - 1e-9


@given(requests(6, 6, 3, ("arrowhead",)), seeds)
def test_local_search_finds_the_best_of_few_patterns(request, seed):
    pricing = random_pricing(*request, seed)
    assert price("local", pricing) == (pytest.approx(best_score(*request, pricing)), math.inf)


def test_local_search_gives_many_columns_a_round():
    dense = np.random.default_rng(2).random((40, 50)) < 0.06
    pricing = random_pricing(dense, {"blocks": 2, "form": "arrowhead"}, 1)
    found = registry().get(Pricer, "local").price(pricing, Context()).patterns
    assert len(np.unique(found, axis=0)) >= 20
    assert pricing.scores(found).max() == pytest.approx(price("ip", pricing)[0], rel=0.02)


@given(patterns(30, 30), seeds)
def test_the_cut_without_load_bounds_equals_networkx(dense, seed):
    keywords = {"blocks": 2, "form": "arrowhead", "load": "loose", "allow_empty_blocks": True}
    pricing = random_pricing(dense, keywords, seed)
    graph = nx.DiGraph()
    for line, (gain, penalty) in enumerate(zip(pricing.gains, pricing.penalties, strict=True)):
        graph.add_edge("source", line, capacity=max(gain, 0))
        graph.add_edge(line, "sink", capacity=max(-gain, 0))
        graph.add_edge(("near", line), line, capacity=penalty)
    for row, column in np.argwhere(dense) + np.array([0, len(dense)]):
        graph.add_edges_from([(row, ("near", column)), (column, ("near", row))])
    best = pricing.gains.clip(0).sum() - nx.maximum_flow_value(graph, "source", "sink")
    assert price("mincut", pricing) == pytest.approx((best, best), abs=1e-6)


@given(seeds)
def test_warm_projections_are_the_nearest_points(seed):
    rng = np.random.default_rng(seed)
    normals, projection = rng.choice([-1.0, 0.0, 1.0], (20, 8)), Projection(8)
    for _ in range(4):
        centre, sides = rng.normal(size=8), normals @ rng.normal(size=8) - rng.random(20)
        projection.restart(centre, (sides - normals @ centre)[projection.active])
        while (missing := sides - normals @ projection.point).max() > 1e-9:
            assert projection.enforce(missing.argmax(), normals[missing.argmax()], missing.max())
        # Lawson and Hanson's least-distance program
        system, target = np.vstack([normals.T, sides - normals @ centre]), np.eye(9)[8]
        residual = system @ nnls(system, target)[0] - target
        assert projection.point == pytest.approx(centre - residual[:8] / residual[8], abs=1e-6)


@pytest.mark.parametrize(
    ("name", "load", "published"),
    [("stein9", "loose", 4.32), ("stein9", "medium", 8.40), ("stein15", "loose", 5.84)],
)
def test_the_bounds_of_table_6_17(name, load, published):
    result = colgen(instance(f"miplib/{name}.mps.gz"), blocks=2, load=load)
    assert result.details["converged"]
    assert result.details["lp_bound"] == pytest.approx(published, abs=0.01)
    assert result.lower_bound == math.ceil(published)


@pytest.mark.usefixtures("no_heuristic")
@pytest.mark.parametrize(("form", "blocks"), [("arrowhead", 2), ("bordered", 3)])
def test_the_integer_master_finds_planted_blocks(form, blocks):
    dense = np.vstack([np.kron(np.eye(blocks), np.ones((3, 4))), np.ones(4 * blocks)])
    result = colgen(dense, blocks=blocks, form=form, refine="none")
    assert (result.status, result.border_size) == ("optimal", 1)


@pytest.mark.usefixtures("no_heuristic")
@settings(max_examples=15)
@given(requests(4, 4, 3, OWN_FORMS))
def test_the_integer_master_over_all_patterns_is_optimal(request):
    dense, keywords = request
    problem, context = make_problem(dense, **keywords), Context(Settings(refine="none"))
    generation = GenerationLoop(problem, [registry().get(Pricer, "mincut")], context)
    inside, neighbours = all_patterns(dense, keywords)
    generation.include(inside[~neighbours[:, ~border_allowed(dense, keywords["form"])].any(1)] > 0)
    list(generation.stages())
    integer = IntegerMaster(generation, context)
    integer.solve()
    borders = [found.border_size for found in integer.ranked]
    assert min(borders, default=None) == smallest_border(dense, keywords)


@pytest.mark.usefixtures("no_heuristic")
def test_a_run_repeats():
    dense = np.random.default_rng(1).random((12, 14)) < 0.2
    first, second = (colgen(dense, blocks=3, seed=5) for _ in range(2))
    for key in ("lp_bound", "rounds", "columns"):
        assert first.details[key] == second.details[key]


class Scripted(Pricer):
    name = "scripted"

    def __init__(self, script):
        self.script = script

    def price(self, pricing, context):
        return self.script(pricing, context)


@pytest.mark.usefixtures("no_heuristic")
@pytest.mark.parametrize("rounds", [1, 3, 6, 10])
def test_a_stop_leaves_a_valid_bound_and_the_details(rounds):
    calls = itertools.count(1)

    def interrupt(pricing, context):
        if next(calls) == rounds:
            context.stop_flag[0] = 1
        return Priced()

    register(Scripted(interrupt))
    keywords = {"blocks": 2, "form": "arrowhead", "min_rows": 1, "min_columns": 1}
    keywords |= {"max_rows": 6, "max_columns": 6}
    result = colgen(PATH, "scripted,mincut", **keywords)
    assert result.details["rounds"] == result.details["pricers"]["scripted"]["rounds"] == rounds
    assert not result.details["converged"]
    assert 0 <= result.details["lp_bound"] <= written_out_lp(PATH, keywords, True)


@pytest.mark.parametrize(
    ("answer", "complaint"),
    [
        (Priced([[True] * 5]), "each of 12 lines"),
        (Priced([[0.5] * 12]), "True or False"),
        (Priced([[True] * 12]), "breaks the load bounds"),
        (Priced([[True, False, False, False, False, False] * 2], -99), "but a pattern scores"),
        (Priced(bound=math.nan), "its bound is nan"),
        (None, "AttributeError"),
    ],
)
def test_a_wrong_pricer_is_named(answer, complaint):
    register(Scripted(lambda pricing, context: answer))
    with pytest.raises(PluginError, match=f"pricer 'scripted'.*{complaint}"):
        colgen(PATH, "scripted", blocks=2)


def test_a_pricer_cannot_change_what_it_is_checked_against():
    register(Scripted(lambda pricing, context: pricing.gains.fill(0)))
    with pytest.raises(PluginError, match=r"pricer 'scripted'.*read-only"):
        colgen(PATH, "scripted", blocks=2)


def test_the_progress_shows_the_bounds_closing(monkeypatch):
    notes = []
    monkeypatch.setattr(Context, "report", lambda self, note="", **figures: notes.append(note))
    result = colgen(np.random.default_rng(1).random((12, 14)) < 0.3, blocks=2, load="loose")
    lower, upper = np.array(re.findall(r"between (\S+) and (\S+)", " ".join(notes)), float).T
    assert lower[0] < lower[-1] == round(result.details["lp_bound"], 3)
    assert (np.diff(lower) >= 0).all() and (np.diff(upper) <= 0).all()


def test_top_gives_distinct_alternatives():
    result = colgen(np.random.default_rng(1).random((12, 14)) < 0.3, blocks=3, top=3)
    found = [result.decomposition, *result.alternatives]
    assert 2 <= len({(*one.row_blocks, *one.column_blocks) for one in found}) == len(found) <= 3


def test_a_mistyped_pricer_and_a_huge_matrix_are_refused():
    with pytest.raises(InputError, match="Did you mean 'mincut'"):
        colgen(PATH, "local,mincat", blocks=2)
    with pytest.raises(InputError, match="has 12,000"):
        colgen(sp.eye_array(6000), blocks=2)


def test_the_command_prints_the_details(tmp_path):
    scipy.io.mmwrite(path := tmp_path / "path.mtx", sp.coo_array(PATH))
    run = decomp("run", path, "--blocks=2", "--method=colgen", "--option=pricer=mincut", "--json")
    answer = json.loads(run.stdout)
    assert (answer["status"], answer["lower_bound"]) == ("optimal", 1)
    assert list(answer["details"]["pricers"]) == ["mincut"]
    assert set(answer["details"]["pricers"]["mincut"]) == {"rounds", "columns", "seconds"}
