"""Hypergraphs in the form that KaHyPar and Mt-KaHyPar accept."""

import numpy as np
from numpy.typing import NDArray

from decomp_framework import Hypergraph

from .native import Request

# Both libraries add weights up in 32 bits.
_MOST_TOTAL_WEIGHT = 2**30


def hypergraph_request(graph: Hypergraph, parts: int, imbalance: float, seed: int) -> Request:
    vertex_weights = _within_32_bits(graph.vertex_weights)
    average = vertex_weights.sum() / parts
    # A vertex heavier than a part may be makes them give up. At k - 1, all fits in one part.
    imbalance = max(min(imbalance, parts - 1.1), vertex_weights.max() / average - 1, 1e-3)
    net_weights = _within_32_bits(graph.net_weights)
    return Request(
        graph.net_starts, graph.pins, vertex_weights, net_weights, parts, float(imbalance), seed
    )


def _within_32_bits(weights: NDArray[np.int64]) -> NDArray[np.int64]:
    divisor = 1 + int(weights.sum()) // _MOST_TOTAL_WEIGHT
    return np.maximum(weights // divisor, 1)
