"""Processes that share a cache take turns, so that each function is compiled once."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from decomp_framework.toolkit.compile_watch import CAN_TAKE_TURNS

_TICK = 0.02
_PATIENCE = 90.0  # seconds; the other process may be suspended


@contextmanager
def turn_to_write(path: Path) -> Iterator[None]:
    """Wait until no other process is at work on a file. Without a lock, both do the work."""
    lock = path.with_suffix(".lock")
    with ExitStack() as stack:
        with suppress(OSError):
            if CAN_TAKE_TURNS:
                _lock(stack.enter_context(lock.open("ab")))
        try:
            yield
        finally:
            with suppress(OSError):
                lock.unlink()


def _lock(file: BinaryIO) -> None:
    """The system releases this kind of lock when its process dies."""
    import fcntl

    give_up = time.monotonic() + _PATIENCE
    while time.monotonic() < give_up:
        with suppress(BlockingIOError):
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return
        time.sleep(_TICK)
