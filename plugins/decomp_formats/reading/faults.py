"""How the readers refuse a line."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from decomp_framework import Source

from .arrays import Array
from .words import Words


class Fault(Exception):
    """What is wrong with a line. `located` adds the file's name."""

    def __init__(self, line: Any, cause: str) -> None:
        self.line, self.cause = int(line), cause


@contextmanager
def located(source: Source) -> Iterator[None]:
    """Turn a `Fault` into a refusal with the file's name."""
    try:
        yield
    except Fault as fault:
        raise source.error(fault.line, fault.cause) from None


def shown(word: bytes | str) -> str:
    """A word of the file, fit for a message."""
    text = word.decode(errors="replace") if isinstance(word, bytes) else word
    return repr(text[:60].replace("\x01", " ") + "…" * (len(text) > 60))


def refuse(wrong: Array, lines: Array, cause: str, words: Words | None = None) -> None:
    """Raise a fault for the first item that is wrong. Its word takes the place of {} in `cause`."""
    if wrong.any():
        at = int(wrong.argmax())
        raise Fault(lines[at], cause if words is None else cause.format(shown(words[at])))
