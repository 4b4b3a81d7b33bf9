"""Tells a format by the start of its text."""

from __future__ import annotations

import re

from decomp_framework import Source


def starts(source: Source, pattern: str, comment: str = "") -> bool:
    """Whether the text starts with a pattern, after blank lines and comment lines."""
    skipped = rf"(?:\s++|{re.escape(comment)}.*+)*+" if comment else r"\s*+"
    return bool(re.match(skipped + pattern, source.head, re.IGNORECASE))


def is_mps(source: Source) -> bool:
    """Whether the text starts as MPS does."""
    has_header = starts(source, r"(?:NAME|ROWS|OBJSENSE|OBJNAME)\s", "*")
    return has_header and bool(re.search(r"(?im)^[ \t]*+ROWS\b", source.head))


def is_lp(source: Source) -> bool:
    """Whether the text starts as CPLEX LP or one of its dialects does."""
    return starts(source, r"(?:m(?:in|ax)(?:imi[sz]e|imum)?[\s:\\]|/\*)", "\\")
