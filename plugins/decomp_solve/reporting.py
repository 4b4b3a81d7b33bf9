"""Each better solution or bound, passed on to the terminal, the log, the callback and the files."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Self, TextIO

from decomp_framework import InputError, Matrix
from decomp_framework.toolkit.compile_watch import compiling

from .answer import Answer
from .display import Lines
from .ending import answer_so_far
from .minimisation import Minimisation
from .race.ledger import Ledger, Step
from .wishes import Wishes

_WRITING_SHARE = 0.05
"""Of one thread's time, so much may go to writing solutions that a better one will replace."""
_FIRST_WRITING = 1.0
"""Seconds. A run that ends sooner writes only once."""
_COMPILING = "Compiling. This happens once and can take a minute."


class Reporter(ExitStack):
    def __init__(self, wishes: Wishes, stop: Callable[[str], None]) -> None:
        super().__init__()
        self._wishes, self._stop = wishes, stop
        self._log: TextIO | None = None

    def __enter__(self) -> Self:
        if self._wishes.log is not None:
            try:
                self._log = Path(self._wishes.log).open("w", encoding="utf-8", errors="replace")
            except OSError as error:
                raise InputError(f"Cannot write {self._wishes.log}: {error.strerror}.") from None
            self.callback(self._close_log, self._log)
        if self._wishes.progress:
            announce = cache(lambda: _print(_COMPILING, sys.stderr))
            compiling.on_cache_miss.append(announce)
            self.callback(compiling.on_cache_miss.remove, announce)
        return self

    @staticmethod
    def _close_log(log: TextIO) -> None:
        with suppress(OSError):
            log.close()

    def follow(self, matrix: Matrix, task: Minimisation, ledger: Ledger) -> None:
        wishes, lines = self._wishes, Lines(task.factor, ledger.gap, self._show)
        saver = _Saver(wishes.outputs)
        self.callback(saver.close)

        def on_step(step: Step) -> None:
            lines(step)
            is_saved = bool(wishes.outputs) and step.kind == "solution"
            if is_saved or wishes.callback:
                answer = answer_so_far(matrix, task, ledger, step.seconds)
                if is_saved:
                    saver.offer(answer)
                if wishes.callback and wishes.callback(answer) is True:
                    self._stop("interrupted")

        ledger.on_step = on_step

    def _show(self, line: str) -> None:
        if self._wishes.progress:
            _print(line, sys.stderr)
        if self._log:
            _print(line, self._log)

    def end(self, answer: Answer) -> None:
        if self._log:
            _print(answer.message, self._log)


def _print(line: str, stream: TextIO) -> None:
    with suppress(OSError, ValueError):  # a closed pipe or a full disk must not end the run
        print(line, file=stream, flush=True)


class _Saver:
    """Writes the latest answer on a thread of its own, so that a killed run has left it."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self._paths, self._is_closed = paths, threading.Event()
        self._latest: Answer | None = None
        self._thread = threading.Thread(target=self._keep_writing, daemon=True)
        if paths:
            self._thread.start()

    def offer(self, answer: Answer) -> None:
        self._latest = answer

    def _keep_writing(self) -> None:
        written, pause = None, _FIRST_WRITING
        while not self._is_closed.wait(pause):
            began = time.thread_time()
            if (answer := self._latest) and answer is not written:
                with suppress(InputError, OSError, MemoryError):  # the last writing tells
                    answer.write(*self._paths)
                written = answer
            pause = max((time.thread_time() - began) / _WRITING_SHARE, 0.1)

    def close(self) -> None:
        self._is_closed.set()
        if self._paths:
            self._thread.join()
