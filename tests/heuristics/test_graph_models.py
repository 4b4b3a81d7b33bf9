"""The graphs of chapter 4, and the greedy cover against a plain one on NetworkX."""

import itertools

import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from decomp_framework import GraphModel, Matrix, registry
from support import patterns

MATRIX = Matrix(np.array([[1, 1, 1, 0], [0, 0, 1, 1], [0, 0, 0, 1]]))


def model(name):
    return registry().get(GraphModel, name)


def nets(graph):
    return [np.flatnonzero(row).tolist() for row in graph.incidence.toarray()]


def test_the_hypergraphs():
    assert nets(model("hyperrow").build(MATRIX)) == [[0, 1, 2], [2, 3], [3]]
    assert nets(model("hypercol").build(MATRIX)) == [[0], [0], [0, 1], [1, 2]]
    fine = model("hypercolrow").build(MATRIX, "prop-size")
    assert nets(fine) == [[0, 1, 2], [3, 4], [5], [0], [1], [2, 3], [4, 5]]
    assert fine.net_weights.tolist() == [3, 2, 1, 1, 1, 2, 2]


def test_the_bipartite_graph_has_the_weights_of_equation_4_3():
    graph = model("bipartite").to_networkx(MATRIX, "aprop-degree")
    assert sorted(graph.edges) == [(0, 3), (0, 4), (0, 5), (1, 5), (1, 6), (2, 6)]
    for u, v, weight in graph.edges(data="weight"):
        assert weight == np.ceil(7 / max(graph.degree[u], graph.degree[v]))


def test_a_hypergraph_exports_with_a_node_for_each_net():
    graph = model("hyperrow").to_networkx(MATRIX)
    assert sorted(graph["net", 0]) == [0, 1, 2]
    assert nx.is_bipartite(graph)


@given(patterns(), st.integers(0, 99))
def test_the_separator_is_the_greedy_cover_of_the_cut_edges(dense, seed):
    matrix = Matrix(dense)
    parts = np.random.default_rng(seed).integers(3, size=matrix.rows)
    cut = nx.Graph()
    for u, v in itertools.combinations(range(matrix.rows), 2):
        if parts[u] != parts[v] and dense[u] @ dense[v]:
            cut.add_edge(u, v)
    cover = []
    while cut.number_of_edges():
        cover.append(max(sorted(cut), key=cut.degree))
        cut.remove_node(cover[-1])
    hypercol = model("hypercol")
    found = hypercol.decode(matrix, hypercol.build(matrix), parts, 3)
    assert found.border_rows.tolist() == sorted(cover)
