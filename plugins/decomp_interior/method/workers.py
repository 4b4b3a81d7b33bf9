"""Where the blocks' parts live, and how they are asked."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Protocol

from ..factoring.analysis import Analysis, finish_all
from ..threads import Threads
from .part import Part, Share


class Workers(Protocol):
    def ask(self, method: str, arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
        """Call a method of each part, with its own arguments."""

    def tell(self, method: str) -> None:
        """Call a method that has no arguments and no answer. It may wait for the next `ask`."""


Loader = Callable[[Sequence[Share], Sequence[Analysis]], Workers]


def on_threads(threads: Threads) -> Loader:
    return lambda shares, analyses: ThreadWorkers(shares, analyses, threads)


class ThreadWorkers:
    def __init__(
        self, shares: Sequence[Share], analyses: Sequence[Analysis], threads: Threads
    ) -> None:
        self._threads = threads
        finish_all(analyses, threads.map)
        self._parts = threads.map(
            lambda pair: Part(*pair), list(zip(shares, analyses, strict=True))
        )

    def ask(self, method: str, arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
        function = getattr(Part, method)
        calls = list(zip(self._parts, arguments, strict=True))
        return self._threads.map(lambda call: function(call[0], *call[1]), calls)

    def tell(self, method: str) -> None:
        for part in self._parts:
            getattr(part, method)()
