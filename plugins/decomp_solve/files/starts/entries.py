"""What every reader of a start gives."""

from __future__ import annotations

from typing import NamedTuple

from decomp_framework import Source

_SHOWN_LETTERS = 60


class Entry(NamedTuple):
    """One value that a file states. NaN says that it is not known."""

    line: int | None
    name: str
    value: float


class Listing(NamedTuple):
    """The values in a file."""

    entries: list[Entry]
    omits_zeros: bool = False
    """Whether a column that is left out is 0, as in solvers' files, and not unknown."""


def entry(source: Source, line: int | None, name: object, value: object) -> Entry:
    """An entry whose number is spelled as programs do."""
    try:
        return Entry(line, str(name), float(value))  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        raise source.error(line, f"expected a name and a number, not {shown(value)}") from None


def shown(text: object) -> str:
    """A piece of the file, fit for a message."""
    return repr(str(text)[:_SHOWN_LETTERS])
