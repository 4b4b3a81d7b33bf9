"""The bytes of a file or pipe, out of whatever archive holds them."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from pathlib import PurePath
from typing import IO

from decomp_framework import InputError, Source

from .options import MAX_FILE, MAX_RATIO, MEGABYTE, over

CHUNK_BYTES = 1 << 19
_SMALL_ARCHIVE = 32 * MEGABYTE
_MOST_LAYERS = 3
_PACKERS = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ\x00": "lzma"}
ARCHIVE_SUFFIXES = (".gz", ".gzip", ".bz2", ".xz", ".zip")


class Unpacked:
    """Bytes that can be read any number of times. A zip's member gives its name once it is read."""

    def __init__(self, path: str, source: Source) -> None:
        self._path, self._source = path, source
        self._piped: bytes | None = None
        self._name_after("stdin" if path == "-" else path)

    def _name_after(self, path: str) -> None:
        name = PurePath(os.fsencode(path).decode(errors="replace"))
        while name.suffix.lower() in ARCHIVE_SUFFIXES:
            name = name.with_suffix("")
        self.stem, self.suffix = name.stem, name.suffix.lower()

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

    def blocks(self, size: int | None = None) -> Iterator[bytes]:
        """The bytes in blocks of at most this size."""
        with ExitStack() as stack:
            try:
                stream = packed = stack.enter_context(self._open())
            except (OSError, ValueError) as error:
                cause = getattr(error, "strerror", None) or error
                raise InputError(f"Cannot read {self._source.name}: {cause}.") from None
            with self._unpacking():
                for _ in range(_MOST_LAYERS):
                    stream = self._unpacked(stream, packed, stack)
                yield from self._limited(stream, size or CHUNK_BYTES, packed)

    @contextmanager
    def _unpacking(self) -> Iterator[None]:
        try:
            yield
        except (InputError, MemoryError):
            raise
        except EOFError:
            raise self._source.error(None, "the archive is cut short") from None
        except Exception as error:  # each packer has exception classes of its own
            raise self._source.error(None, f"the file cannot be unpacked: {error}") from None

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
            raise self._source.error(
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
        if unpacked > MAX_FILE.value(self._source.options) * MEGABYTE:
            raise over(self._source, MAX_FILE, "the size in megabytes")
        if unpacked > max(_SMALL_ARCHIVE, MAX_RATIO.value(self._source.options) * packed):
            raise over(self._source, MAX_RATIO, "the factor by which the archive grows")
