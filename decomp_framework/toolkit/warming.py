"""Compiles in worker processes, by running the plugins' warm-ups. The cache passes the code on."""

from __future__ import annotations

import gc
import pickle
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from ..data.errors import Stopped
from ..extend.registry import registry
from ..extend.settings import Settings
from .compile_watch import CAN_TAKE_TURNS, compiling
from .workers import Worker

__all__ = ["Compilers", "WarmUp"]

WarmUp = tuple[str, Callable[[], object]]
"""A plugin's name, and a function that calls some of its compiled code."""

_MOST_WORKERS = 3  # a run needs no more large functions than that

_in_worker = threading.Event()


class _Report(NamedTuple):
    stored: set[Path]
    not_stored: set[str]


class Compilers:
    """Processes that work through some warm-ups, in their order."""

    def __init__(self) -> None:
        self.stored: set[Path] = set()
        self.not_stored: set[str] = set()
        self.failures: list[str] = []
        self._threads: list[threading.Thread] = []
        self._dismissed = threading.Event()

    def start(self, warm_ups: Iterable[WarmUp], processes: int) -> None:
        """Begin, and return at once."""
        waiting = deque(warm_ups)
        for _ in range(min(processes, len(waiting))):
            thread = threading.Thread(target=self._work, args=(waiting,), daemon=True)
            thread.start()
            self._threads.append(thread)

    def wait(self) -> None:
        """Return once every process has ended."""
        for thread in self._threads:
            thread.join()

    def dismiss(self) -> None:
        """End the processes. What they have finished stays in the cache."""
        self._dismissed.set()
        self.wait()

    def _work(self, waiting: deque[WarmUp]) -> None:
        worker = None
        while not self._dismissed.is_set():
            try:
                plugin, warm_up = waiting.popleft()
            except IndexError:
                break
            try:
                request = pickle.dumps((_warm, (pickle.dumps(warm_up),)))
                worker = worker if worker and worker.alive else Worker()
                succeeded, answer = worker.call(request, self._dismissed.is_set)
                if not succeeded:
                    raise answer
            except Stopped:
                continue
            except Exception as error:
                self.failures.append(f"A warm-up of the plugin {plugin!r} failed: {error}")
            else:
                self.stored.update(answer.stored)
                self.not_stored.update(answer.not_stored)
        if worker:
            worker.end()


def _warm(pickled: bytes) -> _Report:
    _in_worker.set()
    gc.set_threshold(200_000)  # before the warm-up's imports, which the collector would slow
    pickle.loads(pickled)()
    return _Report(compiling.stored, compiling.not_stored)


@contextmanager
def compiling_ahead(settings: Settings) -> Iterator[None]:
    """From the run's first cache miss on, its other cores compile what it will need later."""
    compilers, once = Compilers(), threading.Lock()

    def hire() -> None:
        compilers.start(registry().warm_ups(settings), min(settings.threads - 1, _MOST_WORKERS))

    def start() -> None:
        if once.acquire(blocking=False):  # the hooks must not run under Numba's compiler lock
            threading.Thread(target=hire, daemon=True).start()

    if settings.threads == 1 or _in_worker.is_set() or not CAN_TAKE_TURNS:
        once.acquire()
    compiling.on_cache_miss.append(start)
    try:
        yield
    finally:
        compiling.on_cache_miss.remove(start)
        compilers.dismiss()
