"""The peeled start, against SciPy's connected components and a planted border."""

import numpy as np
import scipy.sparse as sp
from hypothesis import given
from scipy.sparse.csgraph import connected_components

from decomp_framework import BORDER, Decomposition, make_problem
from decomp_generate.families import planted_model
from decomp_search.goal import goal_of
from decomp_search.peeling import peeled_start
from decomp_toolkit.structure.lines import line_graph
from support import requests


def peel(problem):
    graph = line_graph(problem.matrix)
    goal = goal_of(problem, problem.blocks, np.eye(4)[0])
    labels = peeled_start(graph, goal, goal.may_border)
    return Decomposition.from_lines(problem.matrix, labels, problem.blocks)


@given(requests(12, 12, 4))
def test_every_piece_fits_a_block_and_no_border_line_could_join(request):
    dense, keywords = request
    problem = make_problem(dense, **keywords)
    found, links = peel(problem), sp.bmat([[None, dense], [dense.T, None]], format="csr")
    is_row, lines = np.arange(links.shape[0]) < len(dense), np.arange(links.shape[0])

    def fits(inside):
        _, piece = connected_components(links[inside][:, inside])
        heights, widths = (np.bincount(piece, side[inside]) for side in (is_row, ~is_row))
        return heights.max() <= problem.load.max_rows and widths.max() <= problem.load.max_columns

    inside = found.line_blocks != BORDER
    assert problem.violation(found, loads=False) is None
    assert fits(inside)
    assert not any(fits(inside | (lines == line)) for line in lines[~inside])


def test_it_finds_a_planted_border_of_long_lines():
    planted = planted_model("planted", 16, 400, border_rows=20, border_columns=10)
    problem = make_problem(planted.matrix, 16)
    found = peel(problem)
    assert problem.violation(found) is None
    assert found.border_size <= planted.border_size
