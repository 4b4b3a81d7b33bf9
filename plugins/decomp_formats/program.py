"""A whole model, with the parts that are not linear: what readers build and writers take."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from decomp_framework import InputError, Matrix, Model
from decomp_framework.data.model import with_lines

from .arrays import Array

INFINITY = 1e20
"""A bound of this size is no bound, as in CPLEX, SCIP and HiGHS."""
USER_CUT, LAZY, GROUP = 1, 2, 3
"""The sections that rows stand in, after the ordinary ones (0)."""
SOS_KINDS = ("S1", "S2")
OBJECTIVE = -1
_KEY = "decomp_formats"


class Product(NamedTuple):
    """A quadratic term, `value * left * right`."""

    left: int
    right: int
    value: float


class Indicator(NamedTuple):
    """The row holds only if this binary column has this value."""

    column: int
    value: int


class Group(NamedTuple):
    """An SOS (kind S1 or S2) with weights, or a cone (kind as in CSECTION) with a parameter."""

    kind: str
    columns: list[int]
    weights: list[float]
    parameter: float = 0.0


@dataclass
class Extras:
    """What `Model` has no field for. The dictionaries are by row."""

    products: dict[int, list[Product]] = field(default_factory=dict)
    """Those of the objective are under `OBJECTIVE`."""
    indicators: dict[int, Indicator] = field(default_factory=dict)
    groups: dict[int, Group] = field(default_factory=dict)
    opaque: dict[int, list[int]] = field(default_factory=dict)
    """Constraints of which only the columns are known, so that they cannot be written."""
    deferred: dict[int, int] = field(default_factory=dict)
    """`LAZY` or `USER_CUT`."""
    semicontinuous: set[int] = field(default_factory=set)
    dropped: set[str] = field(default_factory=set)
    """What the source had and the reader did not keep, in words."""
    invented_names: bool = False
    """Whether there are row names that no file has."""

    def touched(self) -> Iterator[tuple[int, int]]:
        """The rows and columns that meet in something other than a linear term."""
        for row, products in self.products.items():
            if row != OBJECTIVE:
                yield from ((row, column) for term in _merged(products) for column in term[:2])
        yield from ((row, indicator.column) for row, indicator in self.indicators.items())
        yield from ((row, column) for row, group in self.groups.items() for column in group.columns)
        for row, columns in self.opaque.items():
            yield from ((row, column) for column in columns if row != OBJECTIVE)

    def moved(self, rows: Array, column_in: Callable[[int, int], int]) -> Extras:
        """With `rows[old]` for each row, and `column_in(old row, old column)` for each column."""

        def each(by_row: dict[int, Any], move: Callable[[int, Any], Any]) -> dict[int, Any]:
            return {
                row if row == OBJECTIVE else int(rows[row]): move(row, item)
                for row, item in by_row.items()
            }

        def columns(row: int, old: Sequence[int]) -> list[int]:
            return [column_in(row, column) for column in old]

        def products(row: int, old: list[Product]) -> list[Product]:
            return [Product(column_in(row, i), column_in(row, j), v) for i, j, v in _merged(old)]

        return replace(
            self,
            products=each(self.products, products),
            indicators=each(
                self.indicators, lambda r, x: x._replace(column=column_in(r, x.column))
            ),
            groups=each(self.groups, lambda r, x: x._replace(columns=columns(r, x.columns))),
            opaque=each(self.opaque, columns),
            deferred=each(self.deferred, lambda _, section: section),
            semicontinuous={column_in(OBJECTIVE, column) for column in self.semicontinuous},
        )

    def terms(self, row: int) -> list[Product]:
        """A row's quadratic terms, each pair of columns once."""
        return _merged(self.products.get(row, []))

    def sections(self, rows: int) -> Array:
        """The section of each row. A file lists one section after another."""
        sections = np.zeros(rows, np.int8)
        sections[list(self.deferred)] = list(self.deferred.values())
        for row, group in self.groups.items():
            sections[row] = GROUP + (group.kind not in SOS_KINDS)
        return sections


def _merged(products: list[Product]) -> list[Product]:
    sums: dict[tuple[int, int], float] = {}
    for left, right, value in products:
        pair = min(left, right), max(left, right)
        sums[pair] = sums.get(pair, 0.0) + value
    return [Product(*pair, value) for pair, value in sorted(sums.items()) if value]


@dataclass(frozen=True)
class Program:
    """A model whose `linear` holds only true coefficients.

    Its `Matrix` also has a 1 wherever a row touches a column in some other way.
    """

    name: str
    linear: sp.csr_array
    row_names: Sequence[str]
    column_names: Sequence[str]
    model: Model
    extras: Extras

    @classmethod
    def of(cls, matrix: Matrix) -> Program:
        """A bare matrix A stands for the system Ax = 0, x ≥ 0."""
        rows, columns = matrix.shape
        model = matrix.model or Model(
            np.zeros(columns),
            np.zeros(rows),
            np.zeros(rows),
            np.zeros(columns),
            np.full(columns, np.inf),
            np.zeros(columns, bool),
        )
        extras, linear = model.extras.get(_KEY, (Extras(), None))
        linear = matrix.csr if linear is None else linear
        return cls(matrix.name, linear, matrix.row_names, matrix.column_names, model, extras)

    def to_matrix(self, **objects: Any) -> Matrix:
        entries, linear = self.linear, None
        if touched := sorted(set(self.extras.touched())):
            linear = Matrix(self.linear).csr
            ones = sp.csr_array((np.ones(len(touched)), np.transpose(touched)), shape=linear.shape)
            entries = linear + (ones - ones.multiply(linear != 0))
        model = self.model
        for bounds in (model.row_lower, model.row_upper, model.column_lower, model.column_upper):
            huge = (bounds >= INFINITY) | (bounds <= -INFINITY)
            bounds[huge] = np.copysign(np.inf, bounds[huge])
        return Matrix(
            entries,
            name=self.name,
            row_names=self.row_names,
            column_names=self.column_names,
            model=replace(model, extras={_KEY: (self.extras, linear)}),
            **objects,
        )

    def permuted(self, rows: Array, columns: Array) -> Program:
        """The same model, with these old indices as its rows and columns."""
        model, places = self.model, np.argsort(columns).tolist()
        return Program(
            self.name,
            self.linear[rows][:, columns].sorted_indices(),
            np.array(list(self.row_names), object)[rows].tolist(),
            np.array(list(self.column_names), object)[columns].tolist(),
            with_lines(model, rows, columns),
            self.extras.moved(np.argsort(rows), lambda _, column: places[column]),
        )

    def check_writable(self) -> None:
        """Refuse a model that no model file would reproduce."""
        if self.linear.dtype.kind == "c":
            raise InputError("a model cannot have complex coefficients. Write .mtx instead.")
        if not (np.isfinite(self.linear.data).all() and np.isfinite(self.model.objective).all()):
            raise InputError("a model cannot have coefficients that are not finite.")
        if self.extras.opaque:
            row = min(self.extras.opaque)
            part = "the objective" if row == OBJECTIVE else f"constraint {self.row_names[row]!r}"
            raise InputError(f"{part} is of a kind that decomp reads but does not write.")
