"""The strategy's threads. Only as many work as the race grants at the moment."""

from __future__ import annotations

import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import TypeVar

import numpy as np
from numpy.random import Generator

from decomp_framework import Context

T = TypeVar("T")
U = TypeVar("U")

_TICK = 0.02


def _fulfil(future: Future[T], function: Callable[[], T]) -> None:
    try:
        future.set_result(function())
    except Exception as error:
        future.set_exception(error)


def in_background(function: Callable[[], T]) -> Future[T]:
    """For what another process may be computing, so that no worker waits for it."""
    future: Future[T] = Future()
    threading.Thread(target=_fulfil, args=(future, function), daemon=True).start()
    return future


class Workers:
    def __init__(self, context: Context) -> None:
        self._context, self._has_ended = context, threading.Event()
        self._shared: deque[Callable[[], None]] = deque()

    def run(self, step: Callable[[Generator], bool], is_over: Callable[[], bool]) -> None:
        """Repeat `step`, which says whether it had anything to do, on every granted thread."""

        def work(rank: int, seed: np.random.SeedSequence) -> None:
            random = np.random.default_rng(seed)
            try:
                while not (self._has_ended.is_set() or is_over()):
                    is_granted = rank < max(self._context.threads, 1)
                    if not (is_granted and (self._help() or step(random))):
                        time.sleep(_TICK)
            finally:
                self._has_ended.set()

        settings = self._context.settings
        first, *seeds = np.random.SeedSequence(settings.seed).spawn(settings.threads)
        with ThreadPoolExecutor(settings.threads) as pool:
            others = [pool.submit(work, rank, seed) for rank, seed in enumerate(seeds, 1)]
            work(0, first)
            for other in others:
                other.result()

    def map(self, function: Callable[[T], U], items: Sequence[T]) -> list[U]:
        """Within a step. The other workers take a part before their own next step."""
        futures: list[Future[U]] = [Future() for _ in items]
        for future, item in zip(futures, items, strict=True):
            self._shared.append(partial(_fulfil, future, partial(function, item)))
        while not all(future.done() for future in futures) and self._help():
            pass
        return [future.result() for future in futures]

    def _help(self) -> bool:
        try:
            task = self._shared.popleft()
        except IndexError:
            return False
        task()
        return True
