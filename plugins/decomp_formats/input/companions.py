"""The files that lie beside a model and make it the core of a stochastic program."""

from __future__ import annotations

import os
import re
from pathlib import Path

from decomp_framework import Option, Source

from .unpacking import ARCHIVE_SUFFIXES

PART_SUFFIXES = {
    "core": (".cor", ".core"),
    "time": (".tim", ".time"),
    "stoch": (".sto", ".stoch", ".stoc"),
}
MODEL_SUFFIXES = (".mps", ".lp")
ALONE = Option(
    "core-alone", False, "Read a model without the .tim and .sto files that lie beside it."
)
# Editors add .txt to a suffix that they do not know.
_WRAPPINGS = re.compile(f"(?:{'|'.join(map(re.escape, (*ARCHIVE_SUFFIXES, '.txt')))})*$", re.I)


def companions(source: Source) -> dict[str, Path]:
    """The other files of the same stem, by suffix in lower case. An unpacked one comes first."""
    path = Path(source.name)
    own = _WRAPPINGS.sub("", path.name)
    stems = (own, os.path.splitext(own)[0], source.stem)  # noqa: PTH122
    try:
        names = [name for name in os.listdir(path.parent) if name.startswith(stems)]  # noqa: PTH208
    except OSError:
        return {}
    found: dict[str, Path] = {}
    for name in sorted(names, key=lambda name: (len(name), name)):
        stem, dot, suffix = _WRAPPINGS.sub("", name).rpartition(".")
        if stem in stems and name != path.name and (path.parent / name).is_file():
            found.setdefault(dot + suffix.lower(), path.parent / name)
    return found


def parts_beside(source: Source) -> dict[str, Path]:
    """The other files that have the suffix of a part, under the keys of `PART_SUFFIXES`."""
    found = companions(source)
    return {
        part: found[suffix]
        for part, suffixes in PART_SUFFIXES.items()
        for suffix in reversed(suffixes)
        if suffix in found
    }


def is_core(source: Source) -> bool:
    """Whether a model's time and stoch files lie beside it, and no other file claims them."""
    if ALONE.value(source.options):
        return False
    return source.suffix in PART_SUFFIXES["core"] or set(parts_beside(source)) == {"time", "stoch"}


def note_unread_parts(source: Source) -> None:
    """Say so where a model is read alone although it may be a core."""
    parts = parts_beside(source)
    if not ALONE.value(source.options) and (part := parts.get("stoch") or parts.get("time")):
        advice = f"For the stochastic program, give {parts.get('core', part).name}"
        source.note(None, f"it is read alone, without {part.name}. {advice}")
