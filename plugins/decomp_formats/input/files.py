"""The component that opens every file."""

from __future__ import annotations

from decomp_framework import Source
from decomp_framework.toolkit.sources import Content, Input

from .options import ENCODING, MAX_DIMENSION, MAX_FILE, MAX_LINE, MAX_RATIO


class Files(Input):
    """How every file is unpacked and decoded, and the limits on all input."""

    name = "files"
    options = (ENCODING, MAX_DIMENSION, MAX_FILE, MAX_RATIO, MAX_LINE, *Input.options)

    def open(self, path: str, source: Source) -> Content:
        from .decoding import Decoded

        return Decoded(path, source)
