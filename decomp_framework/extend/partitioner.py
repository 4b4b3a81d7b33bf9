"""The interface to a hypergraph partitioner."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

from .component import Component

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ..data.hypergraph import Hypergraph
    from .context import Context


class Partitioner(Component, ABC):
    """Splits a hypergraph's vertices into parts of about equal weight, cutting few nets."""

    kind = "partitioner"
    chosen_by = "--partitioner"

    @abstractmethod
    def partition(
        self, graph: Hypergraph, parts: int, *, imbalance: float, seed: int, context: Context
    ) -> ArrayLike:
        """A part from 0 for each vertex; none should exceed (1 + imbalance) × the average weight.

        `Context.partition` handles the degenerate cases, so there are at least two parts, more
        vertices than parts, at least one net, and at least two vertices in each net.
        """
