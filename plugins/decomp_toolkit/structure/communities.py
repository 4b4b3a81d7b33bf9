"""Communities of lines at every scale, by the Louvain method (Blondel et al., 2008).

Unlike a partitioner's parts they may be of any number and size.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ..compiling import in_place
from .lines import LineGraph, links

__all__ = ["communities"]

_Ints = NDArray[np.int32]
_Longs = NDArray[np.int64]
_Floats = NDArray[np.float64]

# A level is settled once a pass moves no more than this share of its vertices.
_SETTLED = 0.01


def communities(
    graph: LineGraph,
    rng: np.random.Generator,
    *,
    damping: float = 1.0,
    resolutions: Sequence[float] = (1.0,),
    passes: int = 5,
    least_gain: float = 0.0,
    fewest: int = 1,
) -> Iterator[_Ints]:
    """A label for each line, level by level from fine to coarse, down to `fewest` communities.

    Dense lines are the likely border, so a nonzero weighs 1 / (its longer line's length) **
    `damping`. Each of the `resolutions` goes on where the last stopped; a lower one merges more.
    On each level a vertex gets up to `passes` turns, and moves if it gains over `least_gain`.
    """
    lengths = np.diff(graph.starts)
    longer = np.maximum(np.repeat(lengths, lengths), lengths[graph.neighbours])
    ties, labels = links(graph, longer**-damping), np.arange(len(lengths), dtype=np.int32)
    del longer
    for resolution in resolutions:
        while ties.nnz:
            count = ties.shape[0]
            strength, home = ties.sum(axis=1), np.arange(count, dtype=np.int32)
            arrays = ties.indptr.astype(np.int32), ties.indices.astype(np.int32), ties.data
            scratch = strength.copy(), np.zeros(count), np.empty(count, dtype=np.int32)
            order, whole = rng.permutation(count), strength.sum() / resolution
            _gather(*arrays, strength, whole, passes, least_gain, order, home, *scratch)
            names, merged = np.unique(home, return_inverse=True)
            if not fewest <= len(names) < count:
                break
            labels, pairs = merged[labels].astype(np.int32), ties.tocoo()
            ends = merged[pairs.row], merged[pairs.col]
            ties = sp.csr_array((pairs.data, ends), (len(names),) * 2)
            yield labels


@in_place
def _gather(
    starts: _Ints,
    neighbours: _Ints,
    weights: _Floats,
    strength: _Floats,
    whole: float,
    passes: int,
    least_gain: float,
    order: _Longs,
    home: _Ints,
    volume: _Floats,
    pull: _Floats,
    near: _Ints,
) -> None:
    """Move each vertex in turn to the neighbouring community that raises the modularity most."""
    for _ in range(passes):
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
                if gain > most + least_gain:
                    best, most = near[at], gain
                pull[near[at]] = 0
            moved += best != home[vertex]
            home[vertex] = best
            volume[best] += strength[vertex]
        if moved <= _SETTLED * len(order):
            break
