"""The weighted hypergraph that graph models build and partitioners cut."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

from .matrix import Indices

if TYPE_CHECKING:
    import networkx as nx

_LARGEST_CLIQUE = 3


class Hypergraph:
    """Nets over vertices, with positive whole weights.

    `incidence` is any sparse array with a row for each net and a column for each vertex. Net `e`
    has the vertices `pins[net_starts[e]:net_starts[e + 1]]`, each once.

    >>> graph = Hypergraph(sp.csr_array([[1, 1, 0], [0, 1, 1]]), net_weights=[2, 5])
    >>> graph.cut(np.array([0, 1, 1]))
    2
    """

    def __init__(
        self,
        incidence: Any,
        vertex_weights: ArrayLike | None = None,
        net_weights: ArrayLike | None = None,
    ) -> None:
        self.incidence = sp.csr_array(incidence.astype(bool))
        self.incidence.sum_duplicates()
        self.incidence.eliminate_zeros()
        self.nets, self.vertices = (int(size) for size in self.incidence.shape)
        self.net_starts: Indices = self.incidence.indptr
        self.pins: Indices = self.incidence.indices
        self.vertex_weights = _weights(vertex_weights, self.vertices)
        self.net_weights = _weights(net_weights, self.nets)

    @property
    def net_sizes(self) -> Indices:
        """The number of vertices in each net."""
        return np.diff(self.net_starts)

    def net_parts(self, parts: NDArray[Any]) -> Indices:
        """For each net, the part that holds all its vertices; −1 if it is cut or empty."""
        labels = np.full(self.nets, -1, dtype=np.int32)
        filled = self.net_sizes > 0
        if filled.any():
            starts, pinned = self.net_starts[:-1][filled], parts[self.pins]
            low, high = np.minimum.reduceat(pinned, starts), np.maximum.reduceat(pinned, starts)
            labels[filled] = np.where(low == high, low, -1)
        return labels

    def cut(self, parts: NDArray[Any]) -> int:
        """The weight of the nets that have vertices in several parts."""
        return int(self.net_weights[(self.net_parts(parts) < 0) & (self.net_sizes > 0)].sum())

    def to_graph(self) -> tuple[sp.csr_array, NDArray[np.int64]]:
        """A symmetric weighted adjacency and vertex weights, for graph partitioners.

        Small nets become cliques. Each larger one becomes a star around a new vertex of weight 0,
        numbered after the hypergraph's own, which keeps the size linear.
        """
        sizes, pins = self.net_sizes, self.incidence.astype(np.int64)
        small, large = np.flatnonzero(sizes <= _LARGEST_CLIQUE), sizes > _LARGEST_CLIQUE
        # Splitting one vertex off a net costs twice the net's weight in either shape.
        share = 2 * self.net_weights[small] // np.maximum(sizes[small] - 1, 1)
        cliques = sp.triu(pins[small].T @ pins[small].multiply(share[:, None]), k=1)
        stars = pins[np.flatnonzero(large)].multiply(2 * self.net_weights[large, None]).tocoo()
        size = self.vertices + stars.shape[0]
        ends = (np.r_[cliques.row, stars.col], np.r_[cliques.col, stars.row + self.vertices])
        upper = sp.csr_array((np.r_[cliques.data, stars.data], ends), shape=(size, size))
        return upper + upper.T, np.pad(self.vertex_weights, (0, stars.shape[0]))

    def to_networkx(self) -> nx.Graph:
        """A NetworkX graph with `weight`s, whose vertices are the nodes 0, 1, …

        If every net has two vertices, the nets are its edges. Otherwise net `e` is the node
        `("net", e)`, joined to its vertices.
        """
        import networkx as nx

        graph = nx.Graph()
        graph.add_nodes_from((v, {"weight": w}) for v, w in enumerate(self.vertex_weights.tolist()))
        weights = self.net_weights.tolist()
        if (self.net_sizes == 2).all():
            for (u, v), weight in zip(self.pins.reshape(-1, 2).tolist(), weights, strict=True):
                graph.add_edge(u, v, weight=weight + graph.get_edge_data(u, v, {}).get("weight", 0))
            return graph
        graph.add_nodes_from((("net", e), {"weight": w}) for e, w in enumerate(weights))
        nets = np.repeat(np.arange(self.nets), self.net_sizes).tolist()
        graph.add_edges_from((("net", e), v) for e, v in zip(nets, self.pins.tolist(), strict=True))
        return graph


def _weights(values: ArrayLike | None, count: int) -> NDArray[np.int64]:
    weights = np.ones(count, dtype=np.int64) if values is None else np.asarray(values)
    if weights.shape != (count,) or (weights < 1).any() or (weights % 1).any():
        raise ValueError(f"expected {count} whole weights of at least 1")
    return weights.astype(np.int64)
