"""The greedy vertex cover of the edge cut graph (Algorithm 5 of the thesis)."""

import heapq

import numpy as np
from numpy.typing import NDArray

from decomp_toolkit.compiling import compiled

Ints = NDArray[np.int32]


@compiled
def greedy_cover(
    net_starts: Ints, pins: Ints, vertex_starts: Ints, nets: Ints, parts: Ints
) -> NDArray[np.bool_]:
    """Repeatedly take the vertex with the most uncovered neighbours, the first among equals.

    Two vertices are neighbours if they share a net and not a part. That graph can be quadratic in
    size, so it is never built. Counts only fall, so one is recounted when it reaches the top.
    """
    count = len(parts)
    covered = np.zeros(count, dtype=np.bool_)
    seen = np.full(count, -1, dtype=np.int64)
    heap = [(-count, vertex) for vertex in range(count)]
    visit = 0
    while heap:
        negated, vertex = heapq.heappop(heap)
        visit += 1
        degree = 0
        for net in nets[vertex_starts[vertex] : vertex_starts[vertex + 1]]:
            for other in pins[net_starts[net] : net_starts[net + 1]]:
                if seen[other] != visit and not covered[other] and parts[other] != parts[vertex]:
                    seen[other] = visit
                    degree += 1
        if degree == -negated:
            covered[vertex] = True
        elif degree:
            heapq.heappush(heap, (-degree, vertex))
    return covered
