"""The abstract parts of the pipeline. The others have files of their own."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING, Any

from .component import Component
from .mixture import default_measure
from .problem import Form
from .settings import UNWEIGHTED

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
    chosen_by = "--method"
    forms: tuple[Form, ...] = (Form.ARROWHEAD,)
    """The forms that `solve` handles. The first is the method's own."""
    proves: bool = False
    """Whether it may say `optimal` or `infeasible`, or give a lower bound."""
    chooses_blocks: bool = False
    """Whether `solve` accepts a problem whose `blocks` is None."""
    refines_itself: bool = False
    """Whether the kernel should leave its answer as it is, instead of running the refiner."""
    symmetric: bool = False
    """Whether `solve` gives row i and column i one label when `problem.symmetric` is set."""
    keeps_numbering: bool = False
    """Whether its block numbers mean something, as in `details`, so they must not be reordered."""

    @cached_property
    def default_measure(self) -> str:
        """The measure to maximise when the user names none. A subclass can set a name here."""
        return default_measure().name

    @abstractmethod
    def solve(self, problem: Problem, context: Context) -> Result:
        """A feasible decomposition of `problem.matrix`, or a status and message that say why not.

        Return soon after `context.stopped` turns true, or raise `Stopped`.
        """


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


class Refiner(Component, ABC):
    """Improves a decomposition: what `--refine` names."""

    kind = "refiner"
    chosen_by = "--refine"
    symmetric: bool = False
    """Whether `refine` keeps one label for row i and column i when `problem.symmetric` is set."""

    @abstractmethod
    def refine(
        self, problem: Problem, start: Decomposition, context: Context
    ) -> Decomposition | None:
        """A feasible decomposition, no worse than `start` if that is feasible.

        `start` keeps the block condition and the form but may break the load bounds. Return None
        only if they could not be repaired.
        """


class Ordering(Component, ABC):
    """Puts the blocks in a sequence in which many border lines join only neighbours.

    The default one renumbers a result whose numbering the method chose, if that raises the count.
    """

    kind = "ordering"

    @abstractmethod
    def order(self, decomposition: Decomposition) -> ArrayLike:
        """Each of three or more block numbers once, in the new sequence.

        It runs after the time limit too, so it has to be quick.
        """
