"""Finds the three files of a stochastic program, from one of them or from their list."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from decomp_framework import Source

from ..input.companions import MODEL_SUFFIXES, PART_SUFFIXES, companions, parts_beside

LIST_SUFFIX = ".smps"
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
    paths, others = parts_beside(source), companions(source)
    for suffix in MODEL_SUFFIXES:
        if suffix in others:
            paths.setdefault("core", others[suffix])
    own = _part_in(source)
    parts = {part: Source(path, source.options) for part, path in paths.items() if part != own}
    return parts | {own: source}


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
