"""From bytes in any encoding and with any line ends to UTF-8 in whole lines."""

from __future__ import annotations

import codecs
from collections.abc import Iterator
from functools import cached_property

from decomp_framework import Source
from decomp_framework.toolkit.sources import Content

from ..reading.words import line_ends
from .options import ENCODING, MAX_DIMENSION, MAX_LINE, MEGABYTE, over
from .unpacking import Unpacked

_HEAD_BYTES = 1 << 16
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class Decoded(Content):
    """The content of a file, which must not be empty."""

    def __init__(self, path: str, source: Source) -> None:
        self._source, self._unpacked = source, Unpacked(path, source)
        self._start = next(self._unpacked.blocks(_HEAD_BYTES), b"")
        self._guessed_encoding = False
        self.stem, self.suffix = self._unpacked.stem, self._unpacked.suffix
        if not self._start.strip() and len(self._start) < _HEAD_BYTES:
            raise self._source.error(1, "the file is empty")

    def head(self) -> str:
        text = self._start.decode(self._encoding or "utf-8", errors="replace")
        return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")

    def data(self) -> bytes:
        return b"".join(self._unpacked.blocks())

    def check_shape(self, rows: int, columns: int, line: int | None) -> None:
        if max(rows, columns) > MAX_DIMENSION.value(self._source.options):
            raise over(self._source, MAX_DIMENSION, f"a matrix of {rows:,} × {columns:,}", line)

    @cached_property
    def _encoding(self) -> str | None:
        """The encoding that the file or the user states. None stands for UTF-8 or Latin-1."""
        for mark, encoding in _MARKS.items():
            if self._start.startswith(mark):
                return encoding
        zeros = [byte == 0 for byte in self._start[:4]]
        if zeros in ([False, True] * 2, [True, False] * 2):
            return "utf-16-be" if zeros[0] else "utf-16-le"
        stated = ENCODING.value(self._source.options)
        return stated if stated and not self._start.startswith(codecs.BOM_UTF8) else None

    def _recoded(self) -> Iterator[bytes]:
        """The blocks, turned into UTF-8 if their encoding is known."""
        if not self._encoding:
            yield from self._unpacked.blocks()
            return
        try:
            for text in codecs.iterdecode(self._unpacked.blocks(), self._encoding):
                yield text.encode()
        except UnicodeError as error:
            cause = getattr(error, "reason", error)
            raise self._source.error(
                None, f"the text is not valid {self._encoding}: {cause}"
            ) from None

    def chunks(self, *, any_length: bool = False) -> Iterator[tuple[int, bytes]]:
        longest = float("inf") if any_length else MAX_LINE.value(self._source.options) * MEGABYTE
        line, pending, after_return = 1, bytearray(), False
        for block in self._recoded():
            block, after_return = block.removeprefix(b"\n" * after_return), block.endswith(b"\r")
            if b"\r" in block:
                block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            if b"\0" in block:
                line += block.count(b"\n", 0, block.index(b"\0"))
                raise self._source.error(line, "this is binary data, not text")
            cut = block.rfind(b"\n") + 1
            if len(pending) + (block.index(b"\n") if cut else len(block)) > longest:
                raise over(self._source, MAX_LINE, "the length of the line in megabytes", line)
            if cut:
                yield line, self._clean(bytes(pending) + block[:cut], line)
                line += line_ends(block)
                pending.clear()
            pending += block[cut:]
        if last := bytes(pending).rstrip(b"\x1a"):  # DOS ends a file with Ctrl-Z
            yield line, self._clean(last + b"\n", line)

    def _clean(self, chunk: bytes, first_line: int) -> bytes:
        if chunk.isascii():
            return chunk
        chunk = chunk.replace(codecs.BOM_UTF8, b"")
        try:
            text = chunk.decode()
        except UnicodeDecodeError:
            lines = enumerate(chunk.split(b"\n"), first_line)
            text = "\n".join(self._legacy(line, number) for number, line in lines)
        return text.replace("\xa0", " ").encode()

    def _legacy(self, line: bytes, number: int) -> str:
        try:
            return line.decode()
        except UnicodeDecodeError:
            if not self._guessed_encoding:
                self._guessed_encoding = True
                self._source.note(
                    number, "not UTF-8, so read as Latin-1. If not, set --option encoding"
                )
        try:
            return line.decode("cp1252")  # what Windows means by Latin-1
        except UnicodeDecodeError:
            return line.decode("latin-1")
