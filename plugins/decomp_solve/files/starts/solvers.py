"""The solution files that solvers write as text, each known by its first lines."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import dropwhile, islice, takewhile

from decomp_framework import Source

from .entries import Entry, Listing, entry, shown

Line = tuple[int, str]
Reader = Callable[["_File"], Iterator[Entry]]

_HEADING = r"#|=obj=|objective value:|solution status:"
_GLPK_STATUSES = ("*", "B", "NL", "NU", "NF", "NS")


def read_solver_text(source: Source, columns: Sequence[str]) -> Listing | None:
    """None if no solver wrote the file."""
    for opening, reader in _READERS.items():
        if re.match(rf"\s*(?:{opening})", source.head, re.IGNORECASE):
            return Listing(list(reader(_File(source, columns))), omits_zeros=True)
    return None


class _File:
    def __init__(self, source: Source, columns: Sequence[str]) -> None:
        self.source, self.columns = source, columns
        self.lines = [(number, text.strip()) for number, text in source.lines()]

    def section(self, start: str, end: str) -> list[Line]:
        """The lines between the first that starts with one pattern, and the next with the other."""
        rest = list(dropwhile(lambda line: not re.match(start, line[1]), self.lines))
        if not rest:
            raise self.source.error(None, "it holds no solution")
        return list(takewhile(lambda line: not re.match(end, line[1]), islice(rest, 1, None)))

    def fields(self, line: Line, pattern: str) -> tuple[str, ...]:
        """The groups of a pattern that the whole line must match."""
        if not (match := re.fullmatch(pattern, line[1])):
            raise self.source.error(line[0], f"expected a name and a number, not {shown(line[1])}")
        return match.groups()

    def named(self, lines: Sequence[Line], pattern: str) -> Iterator[Entry]:
        """From lines whose pattern has two groups: the name, and the value."""
        for line in lines:
            if line[1]:
                yield entry(self.source, line[0], *self.fields(line, pattern))

    def in_order(self, values: Sequence[Line]) -> Iterator[Entry]:
        """From a file without names."""
        if len(values) != len(self.columns):
            cause = f"it has {len(values):,} values for {len(self.columns):,} columns"
            raise self.source.error(None, cause)
        for name, (line, value) in zip(self.columns, values, strict=True):
            yield entry(self.source, line, name, value)


def _miplib(file: _File) -> Iterator[Entry]:
    """Also SCIP's, Gurobi's and our own."""
    if any(text == "no solution available" for _, text in file.lines):
        raise file.source.error(None, "it holds no solution")
    lines = [line for line in file.lines if not re.match(_HEADING, line[1], re.IGNORECASE)]
    return file.named(lines, r"(.*?\S)\s+(\S+)(?:\s+\(obj:.*)?")


def _highs(file: _File) -> Iterator[Entry]:
    is_sparse = any(re.match(r"# Columns -\d", text) for _, text in file.lines)
    pattern = r"(.*\S)\s+(\S+)\s+\d+" if is_sparse else r"(.*\S)\s+(\S+)"
    return file.named(file.section("# Columns", "# "), pattern)


def _highs_pretty(file: _File) -> Iterator[Entry]:
    """Cells may be blank, so the value is the word that ends where its heading does."""
    raw = dict(file.source.lines())
    (first, heading), *rows = file.section("Columns", "Rows$")
    value_end, name_start = (raw[first].find(word) for word in ("Primal", "Name"))
    if min(value_end, name_start) < 0:
        raise file.source.error(first, f"expected Primal and Name, not {shown(heading)}")
    for line, text in rows:
        if text:
            before = raw[line][: value_end + len("Primal")].split()
            yield entry(file.source, line, raw[line][name_start:].strip(), before[-1])


def _highs_old(file: _File) -> Iterator[Entry]:
    lines = file.section("Columns", "Rows")
    return file.in_order([(line, text.partition(" ")[0]) for line, text in lines])


def _cbc(file: _File) -> Iterator[Entry]:
    """If the rows are printed too, they come first, and the indices start again after them."""
    entries: list[Entry] = []
    last = -1
    for line in file.lines[1:]:
        if line[1]:
            index, name, value = file.fields(line, r"(?:\*\*\s*)?(\d+)\s+(.*\S)\s+(\S+)\s+\S+")
            if int(index) <= last:
                entries.clear()
            last = int(index)
            entries.append(entry(file.source, line[0], name, value))
    return iter(entries)


def _glpk(file: _File) -> Iterator[Entry]:
    """A line is `j`, the index, for a basic solution its status, the value, and perhaps a dual."""
    lines = [line for line in file.lines if line[1].startswith("j ")]
    pattern = r"j \d+ (?:[a-z] )?(\S+).*"
    return file.in_order([(line[0], file.fields(line, pattern)[0]) for line in lines])


def _glpk_report(file: _File) -> Iterator[Entry]:
    """A long name has its line to itself, and the figures follow on the next."""
    words: list[str] = []
    for line, text in file.section(r"No\. +Column name", "$")[1:]:
        words += text.split()
        if figures := [word for word in words[2:] if word not in _GLPK_STATUSES]:
            yield entry(file.source, line, words[1], figures[0])
            words = []


def _xpress(file: _File) -> Iterator[Entry]:
    lines = [line for line in file.section("NAME", "ENDATA") if line[1].startswith("C ")]
    return file.named(lines, r"C\s+(.*\S)\s+(\S+)")


_READERS: dict[str, Reader] = {
    r"Model status\n": _highs,
    r"Columns\n\s*Index": _highs_pretty,
    r"\d+ \d+ : Number of columns": _highs_old,
    r".* - objective value ": _cbc,
    r"c Problem:": _glpk,
    r"Problem:.*\nRows:": _glpk_report,
    r"NAME\b.*\n\s+C\s+\S+\s+\S": _xpress,
    r"=obj=|objective value:|solution status:|# (?:Solution for|Objective value)": _miplib,
}
