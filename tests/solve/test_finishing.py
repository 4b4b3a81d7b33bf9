"""Duals, vertices, other gaps, and following a run."""

import math

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import linear_sum_assignment

from block_mips import INF, mip
from decomp_framework import InputError, Strategy, register, registry
from decomp_solve import solve
from decomp_toolkit.testing.small_models import market_split

PLANT = mip(
    [[1, 1, 0], [1, 0, -6]], [1, 5, 7], [8, -INF], [INF, 0], [INF, INF, 1], integer=[0, 0, 1]
)


@pytest.fixture
def posts():
    """Registers the strategy `posts`, which offers this point and bound and nothing else."""

    def install(point, bound):
        class Posts(Strategy):
            name = "posts"

            def solve(self, matrix, board, context):
                board.post_solution(point)
                board.post_bound(bound)

        register(Posts)

    yield install
    registry.cache_clear()


def assignment(costs):
    size, ones = len(costs), np.ones((1, len(costs)))
    a = sp.vstack([sp.kron(sp.eye(size), ones), sp.kron(ones, sp.eye(size))]).toarray()
    return mip(a, costs.ravel(), 1, 1, INF, integer=False)


def test_the_middle_of_a_face_is_crossed_over_to_a_vertex_with_duals(posts):
    costs = np.add.outer(np.arange(6.0), np.arange(6.0))
    best = costs[linear_sum_assignment(costs)].sum()
    posts(np.full(36, 1 / 6), best)
    answer = solve(assignment(costs), strategies="posts")
    assert (answer.status, answer.is_vertex, answer.solution_by) == ("optimal", True, "posts")
    assert set(answer.values.round(9)) == {0, 1}
    assert answer.duals.sum() == pytest.approx(best)


def test_a_false_optimum_of_an_lp_does_not_survive_the_finish(posts):
    posts([0, 4], 12)
    with pytest.warns(match="contradicts a bound from posts"):
        answer = solve(mip([[1, 1]], [2, 3], 4, INF, INF, integer=False), strategies="posts")
    assert (answer.status, answer.objective, answer.duals.tolist()) == ("optimal", 8, [2])


def test_a_point_that_misses_is_given_if_there_is_no_other(posts):
    posts([1e7, 1e7], 0)
    answer = solve(mip([[1, -1]], [0, 0], 2, INF, INF), strategies="posts")
    assert answer.violation == pytest.approx(2)
    assert "misses a row by 2" in answer.message


def test_a_mip_s_duals_are_those_with_its_integers_fixed():
    assert solve(PLANT).duals is None
    answer = solve(PLANT, duals=True, time_limit=100)
    assert (answer.objective, answer.duals.tolist(), answer.stopped) == (23, [5, -4], None)


def test_duals_can_be_left_out():
    answer = solve(mip([[1, 1]], [2, 3], 4, INF, INF, integer=False), duals=False)
    assert (answer.status, answer.duals) == ("optimal", None)
    assert "duals" not in answer.message


@pytest.mark.parametrize(("absolute_gap", "status"), [(None, "feasible"), (17, "optimal")])
def test_an_absolute_gap_also_counts(posts, absolute_gap, status):
    posts([0, 8, 0], 23)
    assert solve(PLANT, strategies="posts", absolute_gap=absolute_gap).status == status


def test_the_callback_sees_each_improvement_and_can_stop_the_run():
    (model, planted), seen = market_split(), []

    def follow(answer):
        seen.append(answer)
        return answer.bound is not None

    answer = solve(model, strategies="plain", callback=follow)
    assert answer.stopped == "interrupted"
    assert [each.bound for each in seen] == [step["bound"] for step in answer.history]
    solve(model, start=planted, callback=lambda so_far: seen.append(so_far) or True)
    assert any(each.values is not None and (each.values == planted).all() for each in seen)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"absolute_gap": math.nan}, "--absolute-gap must be"),
        ({"solver_options": {"no_such_thing": 1}}, "no_such_thing"),
        ({"log": "no/such/folder.log"}, "Cannot write"),
        ({"callback": 3}, "must be a function"),
        ({"gapp": 0.1}, "'gap'"),
    ],
)
def test_a_bad_wish_is_refused(keywords, words):
    with pytest.raises(InputError, match=words):
        solve(PLANT, **keywords)


def test_a_strategy_gets_its_memo_back_only_on_the_same_pattern():
    class Counts(Strategy):
        name = "counts"

        def solve(self, matrix, board, context):
            board.post_solution(np.ones(matrix.columns))
            board.post_memo((board.memo or 0) + 1)
            return f"after {board.memo}"

    answer, remarks = None, []
    try:
        register(Counts)
        for row in ([1, 1], [1, 2], [3, 1], [1, 0]):
            answer = solve(mip([row], [1, 1], 1, INF, 1), strategies="counts", start=answer)
            remarks.append(answer.strategies["counts"]["remark"])
    finally:
        registry.cache_clear()
    assert remarks == ["after None", "after 1", "after 2", "after None"]
