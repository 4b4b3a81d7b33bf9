"""A file or standard input as the readers see it: unpacked, decoded and within limits."""

from __future__ import annotations

import codecs
import io
import os
import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import cached_property
from importlib import import_module
from pathlib import PurePath
from typing import IO

from ..data.errors import DecompWarning, InputError
from .component import Component, Option
from .mixture import MAX_NESTING

CHUNK_BYTES = 1 << 18
_MEGABYTE = 10**6
_HEAD_BYTES = 1 << 16
_SMALL_ARCHIVE = 32 * _MEGABYTE
_MOST_LAYERS = 3
_PACKERS = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ\x00": "lzma"}
_ARCHIVE_SUFFIXES = (".gz", ".gzip", ".bz2", ".xz", ".zip")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def _limit(name: str, default: float, what: str) -> Option[float]:
    def positive(text: str) -> float:
        if not float(text) > 0:
            raise ValueError(text)
        return float(text)

    return Option(name, default, f"{what}; by default {default:,.0f}.", parse=positive)


def _text_encoding(name: str) -> str:
    try:
        "a".encode(name)
    except LookupError:
        raise ValueError(name) from None
    return name


MAX_DIMENSION = _limit("max-dimension", 50e6, "The most rows, and the most columns, of a file")
MAX_FILE = _limit("max-file-mb", 8000, "The most megabytes of a file, once unpacked")
MAX_RATIO = _limit("max-unpack-ratio", 300, "How many times its own size an archive may unpack to")
MAX_LINE = _limit("max-line-mb", 32, "The most megabytes of a line")
ENCODING = Option(
    "encoding", "", "A text encoding such as cp1251; by default detected.", parse=_text_encoding
)


class Input(Component):
    """How every file is unpacked and decoded, and the limits on all input."""

    kind = "input"
    name = "files"
    options = (ENCODING, MAX_DIMENSION, MAX_FILE, MAX_RATIO, MAX_LINE, MAX_NESTING)


class Source:
    """The content of a file, or of standard input for "-". It can be read any number of times.

    `stem` and `suffix` (in lower case) are those of the name without its archive suffix. Text
    comes as UTF-8 with "\\n" line ends, however it was saved.
    """

    def __init__(
        self, path: str | os.PathLike[str], options: Mapping[str, object] | None = None
    ) -> None:
        self.options = options or {}
        self._path = os.fspath(path)
        self.name = "standard input" if self._path == "-" else self._path
        self._piped: bytes | None = None
        self._guessed_encoding = False
        self._name_after("stdin" if self._path == "-" else self._path)
        if not self._start.strip() and len(self._start) < _HEAD_BYTES:
            raise self.error(1, "the file is empty")

    def error(self, line: int | None, cause: str) -> InputError:
        """The refusal to raise, which names the file, the line and the cause."""
        return InputError(self._sentence(line, cause))

    def note(self, line: int | None, text: str) -> None:
        """Tell the user of something that was assumed or left out."""
        warnings.warn(self._sentence(line, text), DecompWarning, stacklevel=2)

    def check_shape(self, rows: int, columns: int, line: int | None = None) -> None:
        """Refuse a size above the limit. Call it before allocating by a header's claim."""
        if max(rows, columns) > MAX_DIMENSION.value(self.options):
            raise self._over(MAX_DIMENSION, f"a matrix of {rows:,} × {columns:,}", line)

    @cached_property
    def head(self) -> str:
        """The start of the text, to recognise a format by. It never fails to decode."""
        text = self._start.decode(self._encoding or "utf-8", errors="replace")
        return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")

    @property
    def data(self) -> bytes:
        """All the unpacked bytes, for a binary format."""
        return b"".join(self._blocks(CHUNK_BYTES))

    @property
    def text(self) -> str:
        """All the text, whose lines may have any length."""
        return b"".join(chunk for _, chunk in self._chunks(float("inf"))).decode()

    def chunks(self) -> Iterator[tuple[int, bytes]]:
        """The text in pieces of whole lines, each with the number of its first line."""
        return self._chunks(MAX_LINE.value(self.options) * _MEGABYTE)

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line with its number, and without its line end."""
        for first, chunk in self.chunks():
            yield from enumerate(chunk.decode().split("\n")[:-1], first)

    def _sentence(self, line: int | None, text: str) -> str:
        return f"{self.name}{f', line {line}' if line else ''}: {text.removesuffix('.')}."

    def _over(self, limit: Option[float], what: str, line: int | None = None) -> InputError:
        setting = f"{limit.value(self.options):,.12g} (--option {limit.name}=N raises it)"
        return self.error(line, f"{what} is above the limit of {setting}")

    def _name_after(self, path: str) -> None:
        name = PurePath(os.fsencode(path).decode(errors="replace"))
        while name.suffix.lower() in _ARCHIVE_SUFFIXES:
            name = name.with_suffix("")
        self.stem, self.suffix = name.stem, name.suffix.lower()

    @cached_property
    def _start(self) -> bytes:
        return next(self._blocks(_HEAD_BYTES), b"")

    @cached_property
    def _encoding(self) -> str | None:
        """The encoding that the file or the user states. None stands for UTF-8 or Latin-1."""
        for mark, encoding in _MARKS.items():
            if self._start.startswith(mark):
                return encoding
        zeros = [byte == 0 for byte in self._start[:4]]
        if zeros in ([False, True] * 2, [True, False] * 2):
            return "utf-16-be" if zeros[0] else "utf-16-le"
        stated = ENCODING.value(self.options)
        return stated if stated and not self._start.startswith(codecs.BOM_UTF8) else None

    def _open(self) -> IO[bytes]:
        if self._piped is None:
            if self._path != "-" and os.path.isfile(self._path):  # noqa: PTH113
                return open(self._path, "rb")  # noqa: PTH123
            # A pipe can be read only once.
            with ExitStack() as stack:
                is_stdin = self._path == "-"
                pipe = sys.stdin.buffer if is_stdin else stack.enter_context(io.FileIO(self._path))
                self._piped = b"".join(self._limited(pipe, CHUNK_BYTES))
        return io.BytesIO(self._piped)

    def _blocks(self, size: int) -> Iterator[bytes]:
        with ExitStack() as stack:
            try:
                stream = packed = stack.enter_context(self._open())
            except (OSError, ValueError) as error:
                cause = getattr(error, "strerror", None) or error
                raise InputError(f"Cannot read {self.name}: {cause}.") from None
            with self._unpacking():
                for _ in range(_MOST_LAYERS):
                    stream = self._unpacked(stream, packed, stack)
                yield from self._limited(stream, size, packed)

    @contextmanager
    def _unpacking(self) -> Iterator[None]:
        try:
            yield
        except (InputError, MemoryError):
            raise
        except EOFError:
            raise self.error(None, "the archive is cut short") from None
        except Exception as error:  # each packer has exception classes of its own
            raise self.error(None, f"the file cannot be unpacked: {error}") from None

    def _unpacked(self, stream: IO[bytes], packed: IO[bytes], stack: ExitStack) -> IO[bytes]:
        magic = stream.read(6)
        stream.seek(0)
        for start, module in _PACKERS.items():
            if magic.startswith(start):
                inner: IO[bytes] = stack.enter_context(import_module(module).open(stream))
                return inner
        if not magic.startswith(b"PK\x03\x04"):
            return stream
        if stream is not packed:  # a zip is read from its end, which must not escape the limits
            stream = io.BytesIO(b"".join(self._limited(stream, CHUNK_BYTES, packed)))
        return self._zipped(stream, stack)

    def _zipped(self, stream: IO[bytes], stack: ExitStack) -> IO[bytes]:
        from zipfile import ZipFile

        archive = stack.enter_context(ZipFile(stream))
        members = [
            member
            for member in archive.infolist()
            if not member.is_dir() and not PurePath(member.filename).name.startswith(("._", ".DS_"))
        ]
        if all(member.filename.endswith(".npy") for member in members):
            # NumPy's own archive is its reader's to open.
            self._check_size(sum(m.file_size for m in members), stream.seek(0, os.SEEK_END))
            stream.seek(0)
            return stream
        if len(members) > 1:
            raise self.error(
                None, f"the archive holds {len(members)} files. Unpack the one to read"
            )
        self._name_after(members[0].filename)
        return stack.enter_context(archive.open(members[0]))

    def _limited(
        self, stream: IO[bytes], size: int, packed: IO[bytes] | None = None
    ) -> Iterator[bytes]:
        total = 0
        while block := stream.read(size):
            total += len(block)
            self._check_size(total, packed.tell() if packed else total)
            yield block

    def _check_size(self, unpacked: int, packed: int) -> None:
        if unpacked > MAX_FILE.value(self.options) * _MEGABYTE:
            raise self._over(MAX_FILE, "the size in megabytes")
        if unpacked > max(_SMALL_ARCHIVE, MAX_RATIO.value(self.options) * packed):
            raise self._over(MAX_RATIO, "the factor by which the archive grows")

    def _recoded(self) -> Iterator[bytes]:
        """The blocks, turned into UTF-8 if their encoding is known."""
        if not self._encoding:
            yield from self._blocks(CHUNK_BYTES)
            return
        try:
            for text in codecs.iterdecode(self._blocks(CHUNK_BYTES), self._encoding):
                yield text.encode()
        except UnicodeError as error:
            cause = getattr(error, "reason", error)
            raise self.error(None, f"the text is not valid {self._encoding}: {cause}") from None

    def _chunks(self, longest: float) -> Iterator[tuple[int, bytes]]:
        line, pending, after_return = 1, bytearray(), False
        for block in self._recoded():
            block, after_return = block.removeprefix(b"\n" * after_return), block.endswith(b"\r")
            if b"\r" in block:
                block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            if b"\0" in block:
                line += block.count(b"\n", 0, block.index(b"\0"))
                raise self.error(line, "this is binary data, not text")
            cut = block.rfind(b"\n") + 1
            if len(pending) + (block.index(b"\n") if cut else len(block)) > longest:
                raise self._over(MAX_LINE, "the length of the line in megabytes", line)
            if cut:
                yield line, self._clean(bytes(pending) + block[:cut], line)
                line += block.count(b"\n")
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
                self.note(number, "not UTF-8, so read as Latin-1. If not, set --option encoding")
        try:
            return line.decode("cp1252")  # what Windows means by Latin-1
        except UnicodeDecodeError:
            return line.decode("latin-1")
