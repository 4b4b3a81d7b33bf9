"""The loops over one part's vectors. Each does all that can be done in one pass.

A direction (Δv, Δp) solves  K Δv − σ Δp = r  and  p Δv + v Δp = g,  where r is the residual and g
the wanted change of each product v p. Without Δp, and with a proximal weight ρ, that is

    (K + σ (p / v + ρ)) Δv = r + σ g / v.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from decomp_toolkit.compiling import in_place
from decomp_toolkit.compiling.pointers import as_pointers

from .standard_form import Kinds

_LEAST_PRODUCT = 0.1
_MOST_PRODUCT = 10.0
"""Gondzio's corrector moves each product to within these multiples of the target."""


class Iterate(NamedTuple):
    """Vectors over a part's nodes. A node without bounds has the partner 0 and the inverse 0."""

    values: Any
    partners: Any
    inverses: Any
    residuals: Any
    diagonal: Any


class Direction(NamedTuple):
    values: Any
    partners: Any
    changes: Any


class Rows(NamedTuple):
    """K in compressed rows."""

    starts: Any
    nodes: Any
    entries: Any


@in_place
def multiply(matrix: Rows, vector: Any, product: Any) -> None:
    rows, given = as_pointers(matrix), as_pointers(vector)
    at = 0
    for node in range(len(product)):
        total, end = 0.0, rows.starts[node + 1]
        while at < end:
            total += rows.entries[at] * given[rows.nodes[at]]
            at += 1
        product[node] = total


@in_place
def advance(iterate: Iterate, along: Direction, kinds: Kinds, primal: float, dual: float) -> None:
    """A column's value and a row's partner are primal. The others are dual."""
    now, step = as_pointers(iterate), as_pointers(along)
    for node in range(kinds.nodes):
        now.values[node] += (primal if node < kinds.columns else dual) * step.values[node]
    for node in range(kinds.free_columns, kinds.bounded):
        now.partners[node] += (dual if node < kinds.columns else primal) * step.partners[node]
        now.inverses[node] = 1 / now.values[node]


@in_place
def measure(
    iterate: Iterate, sides: Any, weights: Any, begin: int, end: int, sign: float
) -> tuple[float, float, float, float]:
    """Turn K v in `residuals` into r. Returns q·v, v·p, max |r| and the largest weighted miss."""
    now, side, weight = as_pointers(iterate), as_pointers(sides), as_pointers(weights)
    objective = products = largest = weighted = 0.0
    for node in range(begin, end):
        value, partner = now.values[node], now.partners[node]
        now.residuals[node] = residual = side[node] + sign * partner - now.residuals[node]
        objective += side[node] * value
        products += partner * value
        largest = max(largest, abs(residual))
        # A partner can make up for a residual of its own sign, or for any of the other.
        missed = sign * residual - partner if partner else abs(residual)
        weighted = max(weighted, missed * weight[node])
    return objective, products, largest, weighted


@in_place
def fill_diagonal(iterate: Iterate, kinds: Kinds, for_columns: float, for_rows: float) -> None:
    now = as_pointers(iterate)
    for node in range(kinds.nodes):
        ratio = now.partners[node] * now.inverses[node]
        now.diagonal[node] = -ratio - for_columns if node < kinds.columns else ratio + for_rows


@in_place
def aim(
    iterate: Iterate,
    last: Direction,
    kinds: Kinds,
    target: float,
    is_second_order: bool,
    changes: Any,
) -> None:
    """Mehrotra's g = target − v p, and to the second order less the last direction's Δv Δp."""
    now, step, change = as_pointers(iterate), as_pointers(last), as_pointers(changes)
    for node in range(kinds.free_columns, kinds.bounded):
        change[node] = target - now.values[node] * now.partners[node]
    if is_second_order:
        for node in range(kinds.free_columns, kinds.bounded):
            change[node] -= step.values[node] * step.partners[node]


@in_place
def centre(
    iterate: Iterate,
    last: Direction,
    kinds: Kinds,
    target: float,
    primal: float,
    dual: float,
    changes: Any,
) -> None:
    """Gondzio's g: the last one, plus what would bring outlying products back at these steps."""
    now, step, change = as_pointers(iterate), as_pointers(last), as_pointers(changes)
    low, high = _LEAST_PRODUCT * target, _MOST_PRODUCT * target
    for node in range(kinds.free_columns, kinds.bounded):
        own, other = (primal, dual) if node < kinds.columns else (dual, primal)
        value = now.values[node] + own * step.values[node]
        product = value * (now.partners[node] + other * step.partners[node])
        change[node] = step.changes[node] + max(min(max(product, low), high) - product, -high)


@in_place
def fill_side(iterate: Iterate, changes: Any, kinds: Kinds, sides: Any) -> None:
    now, change, side = as_pointers(iterate), as_pointers(changes), as_pointers(sides)
    for node in range(kinds.nodes):
        term = change[node] * now.inverses[node]
        side[node] = now.residuals[node] + (-term if node < kinds.columns else term)


@in_place
def complete(
    iterate: Iterate, direction: Direction, begin: int, end: int
) -> tuple[float, float, float, float, float]:
    """Find Δp. Returns the longest steps for v and for p, and Δv·p, v·Δp and Δv·Δp."""
    now, step = as_pointers(iterate), as_pointers(direction)
    value_step = partner_step = 1e30
    by_values = by_partners = by_both = 0.0
    for node in range(begin, end):
        value, partner, move = now.values[node], now.partners[node], step.values[node]
        step.partners[node] = other = (step.changes[node] - partner * move) * now.inverses[node]
        if value + value_step * move < 0:
            value_step = -value / move
        if partner + partner_step * other < 0:
            partner_step = -partner / other
        by_values += move * partner
        by_partners += value * other
        by_both += move * other
    return value_step, partner_step, by_values, by_partners, by_both


@in_place
def find_error(
    iterate: Iterate,
    direction: Direction,
    begin: int,
    end: int,
    sign: float,
    weight: float,
    errors: Any,
) -> float:
    """Turn K Δv in `errors` into r − K Δv + σ (Δp − ρ Δv). Returns its largest size."""
    now, step, error = as_pointers(iterate), as_pointers(direction), as_pointers(errors)
    largest = 0.0
    for node in range(begin, end):
        moved = sign * (step.partners[node] - weight * step.values[node])
        error[node] = now.residuals[node] + moved - error[node]
        largest = max(largest, abs(error[node]))
    return largest
