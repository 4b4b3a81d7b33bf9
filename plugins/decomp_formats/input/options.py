"""The options of all input: its encoding and its limits."""

from __future__ import annotations

from decomp_framework import InputError, Option, Source

MEGABYTE = 10**6


def limit(name: str, default: float, what: str) -> Option[float]:
    """An option that takes a positive number."""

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


MAX_DIMENSION = limit("max-dimension", 50e6, "The most rows, and the most columns, of a file")
MAX_FILE = limit("max-file-mb", 8000, "The most megabytes of a file, once unpacked")
MAX_RATIO = limit("max-unpack-ratio", 300, "How many times its own size an archive may unpack to")
MAX_LINE = limit("max-line-mb", 32, "The most megabytes of a line")
ENCODING = Option(
    "encoding", "", "A text encoding such as cp1251; by default detected.", parse=_text_encoding
)


def over(source: Source, option: Option[float], what: str, line: int | None = None) -> InputError:
    """The refusal of something that is above a limit."""
    setting = f"{option.value(source.options):,.12g} (--option {option.name}=N raises it)"
    return source.error(line, f"{what} is above the limit of {setting}")
