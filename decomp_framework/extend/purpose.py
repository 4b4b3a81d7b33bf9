"""The interface for choosing a decomposition by what a solver will do with it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING

from .component import Component

if TYPE_CHECKING:
    from ..data.decomposition import Decomposition
    from .context import Context
    from .problem import Problem
    from .result import Result

_CANDIDATES = 8


class Purpose(Component, ABC):
    """Picks among decompositions for one kind of solver, and says what to expect: `--for`."""

    kind = "purpose"
    suffixes: tuple[str, ...] = ()
    """The output suffixes that imply this purpose when the user asks for nothing else."""

    def candidates(self, problem: Problem, context: Context) -> Sequence[Decomposition]:
        """The feasible decompositions to choose from; by default the best few of the method."""
        top = max(context.settings.top, _CANDIDATES)
        result = context.solve(problem, context.settings.method, top=top)
        if not (result and result.decomposition):
            return ()
        return (result.decomposition, *result.alternatives)

    @abstractmethod
    def choose(
        self, problem: Problem, candidates: Sequence[Decomposition], context: Context
    ) -> Result:
        """The best of one or more candidates, with a verdict as its `message`.

        `decomp check --for` passes the one decomposition that it is to judge.
        """
