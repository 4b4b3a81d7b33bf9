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

# Such a file takes less time than loading its reader, and is always read.
_SMALL_FILE = 1 << 18


def read_in_time(source: object, settings: Settings, clock: Clock) -> Matrix:
    """`read_matrix`, which raises `Stopped` if a long file or a pipe outlasts the time limit."""
    if clock.limit is None or not isinstance(source, str | os.PathLike) or _is_small(source):
        return read_matrix(source, settings.options)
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
