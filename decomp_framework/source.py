"""A file or standard input, as the readers see it."""

from __future__ import annotations

import gzip
import os
import sys
from collections.abc import Mapping
from pathlib import Path

from .errors import InputError


class Source:
    """The unpacked content of a file, or of standard input for "-"."""

    def __init__(
        self, path: str | os.PathLike[str], options: Mapping[str, object] | None = None
    ) -> None:
        self.options = options or {}
        self.name = "standard input" if os.fspath(path) == "-" else os.fspath(path)
        try:
            data = sys.stdin.buffer.read() if os.fspath(path) == "-" else Path(path).read_bytes()
        except OSError as error:
            raise InputError(f"Cannot read {self.name}: {error.strerror}.") from None
        self.data = gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data
        inner = Path(Path(path).name.lower().removesuffix(".gz"))
        self.stem, self.suffix = inner.stem, inner.suffix
