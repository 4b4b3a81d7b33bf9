"""The interfaces that improve a decomposition: its border, and the order of its blocks."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

from .component import Component

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ..data.decomposition import Decomposition
    from .context import Context
    from .problem import Problem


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
