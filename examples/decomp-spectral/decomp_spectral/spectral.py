"""A partitioner that needs nothing but SciPy."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from decomp_framework import Context, Hypergraph, Option, Partitioner, Stopped

STEPS = Option("spectral-steps", 300, "The most steps of the eigenvalue solver for one bisection.")
_LARGEST_DENSE = 300
_VECTORS, _MIXES = 3, 20


class Spectral(Partitioner):
    """Recursive bisection at the best balanced cut along the Laplacian's low eigenvectors."""

    name = "spectral"
    options = (STEPS,)

    def partition(
        self, graph: Hypergraph, parts: int, *, imbalance: float, seed: int, context: Context
    ) -> NDArray[Any]:
        rng, labels = np.random.default_rng(seed), np.zeros(graph.vertices, dtype=int)
        slack = (1 + imbalance) ** (1 / np.ceil(np.log2(parts))) - 1  # for each level
        pending = [(graph, np.arange(graph.vertices), 0, parts)]
        while pending:
            if context.stopped:
                raise Stopped("The spectral bisection was stopped.")
            piece, vertices, first, count = pending.pop()
            labels[vertices] = first
            if count == 1 or piece.vertices == 1:
                continue
            half = count // 2
            orders = _orders(piece, half / count, rng, context.option(STEPS))
            splits = (_best_split(piece, order, half / count, slack) for order in orders)
            _, (left, right) = min(splits, key=lambda split: split[0])
            pending.append((_within(piece, left), vertices[left], first, half))
            pending.append((_within(piece, right), vertices[right], first + half, count - half))
        return labels


def _orders(
    graph: Hypergraph, share: float, rng: np.random.Generator, steps: int
) -> Iterator[NDArray[Any]]:
    """The vertices component by component; the one that must be cut, in several spectral orders."""
    adjacency, weights = graph.to_graph()
    _, components = sp.csgraph.connected_components(adjacency, directed=False)
    filled = np.cumsum(np.bincount(components, weights))
    members = np.flatnonzero(components == np.searchsorted(filled, share * filled[-1]))
    vectors = _eigenvectors(adjacency[members][:, members], rng, steps)
    # With several clusters the lowest eigenvalues are close, and a mix may separate them best.
    size, position = vectors.shape[1], np.zeros(len(weights))
    for mix in [*np.eye(size), *rng.standard_normal((_MIXES, size))]:
        position[members] = vectors @ mix
        yield np.lexsort((position[: graph.vertices], components[: graph.vertices]))


def _eigenvectors(adjacency: Any, rng: np.random.Generator, steps: int) -> NDArray[Any]:
    """The Fiedler vector of a connected graph, and the next ones."""
    matrix, roots = sp.csgraph.laplacian(adjacency.astype(float), normed=True, return_diag=True)
    roots = roots[:, None]
    if len(roots) <= _LARGEST_DENSE:
        vectors = np.linalg.eigh(matrix.toarray())[1][:, 1 : 1 + _VECTORS]
    else:
        guess = rng.standard_normal((len(roots), _VECTORS))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # rough vectors order the vertices well enough
            _, vectors = sp.linalg.lobpcg(
                matrix.tocsr(), guess, Y=roots, largest=False, tol=1e-5, maxiter=steps
            )
    return np.asarray(vectors / roots)


def _best_split(
    graph: Hypergraph, order: NDArray[Any], share: float, slack: float
) -> tuple[tuple[float, ...], list[NDArray[Any]]]:
    """The cost and the two sides of the smallest cut among those that are balanced enough."""
    places, starts = np.argsort(order)[graph.pins], graph.net_starts[:-1]
    opened, closed = (
        np.bincount(end.reduceat(places, starts), graph.net_weights, graph.vertices)
        for end in (np.minimum, np.maximum)
    )
    cuts = np.cumsum(opened - closed)[:-1]
    left = np.cumsum(graph.vertex_weights[order])[:-1] / graph.vertex_weights.sum()
    excess = np.maximum(left / share, (1 - left) / (1 - share)) - 1
    costs = np.array([np.maximum(excess, slack), cuts, excess])
    best = np.lexsort(costs[::-1])[0]
    return tuple(costs[:, best]), np.split(order, [best + 1])


def _within(graph: Hypergraph, vertices: NDArray[Any]) -> Hypergraph:
    """These vertices and the nets wholly among them: a net that is cut costs nothing more."""
    incidence = sp.csr_array(graph.incidence[:, vertices])
    nets = np.flatnonzero(np.diff(incidence.indptr) == graph.net_sizes)
    return Hypergraph(incidence[nets], graph.vertex_weights[vertices], graph.net_weights[nets])
