"""The branch and bound on matrices where its bounds, symmetries and threads all come into play."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from decomp_exact.prover import search
from decomp_exact.prover.branching import BORDER_FIRST, BY_BLOCK, BY_LINE
from decomp_exact.prover.state import instance_of
from decomp_framework import Context, Decomposition, Settings, decompose, make_problem
from support import FORMS, instance


def affine_plane():
    """The lines of AG(2, 3) and one full row: the pattern of stein9."""
    points = list(itertools.product(range(3), repeat=2))
    lines = [t for t in itertools.combinations(points, 3) if not (np.sum(t, axis=0) % 3).any()]
    return np.array([[point in line for point in points] for line in lines] + [[True] * 9])


def random_request(seed):
    """About 20 lines, often with twins or repeated parts, and loads from loose to tight."""
    rng = np.random.default_rng(seed)
    kind = rng.integers(4)
    if kind == 0:
        dense = rng.random(rng.integers(7, 12, size=2)) < rng.uniform(0.15, 0.35)
    elif kind == 1:
        core = rng.random((6, 6)) < 0.3
        dense = core[rng.integers(6, size=10)][:, rng.integers(6, size=10)]
    elif kind == 2:
        part, links = rng.random((3, 3)) < 0.6, rng.random((2, 3)) < 0.5
        dense = np.vstack([np.kron(np.eye(3), part), np.tile(links, 3)])
    else:
        shifts = rng.choice(10, size=rng.integers(2, 4), replace=False)
        dense = sum(np.roll(np.eye(10), shift, axis=1) for shift in shifts)
    blocks, form = int(rng.integers(2, 5)), FORMS[max(rng.integers(-2, 3), 0)]
    keywords = {"blocks": blocks, "form": form}
    for side, count in zip(("rows", "columns"), dense.shape, strict=True):
        keywords[f"min_{side}"] = int(rng.integers(count // blocks + 1))
        keywords[f"max_{side}"] = int(-(-count // blocks) + rng.choice([0, 0, 1, 2, count]))
    return dense, keywords


def smallest_found(problem, budget, rule, threads):
    context = Context(Settings(threads=threads))
    tree = search.BorderSearch(instance_of(problem, problem.blocks), budget, rule, context)
    sizes, rows = [], problem.matrix.rows
    while not tree.exhausted:
        for labels in tree.run_round():
            found = Decomposition(problem.matrix, labels[:rows], labels[rows:], problem.blocks)
            assert not problem.violation(found)
            sizes.append(found.border_size)
    return min(sizes, default=None)


@settings(max_examples=150)
@given(st.integers(0, 2**32))
def test_each_rule_finds_the_optimum_with_no_room_to_spare(seed):
    dense, keywords = random_request(seed)
    optimum = decompose(dense, method="fixed-cost", refine="none", **keywords).border_size
    problem = make_problem(dense, **keywords)
    budget = sum(dense.shape) if optimum is None else optimum
    with pytest.MonkeyPatch.context() as patch:
        # Rounds of a few nodes, so that even these trees are handed from lane to lane.
        patch.setattr(search, "_SHORTEST_ROUND", 3000)
        patch.setattr(search, "_LONGEST_ROUND", 3000)
        for rule, threads in itertools.product([BY_LINE, BY_BLOCK, BORDER_FIRST], [1, 2]):
            assert smallest_found(problem, budget, rule, threads) == optimum


@pytest.mark.parametrize("method", ["exact", "fixed-cost", "assignment"])
@pytest.mark.parametrize(("load", "optimum"), [("loose", 6), ("medium", 9), ("tight", None)])
def test_the_thesis_on_stein9(method, load, optimum):
    result = decompose(affine_plane(), 2, method=method, load=load, refine="none")
    assert result.status == ("optimal" if optimum else "infeasible")
    assert result.border_size == optimum


@pytest.mark.parametrize(
    ("name", "blocks", "load", "optimum"),
    [
        ("stein9", 2, "loose", 6),
        ("stein9", 2, "medium", 9),
        ("stein15", 2, "loose", 9),
        ("stein27", 2, "loose", 15),
        ("stein15", 4, "medium", 16),
        ("bell5", 4, "tight", 8),
        ("p0040", 4, "tight", None),
    ],
)
def test_published_optima(name, blocks, load, optimum):
    path = instance(f"miplib/{name}.mps.gz")
    result = decompose(path, blocks, method="exact", load=load, effort="fast")
    assert result.status == ("optimal" if optimum else "infeasible")
    assert result.border_size == optimum


def test_threads_repeat_their_answer(monkeypatch):
    monkeypatch.setattr(search, "_LONGEST_ROUND", 100_000)  # or no tree here would be shared
    dense = np.random.default_rng(1).random((34, 38)) < 0.1
    first, second, alone = (
        decompose(dense, 3, method="exact", refine="none", threads=threads) for threads in (3, 3, 1)
    )
    assert first.status == alone.status == "optimal"
    assert first.border_size == alone.border_size
    assert first.details == second.details != alone.details
    assert list(first.decomposition.row_blocks) == list(second.decomposition.row_blocks)


@pytest.mark.parametrize("blocks", [61, 62])
def test_as_many_blocks_as_a_domain_holds_and_more(blocks):
    dense = np.eye(blocks + 1, blocks)
    dense[-1] = 1
    result = decompose(dense, blocks, method="exact", form="bordered", effort="fast", threads=1)
    assert (result.status, result.border_size) == ("optimal", 1)
    result = decompose(np.eye(blocks), blocks, method="exact", refine="none")
    assert (result.status, result.border_size) == ("optimal", 0)


def test_the_proof_is_about_the_border_whatever_the_measure():
    result = decompose(affine_plane(), 2, method="exact", load="loose", measure="block_balance")
    assert (result.status, result.border_size) == ("optimal", 6)


def test_pinned_lines_count_in_the_optimum():
    dense = np.kron(np.eye(2), np.ones((3, 3)))
    result = decompose(dense, 2, method="exact", border="r0", refine="none")
    assert (result.status, result.border_size, result.lower_bound) == ("optimal", 1, 1)
