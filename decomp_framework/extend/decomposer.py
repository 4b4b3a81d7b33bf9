"""The interface of a method: from a problem to a result."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING

from .component import Component
from .mixture import default_measure
from .problem import Form

if TYPE_CHECKING:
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
