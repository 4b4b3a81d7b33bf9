"""Reading the input within the time limit."""

from __future__ import annotations

import os
import threading
from functools import partial
from pathlib import Path
from typing import NoReturn

from ..data.errors import Stopped
from ..data.matrix import Matrix
from ..extend.files import read_matrix
from ..extend.settings import Settings
from .clock import Clock
from .supervision import supervise

_SMALL_FILE = 1 << 18
_SMALL_FILE_SECONDS = 2.0
"""Such a file gets so long at least, mostly to load its reader. But SMPS may expand for longer."""


def read_in_time(source: object, settings: Settings, clock: Clock) -> Matrix:
    """`read_matrix`, which raises `Stopped` if a long file or a pipe outlasts the time limit."""
    if clock.limit is None or not isinstance(source, str | os.PathLike):
        return read_matrix(source, settings.options)
    if _is_small(source) and clock.remaining < _SMALL_FILE_SECONDS:
        clock = Clock(_SMALL_FILE_SECONDS)
    abandoned = threading.Event()

    def give_up() -> NoReturn:
        abandoned.set()
        if clock.reason == "interrupted":
            raise KeyboardInterrupt
        name = "standard input" if source == "-" else source
        raise Stopped(f"The time limit ended the reading of {name}. Raise --time-limit.")

    read = partial(read_matrix, source, settings.options, stopped=abandoned.is_set)
    return supervise(read, give_up, clock, lambda: None)


def _is_small(path: str | os.PathLike[str]) -> bool:
    try:
        return path != "-" and Path(path).is_file() and Path(path).stat().st_size < _SMALL_FILE
    except OSError:  # the reader words the refusal
        return True
