"""What a model has besides linear rows, costs, bounds and integrality."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

OBJECTIVE = -1
"""Stands for the objective where a row's index is expected."""


class Product(NamedTuple):
    """A quadratic term, `value * left * right`, of two columns."""

    left: int
    right: int
    value: float


class Indicator(NamedTuple):
    """The row holds only if this binary column has this value."""

    column: int
    value: int


class Group(NamedTuple):
    """An SOS (kind S1 or S2) with weights, or a cone (kind as in MPS's CSECTION)."""

    kind: str
    columns: list[int]
    weights: list[float]
    parameter: float = 0.0

    @property
    def is_sos(self) -> bool:
        """Whether this is a special ordered set, and no cone."""
        return self.kind in ("S1", "S2")


@dataclass
class SpecialParts:
    """The parts of a `Model` that are not linear, and the rows that a solver may hold back."""

    products: dict[int, list[Product]] = field(default_factory=dict)
    """By row or `OBJECTIVE`, the terms that are added to the linear ones."""
    indicators: dict[int, Indicator] = field(default_factory=dict)
    """By row."""
    groups: dict[int, Group] = field(default_factory=dict)
    """By row. Such a row has no coefficients and no sides."""
    opaque: dict[int, list[int]] = field(default_factory=dict)
    """By row or `OBJECTIVE`, the columns of a function of which nothing else is known."""
    piecewise: dict[int, list[tuple[float, float]]] = field(default_factory=dict)
    """By column, the breakpoints (value, cost) of a piecewise linear cost."""
    semicontinuous: set[int] = field(default_factory=set)
    """The columns that may be 0 as well as within their bounds."""
    lazy: set[int] = field(default_factory=set)
    """The rows that belong to the model, but that a solver adds only once they are violated."""
    user_cuts: set[int] = field(default_factory=set)
    """The rows that follow from the others and integrality."""

    def terms(self, row: int) -> list[Product]:
        """The quadratic terms of a row or `OBJECTIVE`, sorted, and each pair of columns once."""
        sums: dict[tuple[int, int], float] = {}
        for left, right, value in self.products.get(row, ()):
            pair = min(left, right), max(left, right)
            sums[pair] = sums.get(pair, 0.0) + value
        return [Product(*pair, value) for pair, value in sorted(sums.items()) if value]

    def rows(self) -> set[int]:
        """The rows that are not linear, with `OBJECTIVE` for a quadratic or opaque objective."""
        quadratic = (row for row in self.products if self.terms(row))
        return {*quadratic, *self.indicators, *self.groups, *self.opaque}

    def columns_of(self, row: int) -> Iterator[int]:
        """The columns that a row or `OBJECTIVE` meets in something other than a linear term."""
        yield from (column for term in self.terms(row) for column in term[:2])
        if row in self.indicators:
            yield self.indicators[row].column
        if row in self.groups:
            yield from self.groups[row].columns
        yield from self.opaque.get(row, ())


def special_part(whole: SpecialParts, rows: Sequence[int], columns: Sequence[int]) -> SpecialParts:
    """The special parts of these rows and columns, numbered anew. See `Model.part`."""
    part = SpecialParts(
        piecewise={
            new: whole.piecewise[old] for new, old in enumerate(columns) if old in whole.piecewise
        },
        semicontinuous=_places(columns, whole.semicontinuous),
        lazy=_places(rows, whole.lazy),
        user_cuts=_places(rows, whole.user_cuts),
    )
    place = {old: new for new, old in reversed(list(enumerate(columns)))}

    def kept(old: Iterable[int]) -> list[int]:
        return [place[column] for column in old if column in place]

    for new, old in [(OBJECTIVE, OBJECTIVE), *enumerate(rows)]:
        met = list(whole.columns_of(old))
        if old != OBJECTIVE and len(kept(met)) < len(met):
            part.opaque[new] = sorted(set(kept(met)))
            continue
        terms = [term for term in whole.terms(old) if term.left in place and term.right in place]
        if terms:
            part.products[new] = [Product(place[i], place[j], value) for i, j, value in terms]
        if indicator := whole.indicators.get(old):
            part.indicators[new] = indicator._replace(column=place[indicator.column])
        if group := whole.groups.get(old):
            part.groups[new] = group._replace(columns=kept(group.columns))
        if old in whole.opaque and (old != OBJECTIVE or kept(whole.opaque[old])):
            part.opaque[new] = kept(whole.opaque[old])
    return part


def _places(lines: Sequence[int], wanted: set[int]) -> set[int]:
    return {new for new, old in enumerate(lines) if old in wanted} if wanted else set()
