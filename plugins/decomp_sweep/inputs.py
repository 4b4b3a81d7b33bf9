"""The files of a sweep, and the identity of each run."""

import hashlib
import json
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from decomp_framework import DecompWarning, Format, InputError, Source, registry

from .grid import LATER_SETTINGS, Point

_DIGITS = 16


@dataclass(frozen=True)
class Input:
    path: Path
    checksum: str
    """Of the file's bytes; empty if they cannot be read."""


@dataclass(frozen=True, eq=False)
class Run:
    file: Input
    point: Point

    @cached_property
    def key(self) -> str:
        """The same wherever the file lies, and new when its content or a setting changes."""
        # A later setting at its default is left out, so that the keys in older tables still fit.
        unsaid = {name for name, default in LATER_SETTINGS.items() if self.point[name] == default}
        point = {name: value for name, value in self.point.items() if name not in unsaid}
        identity = json.dumps([self.file.path.name, self.file.checksum, point], sort_keys=True)
        return hashlib.sha256(identity.encode()).hexdigest()[:_DIGITS]


def find_inputs(paths: Iterable[Path]) -> list[Input]:
    """The given files and the matrices under the given folders. A copy counts once."""
    inputs: dict[tuple[str, str], Input] = {}
    for path in paths:
        if not (path.is_dir() or path.is_file()):
            raise InputError(f"There is no file or folder {path}.")
        for file in _matrices_under(path) if path.is_dir() else [path]:
            found = Input(file, _checksum(file))
            first = inputs.setdefault((file.name, found.checksum), found)
            if first.path.resolve() != file.resolve():
                message = f"{file} is left out as a copy of {first.path}."
                warnings.warn(message, DecompWarning, stacklevel=1)
    return list(inputs.values())


def _matrices_under(folder: Path) -> list[Path]:
    readers = [f for f in registry().all(Format) if type(f).read_matrix is not Format.read_matrix]
    suffixes = {suffix for reader in readers for suffix in reader.suffixes}
    matrices = [
        path
        for path in sorted(folder.rglob("*"))
        if path.is_file()
        and not any(part.startswith(".") for part in path.relative_to(folder).parts)
        and _has_suffix(path, suffixes)
    ]
    if not matrices:
        raise InputError(
            f"No file under {folder} has the suffix of a matrix or model, such as .mps or .mtx. "
            "Name other files one by one."
        )
    return matrices


def _has_suffix(path: Path, suffixes: set[str]) -> bool:
    try:
        return Source(path).suffix in suffixes
    except InputError:  # a damaged matrix still gets its rows
        return any(suffix.lower() in suffixes for suffix in path.suffixes)


def _checksum(path: Path) -> str:
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()[:_DIGITS]
    except OSError:
        return ""
