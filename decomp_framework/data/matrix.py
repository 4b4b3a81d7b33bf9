"""The immutable sparsity pattern that every method works on."""

from __future__ import annotations

import hashlib
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

from .errors import InputError
from .model import Model, borrows, filled_in, indices
from .special import OBJECTIVE

Indices = NDArray[np.int32]
MAX_INDEX = 2**31 - 1
_MOST_STORED_NAMES = 10**6


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    """The array itself, made read-only."""
    array.setflags(write=False)
    return array


class Matrix:
    """A sparse matrix with names, and model data where the source had them.

    The input is copied. Repeated entries are summed and zeros are dropped. `csr` and `csc` are
    read-only SciPy arrays with sorted 32-bit indices. `constraints` and `variables` are a live
    model's own objects, one for each row and column.

    `csr` is the pattern that methods work on. Where a row meets a column only in a quadratic,
    indicator, SOS, cone or opaque part, it holds a placeholder 1. The true linear coefficients
    are `model.coefficients`.

    >>> matrix = Matrix([[1, 0, 2], [0, 3, 0]], row_names=["a", "b"])
    >>> matrix.submatrix([1, 0], [1, 2]).row_names
    ['b', 'a']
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
        self.csr, self.model = _canonical(entries), model
        if model is not None:
            self.csr, self.model = _joined(self.csr, model, entries is model.coefficients)
        self.transposed_model: Model | None = None
        """For a transpose, the model whose rows are this matrix's columns."""
        self.shape: tuple[int, int] = (int(self.csr.shape[0]), int(self.csr.shape[1]))
        self.rows, self.columns = self.shape
        self.nonzeros = int(self.csr.nnz)
        self.name = name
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
        """The same entries as `csr`, column by column."""
        return _locked(self.csr.tocsc())

    @property
    def row_lengths(self) -> Indices:
        """The number of nonzeros in each row."""
        return np.diff(np.asarray(self.csr.indptr))

    @property
    def column_lengths(self) -> Indices:
        """The number of nonzeros in each column."""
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
        """The transpose, with names.

        Bounds and integrality mean nothing for it, so `model` and `transposed_model` change
        places. Transposing twice gives the model back.
        """
        flipped = Matrix(
            self.csr.T,
            name=self.name,
            row_names=self._column_names,
            column_names=self._row_names,
            model=self.transposed_model,
            constraints=self._variables,
            variables=self._constraints,
        )
        flipped.transposed_model = self.model
        return flipped

    def submatrix(self, rows: ArrayLike, columns: ArrayLike) -> Matrix:
        """These rows and columns, in this order, with their names and their `Model.part`."""
        rows, columns = indices(rows, self.rows), indices(columns, self.columns)
        model = self.model and self.model.part(rows, columns)
        is_sliced = self.model and self.model.coefficients is self.csr
        part = Matrix(
            model.coefficients if model and is_sliced else self.csr[rows][:, columns],
            name=self.name,
            row_names=_pick(self._row_names, rows),
            column_names=_pick(self._column_names, columns),
            model=model,
            constraints=_pick(self._constraints, rows),
            variables=_pick(self._variables, columns),
        )
        part.transposed_model = self.transposed_model and self.transposed_model.part(columns, rows)
        return part

    def with_rows(
        self, coefficients: Any, lower: ArrayLike, upper: ArrayLike, names: Sequence[str]
    ) -> Matrix:
        """This model with further linear rows at its end. A name that is taken gets a number."""
        if self.model is None:
            raise InputError(f"{self.name} is a bare matrix, so its rows have no sides.")
        added = _canonical(coefficients)
        if added.shape != (len(names), self.columns):
            raise InputError(
                f"{len(names)} named rows of {self.name} need {len(names)} × {self.columns} "
                f"coefficients, not {added.shape[0]} × {added.shape[1]}."
            )
        model = replace(
            self.model,
            row_lower=np.append(self.model.row_lower, np.asarray(lower)),
            row_upper=np.append(self.model.row_upper, np.asarray(upper)),
            coefficients=sp.vstack([self.model.coefficients, added], format="csr"),
        )
        taken, new = set(self.row_names), []
        for name in names:
            new.append(fresh(name, taken))
            taken.add(new[-1])
        return Matrix(
            model.coefficients,
            name=self.name,
            row_names=[*self.row_names, *new],
            column_names=self._column_names,
            model=model,
            constraints=self._constraints and [*self._constraints, *new],
            variables=self._variables,
        )


def fresh(name: str, taken: Collection[str]) -> str:
    """The name itself if it is free, and otherwise with a number."""
    candidate, number = name, len(taken)
    while candidate in taken:
        candidate, number = f"{name}_{number}", number + 1
    return candidate


def _joined(entries: sp.csr_array, model: Model, are_its_own: bool) -> tuple[sp.csr_array, Model]:
    """The entries with the model's placeholders, and the model with its coefficients."""
    if model.shape != entries.shape:
        raise InputError(
            f"The model has {model.shape[0]} rows and {model.shape[1]} columns, "
            f"but the matrix is {entries.shape[0]} × {entries.shape[1]}."
        )
    special, given = model.special, model.coefficients
    met = {(row, at) for row in special.rows() - {OBJECTIVE} for at in special.columns_of(row)}
    linear = entries
    if met:
        ones = sp.csr_array((np.ones(len(met)), np.transpose(list(met))), shape=entries.shape)
        if given is not None:  # the entries may be another matrix's, placeholders and all
            linear = _canonical(entries - entries.multiply(ones - ones.multiply(given != 0)))
        entries = _canonical(entries + (ones - ones.multiply(entries != 0)))
    if are_its_own or borrows(model):
        return entries, filled_in(model, linear)
    if ((given != 0) > (entries != 0)).nnz:
        raise InputError("The model has coefficients where the matrix has no entries.")
    return entries, model


@dataclass(frozen=True)
class Numbered(Sequence[str]):
    """Names that are made when asked for, since a tiny file may claim millions of rows."""

    prefix: str
    length: int

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, index: Any) -> Any:
        at = range(self.length)[index]
        return tuple(self[each] for each in at) if isinstance(at, range) else f"{self.prefix}{at}"

    def __iter__(self) -> Iterator[str]:
        return (f"{self.prefix}{at}" for at in range(self.length))


def _names(given: Sequence[str] | None, prefix: str, count: int) -> Sequence[str]:
    if given is not None:
        return given
    numbered = Numbered(prefix, count)
    return numbered if count > _MOST_STORED_NAMES else tuple(numbered)


def _pick(items: Sequence[Any] | None, places: NDArray[Any]) -> list[Any] | None:
    return None if items is None else [items[place] for place in places.tolist()]


def _locked(array: Any) -> Any:
    array.indices = frozen(array.indices.astype(np.int32, copy=False))
    array.indptr = frozen(array.indptr.astype(np.int32, copy=False))
    frozen(array.data)
    return array


def _canonical(entries: Any) -> sp.csr_array:
    if not sp.issparse(entries):
        kind = type(entries)
        try:
            entries = np.asarray(entries)
        except ValueError as error:
            raise InputError(f"This is not a matrix: {error}") from None
        if entries.ndim == 0 and entries.dtype == object:
            raise InputError(
                f"decomp cannot read a {kind.__qualname__} of {kind.__module__}. Give a path, an "
                "array or a whole model; any modelling tool can write an MPS or LP file."
            )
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
