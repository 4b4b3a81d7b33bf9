"""Communities of lines by the Louvain method, for coarsening to stay within.

Merging by local ratings alone can join cells across a small cut that only shows in the large
(Heuer and Schlag, 2017).
"""

import numpy as np
import scipy.sparse as sp

from decomp_framework.toolkit.compiling import in_place

from .goal import Flag, Floats, Graph, Ints, Longs

_MOST_PASSES = 5
_SETTLED = 0.01


def communities(graph: Graph, damping: float, rng: np.random.Generator, stop: Flag) -> Longs:
    """A label for each line. A nonzero weighs 1 / (its longer line's length) ** `damping`."""
    lengths = np.diff(graph.starts)
    weights = np.maximum(np.repeat(lengths, lengths), lengths[graph.neighbours]) ** -damping
    ties = sp.csr_array((weights, graph.neighbours, graph.starts), shape=(len(lengths),) * 2)
    labels = np.arange(len(lengths))
    while not stop[0]:
        count = ties.shape[0]
        strength, home = ties.sum(axis=1), np.arange(count, dtype=np.int32)
        starts, neighbours = (array.astype(np.int32) for array in (ties.indptr, ties.indices))
        scratch = strength.copy(), np.zeros(count), np.empty(count, dtype=np.int32)
        order, whole = rng.permutation(count), strength.sum()
        _gather(starts, neighbours, ties.data, strength, whole, order, home, *scratch)
        names, merged = np.unique(home, return_inverse=True)
        if len(names) == count:
            break
        labels, pairs = merged[labels], ties.tocoo()
        ties = sp.csr_array((pairs.data, (merged[pairs.row], merged[pairs.col])), (len(names),) * 2)
    return labels


@in_place
def _gather(
    starts: Ints,
    neighbours: Ints,
    weights: Floats,
    strength: Floats,
    whole: float,
    order: Longs,
    home: Ints,
    volume: Floats,
    pull: Floats,
    near: Ints,
) -> None:
    """Move each vertex in turn to the neighbouring community that raises the modularity most."""
    for _ in range(_MOST_PASSES):
        moved = 0
        for vertex in order:
            count = 0
            for at in range(starts[vertex], starts[vertex + 1]):
                if neighbours[at] != vertex:
                    community = home[neighbours[at]]
                    if pull[community] == 0:
                        near[count] = community
                        count += 1
                    pull[community] += weights[at]
            best, share = home[vertex], strength[vertex] / whole
            volume[best] -= strength[vertex]
            most = pull[best] - share * volume[best]
            for at in range(count):
                gain = pull[near[at]] - share * volume[near[at]]
                if gain > most:
                    best, most = near[at], gain
                pull[near[at]] = 0
            moved += best != home[vertex]
            home[vertex] = best
            volume[best] += strength[vertex]
        if moved <= _SETTLED * len(order):
            break
