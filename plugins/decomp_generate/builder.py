"""Collects a model family by family, then shuffles it."""

from itertools import product
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

from decomp_framework import BORDER, Decomposition, Matrix, Model


class _Lines:
    """The rows or the columns so far."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self._facts: dict[str, list[NDArray[Any]]] = {}

    def add(
        self, name: str, shape: tuple[int, ...], linking: bool, **facts: ArrayLike
    ) -> NDArray[Any]:
        first = len(self.names)
        self.names += ["_".join((name, *map(str, at))) for at in product(*map(range, shape))]
        facts["block"] = BORDER if linking else np.indices(shape, sparse=True)[0]
        for key, value in facts.items():
            self._facts.setdefault(key, []).append(np.broadcast_to(value, shape).ravel())
        return np.arange(first, len(self.names), dtype=np.int32).reshape(shape)

    def fact(self, key: str, order: NDArray[Any], kind: type = float) -> NDArray[Any]:
        values: NDArray[Any] = np.concatenate(self._facts[key]).astype(kind)[order]
        return values


class Builder:
    """The first index of a family is its block, unless the family is `linking`."""

    def __init__(self) -> None:
        self._rows, self._columns = _Lines(), _Lines()
        self._entries: list[list[NDArray[Any]]] = []

    def rows(
        self,
        name: str,
        *shape: int,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        linking: bool = False,
    ) -> NDArray[Any]:
        """Add a family of rows, and return their numbers in an array of that shape."""
        return self._rows.add(name, shape, linking, lower=lower, upper=upper)

    def columns(
        self,
        name: str,
        *shape: int,
        cost: ArrayLike,
        upper: ArrayLike = np.inf,
        integer: bool = False,
        linking: bool = False,
    ) -> NDArray[Any]:
        """Add a family of nonnegative columns, and return their numbers likewise."""
        return self._columns.add(name, shape, linking, cost=cost, upper=upper, integer=integer)

    def put(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        """Add coefficients; the three arguments broadcast against each other."""
        self._entries.append([part.ravel() for part in np.broadcast_arrays(rows, columns, values)])

    def shuffled(self, name: str, rng: np.random.Generator, scramble_names: bool) -> Decomposition:
        """The model in a random order, with its planted labels."""
        rows, columns = self._rows, self._columns
        down, across = rng.permutation(len(rows.names)), rng.permutation(len(columns.names))
        i, j, values = map(np.concatenate, zip(*self._entries, strict=True))
        places = np.argsort(down)[i], np.argsort(across)[j]
        model = Model(
            objective=columns.fact("cost", across),
            row_lower=rows.fact("lower", down),
            row_upper=rows.fact("upper", down),
            column_lower=np.zeros(len(across)),
            column_upper=columns.fact("upper", across),
            integer=columns.fact("integer", across, bool),
        )
        matrix = Matrix(
            sp.coo_array((values, places), shape=(len(down), len(across))),
            name=name,
            row_names=None if scramble_names else [rows.names[at] for at in down],
            column_names=None if scramble_names else [columns.names[at] for at in across],
            model=model,
        )
        labels = rows.fact("block", down, int), columns.fact("block", across, int)
        return Decomposition(matrix, *labels)
