"""Communities of lines at every scale, by the Louvain method (Blondel et al., 2008).

Unlike a partitioner's parts they may be of any number and size.
"""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp

from decomp_framework import compiled

from .graph import LineGraph
from .pieces import Floats, Ints

_MOST_SWEEPS = 8
_RESOLUTIONS = (1.0, 0.25)


def communities(graph: LineGraph, rng: np.random.Generator) -> Iterator[Ints]:
    """Labels for the lines, from fine to coarse."""
    # Dense lines are the likely border, so their nonzeros bind weakly.
    ends = np.repeat(graph.lengths, graph.lengths), graph.lengths[graph.neighbours]
    links = sp.csr_array(
        (1 / np.maximum(*ends), graph.neighbours, graph.starts), shape=(graph.lines, graph.lines)
    )
    labels = np.arange(graph.lines, dtype=np.int32)
    for resolution in _RESOLUTIONS:
        while links.nnz:
            size = links.shape[0]
            arrays = links.indptr.astype(np.int32), links.indices.astype(np.int32), links.data
            moved = _move_vertices(*arrays, rng.permutation(size).astype(np.int32), resolution)
            kept, merged = np.unique(moved, return_inverse=True)
            if len(kept) in (1, size):
                break
            member = sp.csr_array((np.ones(size), (np.arange(size), merged)))
            links = sp.csr_array(member.T @ links @ member)
            labels = merged[labels].astype(np.int32)
            yield labels


@compiled
def _move_vertices(
    starts: Ints, neighbours: Ints, weights: Floats, order: Ints, resolution: float
) -> Ints:
    """Move each vertex to the neighbouring community that raises modularity most."""
    community = np.arange(len(order)).astype(np.int32)
    degree, pull = np.zeros(len(order)), np.zeros(len(order))
    for vertex in order:
        for at in range(starts[vertex], starts[vertex + 1]):
            degree[vertex] += weights[at]
    volume, scale = degree.copy(), resolution / degree.sum()
    for _ in range(_MOST_SWEEPS):
        moves = 0
        for vertex in order:
            for at in range(starts[vertex], starts[vertex + 1]):
                if neighbours[at] != vertex:
                    pull[community[neighbours[at]]] += weights[at]
            best = community[vertex]
            volume[best] -= degree[vertex]
            most = pull[best] - scale * degree[vertex] * volume[best]
            for at in range(starts[vertex], starts[vertex + 1]):
                other = community[neighbours[at]]
                gain = pull[other] - scale * degree[vertex] * volume[other]
                if pull[other] and gain > most + 1e-12:
                    best, most = other, gain
                pull[other] = 0.0
            moves += best != community[vertex]
            community[vertex] = best
            volume[best] += degree[vertex]
        if moves * 100 <= len(order):
            break
    return community
