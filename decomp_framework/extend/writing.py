"""The writing half of a format, the choice of one by suffix, and files written whole."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Generic, Protocol, TypeVar

from ..data.decomposition import Decomposition
from ..data.errors import DecompWarning, InputError, unknown_name
from ..data.matrix import Matrix
from .component import Component, blame
from .packing import packed, plain_path
from .registry import C, registry


class Writable(Protocol):
    """What writing needs of a `Result`, whose own `write` calls this module."""

    @property
    def decomposition(self) -> Decomposition | None:
        """None if nothing was found."""

    @property
    def source(self) -> str | None:
        """The path of the input, which no output may replace."""


R = TypeVar("R", bound=Writable)


@dataclass(frozen=True)
class Output:
    """What a writer produces: whole files, and notes on what they cannot hold."""

    files: Mapping[Path, bytes]
    notes: tuple[str, ...] = ()
    commands: str = ""
    """How to load the files into the program that they are for. A command ends with it."""


class Writer(Component, Generic[R]):
    """The methods of a `Format` that write."""

    kind = "format"
    suffixes: tuple[str, ...] = ()
    needs_decomposition: bool = True
    """Whether `write` is skipped for a result that has none."""

    def write(self, result: R, path: Path) -> Output:
        """The bytes to store. The kernel writes them, whole or not at all."""
        raise NotImplementedError

    def write_matrix(self, matrix: Matrix, path: Path) -> Output:
        """The bytes of a matrix, with its model data where the format holds them."""
        raise NotImplementedError

    def write_among(self, result: R, path: Path, outputs: Sequence[Path]) -> Output:
        """`write`, for a format whose file must fit the other `outputs` of the run.

        Here the paths are the user's, which may end in `.gz` or the like. The kernel packs.
        """
        return _moved(self.write(result, _own_path(self, path)), _own_path(self, path), path)

    def vet(self, matrix: Matrix) -> str | None:
        """Raise `InputError` if no decomposition of this matrix would give a file of any use.

        Asked before the search. A clause that is returned becomes a note, and the run goes on.
        """
        return None


def overriding(base: type[C], action: str) -> list[C]:
    """The formats that implement one of their interface's methods."""
    formats = registry().all(base)
    return [f for f in formats if getattr(type(f), action) is not getattr(base, action)]


def writer_for(path: Path, action: str = "write") -> Writer[Any]:
    """The format that a suffix picks. Refuses a path that plainly cannot be written."""
    writers = {suffix: f for f in reversed(overriding(Writer, action)) for suffix in f.suffixes}
    suffix = path.suffix if path.suffix.lower() in writers else plain_path(path).suffix
    if suffix.lower() not in writers:
        raise unknown_name("output suffix", suffix or path.suffix, writers)
    is_folder = os.path.isdir  # `Path.is_dir` raises for a name that is too long
    if is_folder(path) or not is_folder(path.parent):
        cause = "it is a folder" if is_folder(path) else f"there is no folder {path.parent}"
        raise InputError(f"Cannot write {path}: {cause}.")
    return writers[suffix.lower()]


def _own_path(writer: Writer[Any], path: Path) -> Path:
    """The path without the suffix of a packing that the kernel does."""
    return path if path.suffix.lower() in writer.suffixes else plain_path(path)


def _moved(output: Output, old: Path, new: Path) -> Output:
    return replace(
        output,
        files={new if path == old else path: content for path, content in output.files.items()},
        notes=tuple(note.replace(str(old), str(new), 1) for note in output.notes),
    )


def _as_stored(writer: Writer[Any], output: Output, path: Path) -> dict[Path, bytes]:
    is_packed = _own_path(writer, path) != path
    return {
        name: packed(content, path) if is_packed and name == path else content
        for name, content in output.files.items()
    }


def check_outputs(paths: Iterable[Path], inputs: Iterable[str | None]) -> None:
    """Refuse, before any work is done, outputs that cannot be written or would replace an input."""
    inputs = list(inputs)
    for path in paths:
        writer_for(path)
        if any(_is_same_file(path, name) for name in inputs):
            raise InputError(f"-o {path} would overwrite the input. Choose another name.")


def vet_outputs(matrix: Matrix, paths: Iterable[Path]) -> None:
    """Refuse, before the search, an output whose format or solver cannot take this model."""
    for path in paths:
        with _writing(writer := writer_for(path), path):
            caveat = writer.vet(matrix)
        if caveat:
            warnings.warn(f"{path}: {caveat}.", DecompWarning, stacklevel=1)


def _is_same_file(path: Path, name: str | None) -> bool:
    try:
        return bool(name) and path.samefile(str(name))
    except (OSError, ValueError):
        return False


@contextmanager
def _writing(writer: Writer[Any], path: Path) -> Iterator[None]:
    try:
        with blame(writer):
            yield
    except InputError as error:
        raise InputError(f"Cannot write {path}: {error}") from None


def write_result(result: Writable, paths: Iterable[str | os.PathLike[str]]) -> list[str]:
    """Write each file whole or not at all, and return the commands that load the files.

    One format's refusal does not cost the other files.
    """
    outputs = list(dict.fromkeys(map(Path, paths)))
    commands: list[str] = []
    files: dict[Path, bytes] = {}
    notes: list[str] = []
    refusals: list[str] = []
    for path in outputs:
        writer = writer_for(path)
        if writer.needs_decomposition and not result.decomposition:
            notes.append(f"{path} was not written, because there is no decomposition.")
            continue
        try:
            if result.decomposition:
                vet_outputs(result.decomposition.matrix, [path])
            with _writing(writer, path):
                output = writer.write_among(result, path, outputs)
                stored = _as_stored(writer, output, path)
                for other, content in stored.items():
                    if other != path and _is_same_file(other, result.source):
                        raise InputError(
                            f"it needs {other}, which is the input. Choose another name."
                        )
                    if files.get(other, content) != content:
                        raise InputError(f"another output needs {other} too. Choose another name.")
        except InputError as refusal:
            refusals.append(str(refusal))
            continue
        files.update(stored)
        notes += output.notes
        commands += filter(None, [output.commands])
    write_whole(files)
    for note in dict.fromkeys(notes):
        warnings.warn(note, DecompWarning, stacklevel=3)
    if refusals:
        raise InputError(" ".join(refusals))
    return commands


def write_matrix(matrix: Matrix, path: str | os.PathLike[str]) -> None:
    """Write a matrix or model whole or not at all. The suffix picks the format."""
    path = Path(path)
    writer = writer_for(path, "write_matrix")
    own = _own_path(writer, path)
    with _writing(writer, path):
        output = _moved(writer.write_matrix(matrix, own), own, path)
    write_whole(_as_stored(writer, output, path))
    for note in output.notes:
        warnings.warn(note, DecompWarning, stacklevel=2)


def write_whole(files: Mapping[Path, bytes]) -> None:
    """Write drafts first and rename them last, so that a failure leaves the old files intact."""
    drafts = {
        path: path.with_name(f".decomp-{os.getpid()}-{i}.tmp") for i, path in enumerate(files)
    }
    try:
        for path, draft in drafts.items():
            draft.write_bytes(files[path])
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
    finally:
        for draft in drafts.values():
            if os.path.lexists(draft):
                draft.unlink()


def written(result: Writable, suffix: str) -> bytes | None:
    """The bytes of a result's file with that suffix, if a format that can run here writes one."""
    path = Path(f"result{suffix}")
    for writer in overriding(Writer, "write"):
        if suffix in writer.suffixes and result.decomposition and not writer.unavailable():
            return writer.write(result, path).files[path]
    return None
