"""The arithmetic of L D Lᵀ and of its two triangular solves, over an `Analysis`'s layout.

L has a unit diagonal, in whose places the inverses of the pivots are kept.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from decomp_toolkit.compiling import in_place, inlined, subroutine
from decomp_toolkit.compiling.pointers import as_pointers

from .blas import PLAIN, TRANSPOSED, dgemm, dgemv, shifted
from .symbolic import Layout, Updates

_STRIP = 8
"""So many columns of a panel are eliminated by plain loops, between two calls of BLAS."""
_LEAST_FOR_BLAS = 400
"""Multiplications that make up for the cost of a call."""


class Numbers(NamedTuple):
    values: Any
    pivots: Any
    """Before a column is eliminated, the least that its pivot may be, with the right sign."""
    scaled: Any
    product: Any
    row_place: Any
    relative: Any


@in_place
def add_at(values: Any, places: Any, terms: Any) -> None:
    target = as_pointers(values)
    for at in range(len(places)):
        target[places[at]] += terms[at]


@in_place
def eliminate(arrays: Layout, lists: Updates, storage: Numbers, substitute: float) -> int:
    """Factor the own columns. Returns how many pivots were too small, and so were replaced."""
    layout, updates, numbers = as_pointers(arrays), as_pointers(lists), as_pointers(storage)
    replaced = _eliminate_short(layout, updates.places, numbers, substitute)
    for panel in range(layout.short, layout.panels):
        first = layout.first_row[panel]
        for at in range(first, layout.first_row[panel + 1]):
            numbers.row_place[layout.rows[at]] = at - first
        later = panel - layout.short
        for run in range(updates.first[later], updates.first[later + 1]):
            _update(
                layout, numbers, panel, updates.source[run], updates.begin[run], updates.end[run]
            )
        if panel < layout.eliminated:
            replaced += _eliminate_panel(layout, numbers, panel, substitute)
    return replaced


@inlined
def _settle_pivot(pivots: Any, column: int, found: float, substitute: float) -> int:
    """Only cancellation makes a pivot too small, so its size then tells that of the error."""
    least = pivots[column]
    if found * least > least * least:
        pivots[column] = found
        return 0
    size = max(abs(least), 10 * abs(found), substitute)
    pivots[column] = size if least > 0 else -size
    return 1


@subroutine
def _eliminate_short(layout: Layout, places: Any, numbers: Numbers, substitute: float) -> int:
    values, replaced = numbers.values, 0
    for column in range(layout.short):
        diagonal, end = layout.first_row[column], layout.first_row[column + 1]
        replaced += _settle_pivot(numbers.pivots, column, values[diagonal], substitute)
        values[diagonal] = inverse = 1 / numbers.pivots[column]
        for first in range(diagonal + 1, end):
            multiplier = values[first] * inverse
            for at in range(end - first):
                values[places[at]] -= multiplier * values[first + at]
            places = shifted(places, end - first)
            values[first] = multiplier
    return replaced


@inlined
def _panel(layout: Layout, values: Any, panel: int) -> tuple[Any, int, int]:
    """Its values, height and width."""
    height = layout.first_row[panel + 1] - layout.first_row[panel]
    width = layout.first_column[panel + 1] - layout.first_column[panel]
    return shifted(values, layout.first_value[panel]), height, width


@subroutine
def _update(
    layout: Layout, numbers: Numbers, panel: int, source: int, begin: int, end: int
) -> None:
    """Subtract L[begin:] D L[begin:end]ᵀ of the source, whose rows begin:end are the panel's."""
    target, target_height, _ = _panel(layout, numbers.values, panel)
    factor, height, width = _panel(layout, numbers.values, source)
    factor, pivots = shifted(factor, begin), shifted(numbers.pivots, layout.first_column[source])
    rows, columns, relative, product = (
        height - begin,
        end - begin,
        numbers.relative,
        numbers.product,
    )
    for row in range(rows):
        relative[row] = numbers.row_place[layout.rows[layout.first_row[source] + begin + row]]
    if width == 1 or rows * columns * width < _LEAST_FOR_BLAS:
        for column in range(columns):
            into = shifted(target, relative[column] * target_height)
            for inner in range(width):
                entries = shifted(factor, inner * height)
                multiplier = entries[column] * pivots[inner]
                for row in range(column, rows):
                    into[relative[row]] -= multiplier * entries[row]
    elif relative[rows - 1] - relative[0] == rows - 1:
        into = shifted(target, relative[0] * (target_height + 1))
        _subtract_product(
            numbers, factor, height, pivots, (rows, columns, width), 1.0, into, target_height
        )
    else:
        _subtract_product(
            numbers, factor, height, pivots, (rows, columns, width), 0.0, product, rows
        )
        for column in range(columns):
            into = shifted(target, relative[column] * target_height)
            for row in range(column, rows):
                into[relative[row]] += product[column * rows + row]


@subroutine
def _subtract_product(
    numbers: Numbers,
    factor: Any,
    height: int,
    pivots: Any,
    shape: tuple[int, int, int],
    kept: float,
    into: Any,
    stride: int,
) -> None:
    """into = kept · into − L[:rows] D L[:columns]ᵀ."""
    (rows, columns, width), scaled = shape, numbers.scaled
    for inner in range(width):
        pivot = pivots[inner]
        for column in range(columns):
            scaled[inner * columns + column] = factor[inner * height + column] * pivot
    operands = (-1.0, factor, height, scaled, columns, kept, into, stride)
    dgemm((PLAIN, TRANSPOSED, rows, columns, width) + operands)  # noqa: RUF005


@subroutine
def _eliminate_panel(layout: Layout, numbers: Numbers, panel: int, substitute: float) -> int:
    values, height, width = _panel(layout, numbers.values, panel)
    pivots, replaced = shifted(numbers.pivots, layout.first_column[panel]), 0
    for column in range(width):
        entries, strip = shifted(values, column * height), column - column % _STRIP
        if column and column == strip:
            shape = height - column, min(_STRIP, width - column), column
            left, into = shifted(values, column), shifted(entries, column)
            _subtract_product(numbers, left, height, pivots, shape, 1.0, into, height)
        for inner in range(strip, column):
            earlier = shifted(values, inner * height)
            multiplier = earlier[column] * pivots[inner]
            for row in range(column, height):
                entries[row] -= multiplier * earlier[row]
        replaced += _settle_pivot(pivots, column, entries[column], substitute)
        entries[column] = inverse = 1 / pivots[column]
        for row in range(column + 1, height):
            entries[row] *= inverse
    return replaced


@in_place
def solve_lower(arrays: Layout, storage: Numbers, order: Any, side: Any, work: Any) -> None:
    """work = L⁻¹ side, in the order of elimination."""
    layout, numbers, x = as_pointers(arrays), as_pointers(storage), as_pointers(work)
    values, rows, given = numbers.values, layout.rows, as_pointers(side)
    for column in range(len(order)):
        x[column] = given[order[column]]
    for column in range(layout.short):
        known = x[column]
        at, end = layout.first_row[column] + 1, layout.first_row[column + 1]
        while at < end:
            x[rows[at]] -= values[at] * known
            at += 1
    for panel in range(layout.short, layout.eliminated):
        entries, height, width = _panel(layout, values, panel)
        own, product = shifted(x, layout.first_column[panel]), numbers.product
        for column in range(width):
            known = own[column]
            for row in range(column + 1, width):
                own[row] -= entries[column * height + row] * known
        below = shifted(entries, width)
        dgemv((PLAIN, height - width, width, 1.0, below, height, own, 1, 0.0, product, 1))
        for row in range(height - width):
            x[rows[layout.first_row[panel] + width + row]] -= product[row]


@in_place
def solve_upper(arrays: Layout, storage: Numbers, order: Any, work: Any, solution: Any) -> None:
    """solution = L⁻ᵀ D⁻¹ work, in the order of the nodes. The halo's part of `work` is final."""
    layout, numbers, x = as_pointers(arrays), as_pointers(storage), as_pointers(work)
    values, rows, found = numbers.values, layout.rows, as_pointers(solution)
    for panel in range(layout.eliminated - 1, layout.short - 1, -1):
        entries, height, width = _panel(layout, values, panel)
        own, known = shifted(x, layout.first_column[panel]), numbers.product
        for row in range(height - width):
            known[row] = x[rows[layout.first_row[panel] + width + row]]
        for column in range(width):
            own[column] *= entries[column * (height + 1)]
        below = shifted(entries, width)
        dgemv((TRANSPOSED, height - width, width, -1.0, below, height, known, 1, 1.0, own, 1))
        for column in range(width - 1, -1, -1):
            total = own[column]
            for row in range(column + 1, width):
                total -= entries[column * height + row] * own[row]
            own[column] = total
    for column in range(layout.short - 1, -1, -1):
        diagonal, at = layout.first_row[column], layout.first_row[column + 1] - 1
        total = x[column] * values[diagonal]
        while at > diagonal:
            total -= values[at] * x[rows[at]]
            at -= 1
        x[column] = total
    for column in range(len(order)):
        found[order[column]] = x[column]
