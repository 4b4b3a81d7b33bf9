"""The terms of the sums in an LP file."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from decomp_framework.toolkit.models import Product

from ..reading.arrays import Array, ranges
from .tokens import NAME, NUMBER, Tokens

_BRACKET = re.compile(rb"\[[^\]]*\](/d)?")
_PRODUCTS = re.compile(rb"(d\*?)?(n)(?:\^(d)|\*?(n))")


def terms_of(
    tokens: Tokens, columns: Array, owners: Array
) -> tuple[tuple[Array, Array, Array], Array, dict[int, list[Product]]]:
    """The linear terms, constants and products of sums. `owners` numbers each token's sum."""
    products: dict[int, list[Product]] = {}
    if b"[" in tokens.shape and (brackets := list(_BRACKET.finditer(tokens.shape))):
        owners = owners.copy()
        starts, ends, halves = _spans(brackets, 1)
        places, terms = _products(tokens, columns, brackets, starts, halves)
        for owner, term in zip(owners[places].tolist(), terms, strict=True):
            products.setdefault(owner, []).append(term)
        owners[ranges(starts, ends - starts)] = -1
    kinds = tokens.kinds * (owners >= 0)
    names, figures = np.flatnonzero(kinds == NAME), np.flatnonzero(kinds == NUMBER)
    values = tokens.values(figures, finite=True)
    ahead = np.append(kinds, np.zeros(2, np.uint8))
    targets = figures + 1 + (ahead[1:].take(figures) == ord("*"))
    is_factor = ahead.take(targets) == NAME
    is_factor &= owners.take(targets, mode="clip") == owners.take(figures)
    factors = tokens.signs.astype(float)
    factors[targets[is_factor]] = values[is_factor]
    constants = np.bincount(owners[figures[~is_factor]], values[~is_factor])
    return (owners.take(names), columns.take(names), factors.take(names)), constants, products


def _spans(matches: list[re.Match[bytes]], groups: int) -> Array:
    """Where the matches start, where they end, and where each group starts (−1 for nowhere)."""
    places = [(*m.span(), *map(m.start, range(1, groups + 1))) for m in matches]
    return np.array(places, np.intp).reshape(-1, groups + 2).T


def _products(
    tokens: Tokens, columns: Array, brackets: list[re.Match[bytes]], starts: Array, halves: Array
) -> tuple[Array, Iterator[Product]]:
    """The place and the value of each quadratic term. `halves` has each bracket's / or −1."""
    matches = [m for bracket in brackets for m in _PRODUCTS.finditer(tokens.shape, *bracket.span())]
    _, _, factors, left, powers, right = _spans(matches, 4)
    for twos, what in ((halves[halves >= 0] + 1, "2"), (powers[powers >= 0], "the power 2")):
        if (wrong := tokens.values(twos) != 2).any():
            raise tokens.fault(twos[wrong.argmax()], what)
    values = tokens.signs[left].astype(float)
    values[factors >= 0] = tokens.values(factors[factors >= 0], finite=True)
    values *= (tokens.signs[starts] / (1 + (halves >= 0)))[np.searchsorted(starts, left) - 1]
    pairs = columns[left].tolist(), columns[np.maximum(left, right)].tolist()
    return left, map(Product, *pairs, values.tolist())
