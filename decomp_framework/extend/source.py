"""A file or standard input as the readers see it: unpacked, decoded and within limits."""

from __future__ import annotations

import os
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import Any

from ..data.errors import DecompWarning, InputError, Stopped
from .component import Component, Option
from .mixture import MAX_NESTING
from .registry import registry


class Content(ABC):
    """An opened file. `Source` describes each member."""

    stem: str
    suffix: str

    @abstractmethod
    def head(self) -> str:
        """The start of the text."""

    @abstractmethod
    def data(self) -> bytes:
        """All the unpacked bytes."""

    @abstractmethod
    def chunks(self, *, any_length: bool = False) -> Iterator[tuple[int, bytes]]:
        """Pieces of whole lines, whose length is limited unless they may have `any_length`."""

    @abstractmethod
    def check_shape(self, rows: int, columns: int, line: int | None) -> None:
        """Refuse a matrix that is above the limit."""


class Input(Component, ABC):
    """Opens, unpacks and decodes files. One that says `is_default` replaces the built-in one."""

    kind = "input"
    options: tuple[Option[Any], ...] = (MAX_NESTING,)

    @abstractmethod
    def open(self, path: str, source: Source) -> Content:
        """The content at a path. The source gives the options, and words errors and notes."""


class Source:
    """The content of a file, or of standard input for "-". It can be read any number of times.

    `stem` and `suffix` (in lower case) are those of the name without its archive suffix. Text
    comes as UTF-8 with "\\n" line ends, however it was saved. Once `stopped()` holds, the next
    piece of text raises `Stopped`.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        options: Mapping[str, object] | None = None,
        *,
        stopped: Callable[[], bool] = lambda: False,
    ) -> None:
        self.options, self._stopped = options or {}, stopped
        self.name = "standard input" if os.fspath(path) == "-" else os.fspath(path)
        if not (opener := registry().default(Input)):
            raise InputError(f"Cannot read {self.name}: no plugin that opens files is installed.")
        self._content = opener.open(os.fspath(path), self)
        self.stem, self.suffix = self._content.stem, self._content.suffix

    def error(self, line: int | None, cause: str) -> InputError:
        """The refusal to raise, which names the file, the line and the cause."""
        return InputError(self._sentence(line, cause))

    def note(self, line: int | None, text: str) -> None:
        """Tell the user of something that was assumed or left out."""
        warnings.warn(self._sentence(line, text), DecompWarning, stacklevel=2)

    def check_shape(self, rows: int, columns: int, line: int | None = None) -> None:
        """Refuse a size above the limit. Call it before allocating by a header's claim."""
        self._content.check_shape(rows, columns, line)

    @cached_property
    def head(self) -> str:
        """The start of the text, to recognise a format by. It never fails to decode."""
        return self._content.head()

    @property
    def data(self) -> bytes:
        """All the unpacked bytes, for a binary format."""
        return self._content.data()

    @property
    def text(self) -> str:
        """All the text, whose lines may have any length."""
        return b"".join(chunk for _, chunk in self._content.chunks(any_length=True)).decode()

    def chunks(self) -> Iterator[tuple[int, bytes]]:
        """The text in pieces of whole lines, each with the number of its first line."""
        for line, chunk in self._content.chunks():
            if line > 1 and self._stopped():
                raise Stopped(self._sentence(line, "the time was up before the file was read"))
            yield line, chunk

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line with its number, and without its line end."""
        for first, chunk in self.chunks():
            yield from enumerate(chunk.decode().split("\n")[:-1], first)

    def _sentence(self, line: int | None, text: str) -> str:
        return f"{self.name}{f', line {line}' if line else ''}: {text.removesuffix('.')}."
