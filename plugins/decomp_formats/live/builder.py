"""A matrix in the making, as the readers of live models share it."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Container, Iterable, Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from decomp_framework import DecompWarning, InputError, Matrix, Model
from decomp_framework.toolkit.models import Group, SpecialParts, fresh

from ..origin import Origin
from ..reading.arrays import Array, Entries, Growing

Terms = Iterable[tuple[int, float]]
"""Pairs of a column and its coefficient or weight."""


def sides(at_least: ArrayLike, at_most: ArrayLike, values: ArrayLike) -> tuple[Array, Array]:
    """The lower and upper sides of rows with these right-hand sides."""
    return np.where(at_most, -np.inf, values), np.where(at_least, np.inf, values)


def interval(lower: Any, upper: Any) -> tuple[float, float]:
    """Bounds of which a missing one is None."""
    return -np.inf if lower is None else float(lower), np.inf if upper is None else float(upper)


class Builder:
    """Rows and columns, each with its name and with the library's own object."""

    def __init__(self, name: str) -> None:
        self.name = name or "model"
        self.special, self.origin = SpecialParts(), Origin(invented_names=True)
        self.offset, self.maximize = 0.0, False
        self.constraints: list[Any] = []
        self.variables: list[Any] = []
        self._row_names: list[str] = []
        self._column_names: list[str] = []
        self._entries = Entries()
        self._sides = Growing(float), Growing(float)
        self._bounds = Growing(float), Growing(float), Growing(bool)
        self._costs = Growing(np.int32), Growing(float)

    def check_known(self, part: str, kinds: Iterable[str], known: Collection[str]) -> None:
        """Refuse a kind of "variable" or "constraint" that would be read as another."""
        if unknown := sorted(set(map(str, kinds)) - set(known)):
            raise InputError(
                f"{self.name} has a {part} of the kind {unknown[0]!r}, which decomp does not know."
            )

    def add_columns(
        self,
        variables: Sequence[Any],
        names: Iterable[str],
        bounds: Sequence[ArrayLike],
        integer: ArrayLike,
    ) -> None:
        """Append columns. `bounds` has all the lower ones, and then all the upper ones."""
        self.variables += variables
        self._column_names += names
        for part, values in zip(self._bounds, (*bounds, integer), strict=True):
            part.add(np.broadcast_to(values, len(variables)))

    def add_costs(self, columns: ArrayLike, costs: ArrayLike) -> None:
        """Add to the costs of these columns."""
        self._costs[0].add(columns)
        self._costs[1].add(costs)

    def add_rows(
        self, constraints: Sequence[Any], names: Iterable[str], entries: Any, limits: Sequence[Any]
    ) -> range:
        """Append the rows of a sparse array. `limits` are their lower and their upper sides."""
        rows = range(len(self.constraints), len(self.constraints) + len(constraints))
        triples = sp.coo_array(entries)
        self._entries.add(triples.row + rows.start, triples.col, triples.data)
        self._declare(constraints, names, limits)
        return rows

    def add_row(
        self,
        constraint: Any,
        name: str,
        terms: Terms = (),
        limits: Sequence[Any] = (-np.inf, np.inf),
    ) -> int:
        """Append one row, and return its index."""
        row, pairs = len(self.constraints), list(terms)
        self._entries.add(
            [row] * len(pairs), [at for at, _ in pairs], [value for _, value in pairs]
        )
        self._declare([constraint], [name], limits)
        return row

    def add_set(self, constraint: Any, name: str, order: int, members: Terms) -> None:
        """Append an SOS. One of an order above 2 is opaque, since no file can state it."""
        row, pairs = self.add_row(constraint, name), list(members)
        columns, weights = [at for at, _ in pairs], [float(weight) for _, weight in pairs]
        if order in (1, 2):
            self.special.groups[row] = Group(f"S{order}", columns, weights)
        else:
            self.special.opaque[row] = columns

    def add_opaque(self, constraint: Any, name: str, columns: Iterable[int]) -> None:
        """Append a row of which only the columns are known."""
        self.special.opaque[self.add_row(constraint, name)] = list(columns)

    def _declare(
        self, constraints: Sequence[Any], names: Iterable[str], limits: Sequence[Any]
    ) -> None:
        self.constraints += constraints
        self._row_names += names
        for side, values in zip(self._sides, limits, strict=True):
            side.add(values)

    def matrix(self) -> Matrix:
        """The matrix, without the free rows."""
        shape = len(self.constraints), len(self.variables)
        rows, columns, values = self._entries.take()
        lower, upper, integer = (part.take() for part in self._bounds)
        costs = np.bincount(self._costs[0].take(), self._costs[1].take(), shape[1]).astype(float)
        limits = self._sides[0].take(), self._sides[1].take()
        model = self.origin.stamped(
            Model(
                costs,
                *limits,
                lower,
                upper,
                integer,
                self.offset,
                self.maximize,
                special=self.special,
            )
        )
        for what in sorted(self.origin.dropped):
            warnings.warn(f"{self.name} is read without {what}.", DecompWarning, stacklevel=2)
        matrix = Matrix(
            sp.csr_array((values, (rows, columns)), shape=shape),
            name=self.name,
            row_names=_completed(self._row_names, "r", self.special.groups),
            column_names=_completed(self._column_names, "c", ()),
            model=model,
            constraints=self.constraints,
            variables=self.variables,
        )
        binds = (model.row_lower > -np.inf) | (model.row_upper < np.inf) | model.nonlinear_rows
        if binds.all():
            return matrix
        self.origin.dropped.add("the free rows")
        return matrix.submatrix(binds, np.arange(shape[1]))


def _completed(names: list[str], prefix: str, sets: Container[int]) -> list[str]:
    """Missing names, and those that a reader made up for sets, give way to the user's own."""
    made_up = [at for at, name in enumerate(names) if not name or at in sets]
    if not made_up:
        return names
    completed, taken = list(names), {name for at, name in enumerate(names) if at not in sets}
    for at in made_up:
        completed[at] = fresh(names[at] or f"{prefix}{at}", taken)
        taken.add(completed[at])
    return completed
