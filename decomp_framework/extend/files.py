"""The `Format` interface, and the choice of a format for reading and writing."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ..data.errors import DecompWarning, InputError, unknown_name
from ..data.matrix import Matrix
from .component import Component, blame
from .registry import registry
from .source import Source

if TYPE_CHECKING:
    from .result import Result


@dataclass(frozen=True)
class Output:
    """What a writer produces: whole files, and notes on what they cannot hold."""

    files: Mapping[Path, bytes]
    notes: tuple[str, ...] = ()


class Format(Component):
    """Reads or writes one kind of file. Override the methods that apply."""

    kind = "format"
    suffixes: tuple[str, ...] = ()
    needs_decomposition: bool = True
    """Whether `write` is skipped for a result that has none."""

    def recognises(self, source: Source) -> bool:
        """Whether the content is of this format, whatever the suffix says."""
        return False

    def read_matrix(self, source: Source) -> Matrix:
        raise NotImplementedError

    def read_result(self, source: Source, matrix: Matrix) -> Result:
        """A stored decomposition of `matrix`, not yet verified."""
        raise NotImplementedError

    def convert(self, live: object) -> Matrix | None:
        """The matrix of a live object such as a solver's model, or None if it is not ours."""
        return None

    def write(self, result: Result, path: Path) -> Output:
        """The bytes to store. The kernel writes them, whole or not at all."""
        raise NotImplementedError

    def write_matrix(self, matrix: Matrix, path: Path) -> Output:
        """The bytes of a matrix, with its model data where the format holds them."""
        raise NotImplementedError


def _formats_that(action: str) -> list[Format]:
    formats = registry().all(Format)
    return [f for f in formats if getattr(type(f), action) is not getattr(Format, action)]


def _reader(source: Source, action: str) -> Format:
    readers = sorted(_formats_that(action), key=lambda f: source.suffix not in f.suffixes)
    for reader in readers:
        with blame(reader):
            if reader.recognises(source):
                return reader
    if readers and source.suffix in readers[0].suffixes:
        return readers[0]
    known = ", ".join(reader.name for reader in readers)
    what = "a matrix or model" if action == "read_matrix" else "a decomposition"
    raise InputError(f"{source.name} is not {what} in any format that decomp reads: {known}.")


def read_matrix(source: object, options: Mapping[str, object] | None = None) -> Matrix:
    """A `Matrix` from a path ("-" for standard input), an array, or a solver's model."""
    if isinstance(source, Matrix):
        return source
    if isinstance(source, str | os.PathLike):
        file = Source(source, options)
        reader = _reader(file, "read_matrix")
        with blame(reader):
            return reader.read_matrix(file)
    for converter in _formats_that("convert"):
        with blame(converter):
            if matrix := converter.convert(source):
                return matrix
    return Matrix(source)


def read_result(
    path: str | os.PathLike[str], matrix: object, options: Mapping[str, object] | None = None
) -> Result:
    """A stored result or another tool's decomposition of `matrix`, not yet verified."""
    file = Source(path, options)
    reader = _reader(file, "read_result")
    with blame(reader):
        return reader.read_result(file, read_matrix(matrix, options))


def writer_for(path: Path, action: str = "write") -> Format:
    """The format that a suffix picks. Refuses a path that plainly cannot be written."""
    writers = {suffix: f for f in reversed(_formats_that(action)) for suffix in f.suffixes}
    if path.suffix.lower() not in writers:
        raise unknown_name("output suffix", path.suffix, writers)
    is_folder = os.path.isdir  # `Path.is_dir` raises for a name that is too long
    if is_folder(path) or not is_folder(path.parent):
        cause = "it is a folder" if is_folder(path) else f"there is no folder {path.parent}"
        raise InputError(f"Cannot write {path}: {cause}.")
    return writers[path.suffix.lower()]


def check_outputs(paths: Iterable[Path], inputs: Iterable[str | None]) -> None:
    """Refuse, before any work is done, outputs that cannot be written or would replace an input."""
    inputs = list(inputs)
    for path in paths:
        writer_for(path)
        if any(_is_same_file(path, name) for name in inputs):
            raise InputError(f"-o {path} would overwrite the input. Choose another name.")


def _is_same_file(path: Path, name: str | None) -> bool:
    try:
        return bool(name) and path.samefile(str(name))
    except (OSError, ValueError):
        return False


@contextmanager
def _writing(writer: Format, path: Path) -> Iterator[None]:
    try:
        with blame(writer):
            yield
    except InputError as error:
        raise InputError(f"Cannot write {path}: {error}") from None


def write_result(result: Result, paths: Iterable[str | os.PathLike[str]]) -> None:
    """Write each file whole or not at all. One format's refusal does not cost the other files."""
    files: dict[Path, bytes] = {}
    notes: list[str] = []
    refusals: list[str] = []
    for path in map(Path, paths):
        writer = writer_for(path)
        if writer.needs_decomposition and not result.decomposition:
            notes.append(f"{path} was not written, because there is no decomposition.")
            continue
        try:
            with _writing(writer, path):
                output = writer.write(result, path)
                for other, content in output.files.items():
                    if other != path and _is_same_file(other, result.source):
                        raise InputError(
                            f"it needs {other}, which is the input. Choose another name."
                        )
                    if files.get(other, content) != content:
                        raise InputError(f"another output needs {other} too. Choose another name.")
        except InputError as refusal:
            refusals.append(str(refusal))
            continue
        files.update(output.files)
        notes += output.notes
    write_whole(files)
    for note in notes:
        warnings.warn(note, DecompWarning, stacklevel=3)
    if refusals:
        raise InputError(" ".join(refusals))


def write_matrix(matrix: Matrix, path: str | os.PathLike[str]) -> None:
    """Write a matrix or model whole or not at all. The suffix picks the format."""
    writer = writer_for(Path(path), "write_matrix")
    with _writing(writer, Path(path)):
        output = writer.write_matrix(matrix, Path(path))
    write_whole(output.files)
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


def picture(result: Result) -> bytes | None:
    """The result as a PNG, if there is something to draw and a plugin that draws."""
    painter, path = registry().find(Format, "png"), Path("result.png")
    return painter.write(result, path).files[path] if painter and result.decomposition else None
