"""The interface for choosing a decomposition by what a solver will do with it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING

from .component import Component

if TYPE_CHECKING:
    from ..data.decomposition import Decomposition
    from ..data.matrix import Matrix
    from .context import Context
    from .problem import Form, Problem
    from .result import Result

_CANDIDATES = 8


class Purpose(Component, ABC):
    """Picks among decompositions for one kind of solver, and says what to expect: `--for`.

    It sees the whole matrix with its model. `context.settings` are as the user gave them, so
    `form` and `measure` may be None. Its result is verified, and not refined or renumbered.
    """

    kind = "purpose"
    chosen_by = "--for"
    suffixes: tuple[str, ...] = ()
    """The output suffixes that imply this purpose when the user asks for nothing else."""
    forms: tuple[Form, ...] = ()
    """The forms that it can choose in, the usual one first. None stands for all."""

    def unsuitable(self, matrix: Matrix) -> str | None:
        """Why it cannot serve this matrix at all, as a clause, or None. Asked before the search.

        That refuses a run `--for` it. Where only an output implied it, the run goes on without.
        """
        return None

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
