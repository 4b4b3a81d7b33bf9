"""The immutable sparsity pattern that every method works on."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from .errors import InputError
from .model import Model, with_lines

Indices = NDArray[np.int32]
MAX_INDEX = 2**31 - 1


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    array.setflags(write=False)
    return array


class Matrix:
    """A sparse matrix with names, and model data where the source had them.

    The input is copied. Repeated entries are summed and zeros are dropped. `csr` and `csc` are
    read-only SciPy arrays with sorted 32-bit indices. `constraints` and `variables` are a live
    model's own objects, one for each row and column.
    """

    def __init__(
        self,
        entries: Any,
        *,
        name: str = "matrix",
        row_names: Sequence[str] | None = None,
        column_names: Sequence[str] | None = None,
        model: Model | None = None,
        constraints: Sequence[Any] | None = None,
        variables: Sequence[Any] | None = None,
    ) -> None:
        self.csr = _canonical(entries)
        self.shape: tuple[int, int] = (int(self.csr.shape[0]), int(self.csr.shape[1]))
        self.rows, self.columns = self.shape
        self.nonzeros = int(self.csr.nnz)
        self.name = name
        self.model = model
        for names, count in ((row_names, self.rows), (column_names, self.columns)):
            if names is not None and len(names) != count:
                raise InputError(f"{len(names)} names were given for {count} rows or columns.")
        self._row_names, self._column_names = row_names, column_names
        self._constraints, self._variables = constraints, variables

    def __getstate__(self) -> dict[str, Any]:
        # A live model stays in its own process.
        return {**self.__dict__, "_constraints": None, "_variables": None}

    def __repr__(self) -> str:
        return f"<Matrix {self.name}: {self.rows} × {self.columns}, {self.nonzeros} nonzeros>"

    @cached_property
    def row_names(self) -> Sequence[str]:
        """The source's names, or r0, r1, …"""
        return _names(self._row_names, "r", self.rows)

    @cached_property
    def column_names(self) -> Sequence[str]:
        """The source's names, or c0, c1, …"""
        return _names(self._column_names, "c", self.columns)

    @property
    def constraints(self) -> Sequence[Any]:
        """The live model's constraint for each row; without such a model, the row names."""
        return self.row_names if self._constraints is None else self._constraints

    @property
    def variables(self) -> Sequence[Any]:
        """The live model's variable for each column; without such a model, the column names."""
        return self.column_names if self._variables is None else self._variables

    @cached_property
    def csc(self) -> sp.csc_array:
        return _locked(self.csr.tocsc())

    @property
    def row_lengths(self) -> Indices:
        return np.diff(np.asarray(self.csr.indptr))

    @property
    def column_lengths(self) -> Indices:
        return np.bincount(self.csr.indices, minlength=self.columns).astype(np.int32)

    def entries(self) -> tuple[Indices, Indices]:
        """The row and the column of each nonzero, row by row."""
        return np.repeat(np.arange(self.rows, dtype=np.int32), self.row_lengths), self.csr.indices

    def adjacency(self) -> tuple[Indices, Indices]:
        """The bipartite graph of lines, rows first, as new CSR arrays (starts, neighbours)."""
        starts = np.concatenate([self.csr.indptr, self.csc.indptr[1:] + self.nonzeros])
        neighbours = np.concatenate([self.csr.indices + self.rows, self.csc.indices])
        return starts.astype(np.int32, copy=False), neighbours.astype(np.int32, copy=False)

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the shape and pattern, which ties a stored result to its matrix."""
        digest = hashlib.sha256(np.array(self.shape, dtype="<i8").tobytes())
        for array in (self.csr.indptr, self.csr.indices):
            digest.update(array.astype("<i4", copy=False).tobytes())
        return digest.hexdigest()[:16]

    def transposed(self) -> Matrix:
        """The transpose, with names and without model data."""
        return Matrix(
            self.csr.T, name=self.name, row_names=self._column_names, column_names=self._row_names
        )

    def submatrix(self, rows: NDArray[Any], columns: NDArray[Any]) -> Matrix:
        """The rows and columns at these indices, with their names and their linear model data."""
        return Matrix(
            self.csr[rows][:, columns],
            name=self.name,
            row_names=_pick(self._row_names, rows),
            column_names=_pick(self._column_names, columns),
            model=self.model and replace(with_lines(self.model, rows, columns), extras={}),
        )


def _names(given: Sequence[str] | None, prefix: str, count: int) -> Sequence[str]:
    return tuple(f"{prefix}{index}" for index in range(count)) if given is None else given


def _pick(names: Sequence[str] | None, indices: NDArray[Any]) -> list[str] | None:
    return None if names is None else [names[index] for index in indices.tolist()]


def _locked(array: Any) -> Any:
    array.indices = frozen(array.indices.astype(np.int32, copy=False))
    array.indptr = frozen(array.indptr.astype(np.int32, copy=False))
    frozen(array.data)
    return array


def _canonical(entries: Any) -> sp.csr_array:
    if not sp.issparse(entries):
        try:
            entries = np.asarray(entries)
        except ValueError as error:
            raise InputError(f"This is not a matrix: {error}") from None
    if entries.ndim != 2:
        raise InputError(f"A matrix has two dimensions; this input has {entries.ndim}.")
    if entries.dtype.kind not in "biufc":
        raise InputError(f"A matrix holds numbers; this input holds {entries.dtype}.")
    if sum(entries.shape) > MAX_INDEX or 2 * getattr(entries, "nnz", 0) > MAX_INDEX:
        raise InputError("The matrix is too large: lines and nonzeros need 32-bit indices.")
    csr = sp.csr_array(entries.astype(complex if entries.dtype.kind == "c" else float, copy=True))
    csr.sum_duplicates()
    csr.eliminate_zeros()
    return _locked(csr)
