"""Tells a format by the start of its text."""

from __future__ import annotations

import re

from decomp_framework import (
    Source,
)


def starts(source: Source, pattern: str, comment: str = "") -> bool:
    """Whether the text starts with a pattern, after blank lines and comment lines."""
    skipped = rf"(?:\s++|{re.escape(comment)}.*+)*+" if comment else r"\s*+"
    return bool(re.match(skipped + pattern, source.head, re.IGNORECASE))
