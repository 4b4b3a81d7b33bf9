"""The interface between a matrix and the hypergraph that a partitioner cuts."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

from .component import Component
from .problem import Form
from .settings import UNWEIGHTED

if TYPE_CHECKING:
    import networkx as nx
    from numpy.typing import NDArray

    from ..data.decomposition import Decomposition
    from ..data.hypergraph import Hypergraph
    from ..data.matrix import Matrix
    from .problem import Problem


class GraphModel(Component, ABC):
    """Maps a matrix to a hypergraph, and a partition of it back to a decomposition.

    Each graph model is also a `--method`. The matrix it gets has no empty row or column.
    """

    kind = "graph model"
    form: Form = Form.ARROWHEAD
    weightings: tuple[str, ...] = (UNWEIGHTED,)
    """The values of `--weights` that `build` understands, named as the model likes.

    Without "unary" among them, the first is used when the user gives none.
    """

    @abstractmethod
    def build(self, matrix: Matrix, weights: str = UNWEIGHTED) -> Hypergraph:
        """The hypergraph whose cut stands for the border, weighted by one of `weightings`."""

    @abstractmethod
    def decode(
        self, matrix: Matrix, graph: Hypergraph, parts: NDArray[Any], blocks: int
    ) -> Decomposition:
        """A decomposition that keeps the block condition. It may break the load bounds."""

    def imbalance(self, problem: Problem) -> float | None:
        """How far above the average the load bounds let a part be, if the model can tell."""
        return None

    def to_networkx(self, matrix: Matrix, weights: str = UNWEIGHTED) -> nx.Graph:
        """The model's graph of a matrix; see `Hypergraph.to_networkx`."""
        return self.build(matrix, weights).to_networkx()
