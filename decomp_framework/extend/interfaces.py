"""The abstract parts of the pipeline. `Measure` and `Format` have files of their own."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

from .component import Component
from .problem import Form

if TYPE_CHECKING:
    import networkx as nx
    from numpy.typing import ArrayLike, NDArray

    from ..data.decomposition import Decomposition
    from ..data.hypergraph import Hypergraph
    from ..data.matrix import Matrix
    from .context import Context
    from .problem import Problem
    from .result import Result


class Decomposer(Component, ABC):
    """Turns a problem into a result: what `--method` names.

    The kernel verifies every answer. It serves `bordered-columns` through the transpose and
    `arrowhead` through the bordered form where `forms` lacks them, and it takes lines that are
    pinned to the border out of the matrix beforehand.
    """

    kind = "method"
    forms: tuple[Form, ...] = (Form.ARROWHEAD,)
    """The forms that `solve` handles. The first is the method's own."""
    proves: bool = False
    """Whether it may say `optimal` or `infeasible`, or give a lower bound."""
    chooses_blocks: bool = False
    """Whether `solve` accepts a problem whose `blocks` is None."""
    refines_itself: bool = False
    """Whether the kernel should leave its answer as it is, instead of running the refiner."""
    default_measure: str = "border_number"

    @abstractmethod
    def solve(self, problem: Problem, context: Context) -> Result: ...


class GraphModel(Component, ABC):
    """Maps a matrix to a hypergraph, and a partition of it back to a decomposition.

    Each graph model is also a `--method`. The matrix it gets has no empty row or column.
    """

    kind = "graph model"
    form: Form = Form.ARROWHEAD
    weightings: tuple[str, ...] = ("unary",)
    """The values of `--weights` that `build` understands."""

    @abstractmethod
    def build(self, matrix: Matrix, weights: str = "unary") -> Hypergraph: ...

    @abstractmethod
    def decode(
        self, matrix: Matrix, graph: Hypergraph, parts: NDArray[Any], blocks: int
    ) -> Decomposition:
        """A decomposition that keeps the block condition. It may break the load bounds."""

    def imbalance(self, problem: Problem) -> float | None:
        """How far above the average the load bounds let a part be, if the model can tell."""
        return None

    def to_networkx(self, matrix: Matrix, weights: str = "unary") -> nx.Graph:
        """The model's graph of a matrix; see `Hypergraph.to_networkx`."""
        return self.build(matrix, weights).to_networkx()


class Partitioner(Component, ABC):
    """Splits a hypergraph's vertices into parts of about equal weight, cutting few nets."""

    kind = "partitioner"

    @abstractmethod
    def partition(
        self, graph: Hypergraph, parts: int, *, imbalance: float, seed: int, context: Context
    ) -> ArrayLike:
        """A part from 0 for each vertex; none should exceed (1 + imbalance) × the average weight.

        `Context.partition` handles the degenerate cases, so there are at least two parts, more
        vertices than parts, at least one net, and at least two vertices in each net.
        """


class Refiner(Component, ABC):
    """Improves a decomposition: what `--refine` names."""

    kind = "refiner"

    @abstractmethod
    def refine(
        self, problem: Problem, start: Decomposition, context: Context
    ) -> Decomposition | None:
        """A feasible decomposition, no worse than `start` if that is feasible.

        `start` keeps the block condition and the form but may break the load bounds. Return None
        only if they could not be repaired.
        """
