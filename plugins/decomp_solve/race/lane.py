"""One strategy at work in its process, as the run sees it."""

from __future__ import annotations

import threading
from collections.abc import Callable
from contextlib import suppress

import psutil

from decomp_framework import Strategy
from decomp_framework.toolkit.workers import Errand, give_back, take_worker

from .messages import Assignment, Done, News, Post, Stop
from .worker import work_on_assignment


class Lane:
    """Two threads carry its messages, so that a paused or stuck process holds nobody up."""

    def __init__(
        self,
        strategy: Strategy,
        assignment: Assignment,
        news: News,
        deliver: Callable[[Lane, Post], None],
    ) -> None:
        self.strategy, self._deliver = strategy, deliver
        self._worker = take_worker()
        self._process: psutil.Process | None = None
        """Known once the worker has said who it is. Until then it cannot be paused."""
        self._cpu_before = self._cpu = 0.0
        self._threads, self._is_paused = news["threads"], False
        self._news = news
        self._is_stopping = self._is_dismissed = False
        self._mail = threading.Condition()
        self._has_ended = threading.Event()
        self._sender = threading.Thread(target=self._send, args=(assignment,), daemon=True)
        self._sender.start()
        threading.Thread(target=self._receive, daemon=True).start()

    def cpu_seconds(self) -> float:
        with suppress(psutil.Error):
            if self._process:
                self._cpu = _cpu_of(self._process) - self._cpu_before
        return self._cpu

    def tell(self, news: News) -> None:
        """News that has not been sent yet is merged with this."""
        with self._mail:
            self._news = self._news | news
            self._mail.notify()

    def grant(self, threads: int) -> None:
        """With none, it is paused."""
        if threads and threads != self._threads:
            self._threads = threads
            self.tell({"threads": threads})
        with suppress(psutil.Error):
            if self._process and not threads:
                # Windows counts suspensions. Elsewhere a stray signal may have woken it.
                if not (self._is_paused and psutil.WINDOWS):
                    self._process.suspend()
                self._is_paused = True
            elif self._process and self._is_paused:
                self._process.resume()
                self._is_paused = False

    def stop(self) -> None:
        """Ask the strategy to return."""
        self.grant(self._threads)
        with self._mail:
            self._is_stopping = True
            self._mail.notify()

    def dismiss(self, *, reuse: bool) -> None:
        """Keep the process for later if its strategy has returned, or kill it."""
        self.stop()
        self._is_dismissed = True
        if reuse and self._has_ended.is_set():
            self._sender.join()
            give_back(self._worker)
            return
        with suppress(psutil.Error):
            if self._process:
                self._process.kill()
        self._worker.end()

    def _send(self, assignment: Assignment) -> None:
        with suppress(OSError, ValueError):  # `_receive` reports the end of the process
            try:
                self._worker.send(Errand(work_on_assignment))
                self._worker.send(assignment)
            except MemoryError as error:
                self._deliver(self, Done(error=error))
                return
            del assignment
            while True:
                with self._mail:
                    self._mail.wait_for(lambda: self._news or self._is_stopping)
                    news, self._news = self._news, {}
                self._worker.send(news or Stop())
                if not news:
                    return

    def _receive(self) -> None:
        try:
            process = psutil.Process(self._worker.receive().pid)
            self._cpu_before, self._process = _cpu_of(process), process
            while not isinstance(post := self._worker.receive(), Done):
                self._deliver(self, post)
            self._has_ended.set()
            self._deliver(self, post)
        except (ChildProcessError, MemoryError, psutil.Error) as error:
            if not self._is_dismissed:
                self._deliver(self, Done(error=error))


def _cpu_of(process: psutil.Process) -> float:
    times = process.cpu_times()
    return float(times.user + times.system)
