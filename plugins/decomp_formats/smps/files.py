"""Finds the three files of a stochastic program, from one of them or from their list."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from decomp_framework import Source

LIST_SUFFIX = ".smps"
PART_SUFFIXES = {
    "core": (".cor", ".core"),
    "time": (".tim", ".time"),
    "stoch": (".sto", ".stoch", ".stoc"),
}
_PACKINGS = ("", ".gz", ".bz2", ".xz", ".zip")
_FIRST_WORD = re.compile(r"(?:\s++|\*.*+)*+(\S*)")


def parts_of(source: Source) -> dict[str, Source]:
    """The files that exist, under the keys of `PART_SUFFIXES`."""
    return _listed(source) if source.suffix == LIST_SUFFIX else _beside(source)


def _packed_or_not(path: Path) -> Iterator[Path]:
    for packing in _PACKINGS:
        if (packed := Path(f"{path}{packing}")).is_file():
            yield packed


def _beside(source: Source) -> dict[str, Source]:
    parts, folder = {}, Path(source.name).parent
    for part, suffixes in PART_SUFFIXES.items():
        spellings = [*suffixes, *map(str.upper, suffixes), *[".mps"] * (part == "core")]
        found = (path for end in spellings for path in _packed_or_not(folder / (source.stem + end)))
        if source.suffix in suffixes:
            parts[part] = source
        elif path := next(found, None):
            parts[part] = Source(path, source.options)
    return parts


def _listed(source: Source) -> dict[str, Source]:
    """One file a line, in any order, relative to the list."""
    parts: dict[str, Source] = {}
    for line, text in source.lines():
        if not (name := text.strip()) or name.startswith(("*", "#")):
            continue
        try:
            path = next(_packed_or_not(Path(source.name).parent / name), None)
        except OSError:  # such as a line that is too long for a name
            path = None
        if not path:
            cause = "Each line must name the core, the time or the stoch file"
            raise source.error(line, f"there is no file {name[:200]!r}. {cause}")
        file = Source(path, source.options)
        if (part := _part_in(file)) in parts:
            raise source.error(line, f"{name!r} is a second {part} file")
        parts[part] = file
    return parts


def _part_in(file: Source) -> str:
    start = _FIRST_WORD.match(file.head)
    by_content = {"TIME": "time", "STOCH": "stoch"}.get(start[1].upper() if start else "")
    by_suffix = (part for part, suffixes in PART_SUFFIXES.items() if file.suffix in suffixes)
    return by_content or next(by_suffix, "core")
