import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

from decomp_framework import Matrix
from decomp_toolkit.structure.communities import communities
from decomp_toolkit.structure.lines import line_graph


def labels_of(entries, damping):
    *_, coarsest = communities(
        line_graph(Matrix(entries)), np.random.default_rng(0), damping=damping
    )
    return coarsest


@pytest.mark.parametrize("damping", [0.0, 1.0])
def test_dense_blocks_in_a_chain_are_the_communities_and_an_empty_line_is_alone(damping):
    entries = sp.block_diag([np.ones((6, 6))] * 4 + [np.zeros((1, 1))]).toarray()
    entries[[5, 11, 17], [6, 12, 18]] = 1
    planted = np.r_[np.arange(25) // 6, np.arange(24) // 6, 5]
    found = labels_of(entries, damping)
    assert np.array_equal(found[:, None] == found, planted[:, None] == planted)


@pytest.mark.parametrize("seed", range(5))
def test_the_modularity_is_about_that_of_networkx(seed):
    entries = np.random.default_rng(seed).random((150, 200)) < 0.02
    graph = nx.bipartite.from_biadjacency_matrix(sp.csr_array(entries.astype(int)))
    found = labels_of(entries, 0.0)
    ours = [set(np.flatnonzero(found == label)) for label in np.unique(found)]
    theirs = nx.community.louvain_communities(graph, seed=0)
    assert nx.community.modularity(graph, ours) > nx.community.modularity(graph, theirs) - 0.02
