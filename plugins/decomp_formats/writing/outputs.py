"""From a result to what a writer takes, and from its bytes to an `Output`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path

from decomp_framework import (
    Decomposition,
    Matrix,
    Output,
    Result,
)


def output(path: Path, content: bytes | dict[Path, bytes], notes: Iterable[str]) -> Output:
    """One file or several, with notes that each go on from the path as their subject."""
    files = content if isinstance(content, dict) else {path: content}
    return Output(files, tuple(f"{path} {note}." for note in notes))


def found_in(result: Result) -> Decomposition:
    """The decomposition of a result that is being written."""
    assert result.decomposition  # the kernel skips these writers otherwise
    return result.decomposition


def permuted(result: Result) -> Matrix:
    """The matrix in block order, with its names and its model."""
    found = found_in(result)
    return with_names(found.matrix).submatrix(found.row_permutation, found.column_permutation)


def with_names(matrix: Matrix, row_names: Sequence[str] | None = None) -> Matrix:
    """The matrix with names that stay with their lines: its own, or these for the rows."""
    return Matrix(
        matrix.csr,
        name=matrix.name,
        row_names=matrix.row_names if row_names is None else row_names,
        column_names=matrix.column_names,
        model=matrix.model,
    )
