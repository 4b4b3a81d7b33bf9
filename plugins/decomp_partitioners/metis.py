"""METIS (Karypis and Kumar), through pymetis."""

from numpy.typing import ArrayLike

from decomp_framework import Context, Hypergraph, Partitioner

from .native import Request, run_metis

_TRIES = {"fast": 1, "normal": 2, "thorough": 10}


class Metis(Partitioner):
    """METIS on the hypergraph's star and clique expansion: the quickest."""

    name = "metis"
    requires = ("pymetis",)

    def partition(
        self, graph: Hypergraph, parts: int, *, imbalance: float, seed: int, context: Context
    ) -> ArrayLike:
        adjacency, weights = graph.to_graph()
        request = Request(
            adjacency.indptr, adjacency.indices, weights, adjacency.data, parts, imbalance, seed
        )
        recursive, tries = context.settings.mode == "recursive", _TRIES[context.settings.effort]
        labels = context.isolated(run_metis, request, recursive, tries)
        # With few vertices for each part, k-way METIS may put them all in one; bisection does not.
        if not recursive and labels.min() == labels.max():
            labels = context.isolated(run_metis, request, True, tries)
        return labels[: graph.vertices]
