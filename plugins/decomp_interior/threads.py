"""Threads that stay, since an iteration hands out work a dozen times in a few milliseconds."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any, TypeVar

T = TypeVar("T")
U = TypeVar("U")


class Threads:
    """Up to `most` with the caller's own, and at each call as many as `granted` says."""

    def __init__(self, most: int, granted: Callable[[], int] | None = None) -> None:
        self.most, self._granted = most, granted or (lambda: most)
        self._helpers = ThreadPoolExecutor(max(most - 1, 1), "decomp-interior")

    def map(self, function: Callable[[T], U], items: Sequence[T]) -> list[U]:
        """The answers in the order of the items, whichever thread took each."""
        answers: list[Any] = [None] * len(items)
        waiting = deque(range(len(items)))

        def work() -> None:
            try:
                while (index := _next_of(waiting)) is not None:
                    answers[index] = function(items[index])
            finally:
                waiting.clear()  # after an error, the others stop too

        count = min(self._granted(), self.most, len(items))
        helpers = [self._helpers.submit(work) for _ in range(count - 1)]
        try:
            work()
        finally:
            wait(helpers)
        for helper in helpers:
            helper.result()
        return answers


def _next_of(waiting: deque[int]) -> int | None:
    with suppress(IndexError):
        return waiting.popleft()
    return None
