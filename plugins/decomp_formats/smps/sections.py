"""Splits a time or stoch file into its sections."""

from __future__ import annotations

from collections.abc import Container, Iterator
from typing import NamedTuple

import numpy as np

from decomp_framework import Source

from ..mps.layout import Layout
from ..reading.faults import Fault
from ..reading.lines import Lines


class Header(NamedTuple):
    """The line that opens a section, in upper case."""

    line: int
    keyword: str
    arguments: list[str]


def sections(
    source: Source, layout: Layout, keywords: Container[str]
) -> Iterator[tuple[Header, Lines]]:
    """Runs of lines up to ENDATA, each with its header. A section may have several, or empty ones.

    A line at the margin is a header if it starts with one of the keywords or has only one word.
    """
    header, last_line = Header(1, "", []), 1
    for first_line, chunk in source.chunks():
        lines = Lines.of(layout(chunk), first_line)
        last_line = lines.numbers[-1] if len(lines) else last_line
        lines, done = lines[lines.initials != ord("*")], 0
        at_margin = np.flatnonzero(lines.indents == 0)
        is_keyword = lines[at_margin].word(0).mapped(lambda w: w.upper().decode() in keywords, bool)
        for at in at_margin[is_keyword | (lines.counts[at_margin] == 1)].tolist():
            if header.keyword or at > done:
                yield header, lines[done:at]
            keyword, *arguments = (word.upper().decode() for word in lines.line(at))
            if keyword == "ENDATA":
                return
            header, done = Header(int(lines.numbers[at]), keyword, arguments), at + 1
        if header.keyword or len(lines):
            yield header, lines[done:]
    raise Fault(last_line, "the file ends without ENDATA, so it may be cut short")
