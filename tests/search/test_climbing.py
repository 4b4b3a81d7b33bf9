"""A user's own measure, against the best of all labellings."""

from itertools import product

import numpy as np
import pytest

from decomp_framework import BORDER, Context, Decomposition, Settings, decompose, make_problem
from decomp_search.climbing import climb
from decomp_search.goal import goal_of, graph_of


def preferences(lines, rng):
    """A measure with its own liking for each line in each of two blocks and in the border."""
    liking = rng.random((lines, 3))
    return lambda found: liking[np.arange(lines), found.line_blocks].mean(), liking


def best_of_all(dense, liking, form, most):
    labels = np.array(list(product([0, 1, BORDER], repeat=sum(dense.shape))))
    rows, columns = np.split(labels, [len(dense)], axis=1)
    left, right = rows[:, np.nonzero(dense)[0]], columns[:, np.nonzero(dense)[1]]
    fits = ((left == right) | (left == BORDER) | (right == BORDER)).all(axis=1)
    fits &= (form == "arrowhead") | (columns != BORDER).all(axis=1)
    for side, block in product((rows, columns), (0, 1)):
        fits &= np.isin((side == block).sum(axis=1), range(1, most + 1))
    return liking[np.arange(labels.shape[1]), labels[fits]].mean(axis=1).max()


@pytest.mark.parametrize("form", ["arrowhead", "bordered"])
@pytest.mark.parametrize("seed", range(4))
def test_an_own_measure_reaches_its_optimum_under_tight_loads(form, seed):
    rng = np.random.default_rng(seed)
    dense = (rng.random((5, 4)) < 0.25).astype(float)
    measure, liking = preferences(9, rng)
    result = decompose(dense, 2, form=form, measure=measure, max_rows=2, max_columns=2)
    assert measure(result.decomposition) == pytest.approx(best_of_all(dense, liking, form, 2))


def test_the_climb_swaps_where_every_block_is_full():
    wanted = np.arange(12) % 3

    def as_wanted(found):
        return (found.column_blocks == wanted).mean()

    problem = make_problem(np.eye(12), 3, form="bordered", measure=as_wanted, max_columns=4)
    start = Decomposition(problem.matrix, np.arange(12) // 4, np.arange(12) // 4)
    goal = goal_of(problem, 3, np.zeros(4))
    found = climb(problem, graph_of(problem), goal, start, Context(Settings()))
    assert problem.violation(found) is None
    assert as_wanted(found) == 1
