"""The `Format` interface, and the choice of a format for reading."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping

from ..data.errors import InputError
from ..data.matrix import Matrix
from .component import blame
from .result import Result
from .source import Source
from .writing import Writer, overriding


class Format(Writer[Result]):
    """Reads or writes one kind of file. Override the methods that apply.

    `suffixes`, `write` and `write_matrix` are those of `Writer`.
    """

    def recognises(self, source: Source) -> bool:
        """Whether the content is of this format, whatever the suffix says."""
        return False

    def read_matrix(self, source: Source) -> Matrix:
        """The matrix in the file, with its names and model where it has them."""
        raise NotImplementedError

    def read_result(self, source: Source, matrix: Matrix) -> Result:
        """A stored decomposition of `matrix`, not yet verified."""
        raise NotImplementedError

    def convert(self, live: object) -> Matrix | None:
        """The matrix of a live object such as a solver's model, or None if it is not ours."""
        return None


def _reader(source: Source, action: str) -> Format:
    readers = sorted(overriding(Format, action), key=lambda f: source.suffix not in f.suffixes)
    for reader in readers:
        with blame(reader):
            if reader.recognises(source):
                return reader
    if readers and source.suffix in readers[0].suffixes:
        return readers[0]
    known = ", ".join(reader.name for reader in readers)
    what = "a matrix or model" if action == "read_matrix" else "a decomposition"
    raise InputError(f"{source.name} is not {what} in any format that decomp reads: {known}.")


def read_matrix(
    source: object,
    options: Mapping[str, object] | None = None,
    *,
    stopped: Callable[[], bool] = lambda: False,
) -> Matrix:
    """A `Matrix` from a path ("-" for standard input), an array, or a solver's model.

    Once `stopped()` holds, the reading of a long file ends with `Stopped`.
    """
    if isinstance(source, Matrix):
        return source
    if isinstance(source, str | os.PathLike):
        file = Source(source, options, stopped=stopped)
        reader = _reader(file, "read_matrix")
        with blame(reader):
            return reader.read_matrix(file)
    for converter in overriding(Format, "convert"):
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
