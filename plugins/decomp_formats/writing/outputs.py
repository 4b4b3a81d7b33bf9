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


def output(
    path: Path, content: bytes | dict[Path, bytes], notes: Iterable[str], commands: str = ""
) -> Output:
    """One file or several, with notes that each go on from the path as their subject."""
    files = content if isinstance(content, dict) else {path: content}
    return Output(files, tuple(f"{path} {note}." for note in notes), commands)


def found_in(result: Result) -> Decomposition:
    """The decomposition of a result that is being written."""
    assert result.decomposition  # the kernel skips these writers otherwise
    return result.decomposition


def with_names(
    matrix: Matrix, rows: Sequence[str] | None = None, columns: Sequence[str] | None = None
) -> Matrix:
    """The matrix with names that stay with their lines: its own, or these."""
    return Matrix(
        matrix.csr,
        name=matrix.name,
        row_names=matrix.row_names if rows is None else rows,
        column_names=matrix.column_names if columns is None else columns,
        model=matrix.model,
    )
