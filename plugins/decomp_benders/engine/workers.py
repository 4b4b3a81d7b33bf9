"""Where the subproblems live. Here they are in the process itself, on all its threads."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, Protocol

import numpy as np

from decomp_framework import Context, Stopped

from .subproblem import Subproblem
from .two_stage import Group

_BATCHES_PER_THREAD = 4
"""More even out the threads' work. With fewer, more subproblems start from a neighbour's basis."""


class Workers(Protocol):
    @property
    def width(self) -> int:
        """How many subproblems they work on at once."""

    def ask(self, method: str, numbers: Sequence[int], *arguments: Any) -> list[Any]:
        """The answers of these groups' `Subproblem`s to one of their methods."""


def ask_each(
    subproblems: Sequence[Subproblem],
    method: str,
    arguments: tuple[Any, ...],
    is_over: Callable[[], bool] = lambda: False,
) -> list[Any]:
    answers = []
    for at, subproblem in enumerate(subproblems):
        if is_over():
            raise Stopped("The run was stopped within a round.")
        if at:
            subproblem.start_like(subproblems[at - 1])
        answers.append(getattr(subproblem, method)(*arguments))
    return answers


def batches(count: int, wanted: int) -> list[slice]:
    """Up to so many even stretches of a sequence."""
    ends = np.unique(np.linspace(0, count, wanted + 1).round().astype(int))
    return [slice(*pair) for pair in pairwise(ends.tolist())]


class ThreadWorkers:
    def __init__(self, groups: Sequence[Group], context: Context, is_over: Callable[[], bool]):
        self._context, self._is_over = context, is_over
        backend = context.backend()
        self._subproblems = context.map(lambda group: Subproblem(group, backend), groups)

    @property
    def width(self) -> int:
        return self._context.threads

    def ask(self, method: str, numbers: Sequence[int], *arguments: Any) -> list[Any]:
        chosen = [self._subproblems[number] for number in numbers]
        answers = self._context.map(
            lambda batch: ask_each(chosen[batch], method, arguments, self._is_over),
            batches(len(chosen), _BATCHES_PER_THREAD * self.width),
        )
        return [answer for batch in answers for answer in batch]
