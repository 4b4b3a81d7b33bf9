"""One strategy at work in its process, as the run sees it."""

from __future__ import annotations

import threading
from collections.abc import Callable
from contextlib import suppress

import psutil

from decomp_framework import Strategy

from .messages import Assignment, Done, News, Post, Stop
from .processes import give_back, take_worker


class Lane:
    """Two threads carry its messages, so that a paused or stuck process holds nobody up."""

    def __init__(
        self, strategy: Strategy, assignment: Assignment, deliver: Callable[[Lane, Post], None]
    ) -> None:
        self.strategy, self._deliver = strategy, deliver
        self._worker = take_worker()
        self._process = psutil.Process(self._worker.pid)
        self._cpu_before, self._cpu = self._cpu_so_far(0.0), 0.0
        self.is_paused = False
        self._news: News | None = None
        self._is_stopping = self._is_dismissed = False
        self._mail = threading.Condition()
        self._has_ended = threading.Event()
        self._sender = threading.Thread(target=self._send, args=(assignment,), daemon=True)
        self._sender.start()
        threading.Thread(target=self._receive, daemon=True).start()

    def _cpu_so_far(self, otherwise: float) -> float:
        try:
            times = self._process.cpu_times()
        except psutil.Error:
            return otherwise
        return float(times.user + times.system)

    def cpu_seconds(self) -> float:
        self._cpu = self._cpu_so_far(self._cpu + self._cpu_before) - self._cpu_before
        return self._cpu

    def tell(self, news: News) -> None:
        """News that has not been sent yet is merged with this."""
        with self._mail:
            if unsent := self._news:
                values = unsent.values if news.values is None else news.values
                news = News(news.bound, values, news.cuts or unsent.cuts)
            self._news = news
            self._mail.notify()

    def set_paused(self, is_paused: bool) -> None:
        if is_paused != self.is_paused:
            self.is_paused = is_paused
            with suppress(psutil.Error):
                if is_paused:
                    self._process.suspend()
                else:
                    self._process.resume()

    def stop(self) -> None:
        """Ask the strategy to return."""
        self.set_paused(False)
        with self._mail:
            self._is_stopping = True
            self._mail.notify()

    def dismiss(self, patience: float, *, reuse: bool) -> None:
        """Keep the process for later if its strategy returns within so many seconds, or kill it."""
        self.stop()
        self._is_dismissed = True
        if reuse and self._has_ended.wait(patience):
            self._sender.join()
            give_back(self._worker)
        else:
            self._worker.end()

    def _send(self, assignment: Assignment) -> None:
        with suppress(OSError, ValueError):  # `_receive` reports the end of the process
            self._worker.send(assignment)
            del assignment
            while True:
                with self._mail:
                    self._mail.wait_for(lambda: self._news or self._is_stopping)
                    news, self._news = self._news, None
                self._worker.send(news or Stop())
                if not news:
                    return

    def _receive(self) -> None:
        try:
            while not isinstance(post := self._worker.receive(), Done):
                self._deliver(self, post)
            self._has_ended.set()
            self._deliver(self, post)
        except ChildProcessError as error:
            if not self._is_dismissed:
                self._deliver(self, Done(error=error))
