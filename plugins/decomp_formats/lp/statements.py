"""The statements of an LP file, section by section.

Each section's method takes tokens and returns how many it used. Unless they are the section's
last, it leaves a statement that may go on.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain

import numpy as np

from decomp_framework import Matrix
from decomp_framework.toolkit.models import OBJECTIVE, Group, Indicator, Product

from ..reading.arrays import Array, Growing, ranges
from ..reading.draft import ColumnBounds, Draft
from ..reading.faults import Fault, shown
from .tokens import FREE, LABEL, NAME, NUMBER, SIGN, Tokens

_PRODUCT = rb"(?:d\*?)?n(?:\^d|\*?n)"
_TERM = rb"(?:(?:d\*?)?n|d|\[(?:s*+%b(?:s++%b)*+)?\](?:/d)?)" % (_PRODUCT, _PRODUCT)
_MORE = rb"(?:sdn|s++%b)*+" % _TERM  # the usual term first, for speed
_SUM = rb"(?:s*+%b%b)?+" % (_TERM, _MORE)
_ROW = rb"(l?)(nrda)?(s*+dr(?=%br))?(%b)(rs*+d)" % (_SUM, _SUM)
_ROW_START = re.compile(rb"l?(?:nrda)?(?:s*+dr(?=%br))?%b(?:(rs*+)|s*+)" % (_SUM, _SUM))
_FIRST_TERMS, _MORE_TERMS = re.compile(_SUM), re.compile(_MORE)
_BRACKET = re.compile(rb"\[[^\]]*\](/d)?")
_PRODUCTS = re.compile(rb"(d\*?)?(n)(?:\^(d)|\*?(n))")
_BOUND = rb"(s*+dr)?(n)(rs*+d|(?<!rn)f|(?<=rn))"
_SET = rb"(l?)(l:)((?:ls*+d)*+)"
_MEMBER = re.compile(rb"ls*+d")


def _statements(pattern: bytes, tokens: Tokens, last: bool) -> tuple[Array, int]:
    """The statements that follow one another from the first token on, and the tokens they use.

    The pattern's groups make up a statement. The array has where each group starts in each
    statement, and then where the statements end.
    """
    search = re.compile(pattern + rb"|(.+)")
    found = search.findall(tokens.shape)
    if found and found[-1][-1]:
        found.pop()
    if not last:
        del found[-2:]  # the tokens to come may change the end
    lengths = np.fromiter(map(len, chain.from_iterable(found)), np.intp)
    starts = (np.cumsum(lengths) - lengths).reshape(-1, search.groups).T
    return starts, int(lengths.sum())


def _spans(matches: list[re.Match[bytes]], groups: int) -> Array:
    """Where the matches start, where they end, and where each group starts (−1 for nowhere)."""
    places = [(*m.span(), *map(m.start, range(1, groups + 1))) for m in matches]
    return np.array(places, np.intp).reshape(-1, groups + 2).T


def _sides(directions: Array, values: Array) -> tuple[Array, Array]:
    return np.where(directions >= 0, values, np.nan), np.where(directions <= 0, values, np.nan)


def _two_sided(tokens: Tokens, left: Array, right: Array, ends: Array) -> tuple[Array, Array]:
    """The bounds, or NaN, from the relations at `left` and `right` (−1 for none) of statements."""
    has_left, has_right = left >= 0, right >= 0
    lower, upper = np.full((2, len(left)), np.nan)
    from_left, from_right = np.zeros((2, len(left)), int)
    from_left[has_left] = -tokens.directions(left[has_left])
    from_right[has_right] = tokens.directions(right[has_right])
    if (clash := has_left & has_right & (from_left * from_right >= 0)).any():
        raise Fault(tokens.lines[right[clash][0]], "a range needs <= twice or >= twice")
    for has, directions, at in ((has_left, from_left, left), (has_right, from_right, ends)):
        low, high = _sides(directions[has], tokens.values(at[has] - 1))
        lower[has], upper[has] = np.fmax(lower[has], low), np.fmin(upper[has], high)
    return lower, upper


class Statements:
    def __init__(self, draft: Draft) -> None:
        self.draft, self.special = draft, draft.special
        self.held_back: set[int] | None = None
        """The lazy rows or the user cuts, while their section is being read."""
        self.several_objectives = False
        self._objectives = 0
        self._in_sum = False
        self._bounds = ColumnBounds()
        self._integer, self._binary = Growing(np.int32), Growing(np.int32)
        self._sides = Growing(np.int32), Growing(float), Growing(float)

    def _columns(self, tokens: Tokens) -> Array:
        """The column of each token that is a name."""
        columns, named = np.full(len(tokens), -1, np.int32), np.flatnonzero(tokens.kinds == NAME)
        columns[named] = self.draft.columns.add(tokens.words[named])
        return columns

    def _terms(
        self, tokens: Tokens, columns: Array, owners: Array
    ) -> tuple[tuple[Array, Array, Array], Array, dict[int, list[Product]]]:
        """The linear terms, constants and products of sums. `owners` numbers each token's sum."""
        owners, products = owners.copy(), dict[int, list[Product]]()
        if brackets := list(_BRACKET.finditer(tokens.shape)):
            starts, ends, halves = _spans(brackets, 1)
            places, terms = _products(tokens, columns, brackets, starts, halves)
            for owner, term in zip(owners[places].tolist(), terms, strict=True):
                products.setdefault(owner, []).append(term)
            owners[ranges(starts, ends - starts)] = -1
        kinds = np.where(owners >= 0, tokens.kinds, 0)
        names, figures = np.flatnonzero(kinds == NAME), np.flatnonzero(kinds == NUMBER)
        values = tokens.values(figures, finite=True)
        ahead = np.append(kinds, [0, 0])
        targets = figures + 1 + (ahead[figures + 1] == ord("*"))
        is_factor = ahead[targets] == NAME
        is_factor[is_factor] = owners[targets[is_factor]] == owners[figures[is_factor]]
        factors = tokens.signs.copy()
        factors[targets[is_factor]] = values[is_factor]
        constants = np.bincount(owners[figures[~is_factor]], values[~is_factor])
        return (owners[names], columns[names], factors[names]), constants, products

    def objective(self, tokens: Tokens, last: bool) -> int:
        at = 0
        while True:
            if tokens.shape[at : at + 1] == b"l" and (self.several_objectives or not self._in_sum):
                at, self._objectives, self._in_sum = at + 1, self._objectives + 1, False
            # A term is known to be whole once a sign follows it.
            stop = len(tokens) if last else max(at, tokens.shape.rfind(b"s"))
            match = (_MORE_TERMS if self._in_sum else _FIRST_TERMS).match(tokens.shape, at, stop)
            assert match
            if match.end() > at:
                self._add_to_objective(tokens[at : match.end()])
            at = match.end()
            if not (self.several_objectives and tokens.shape[at : at + 1] == b"l"):
                break
        if last and at < len(tokens):
            at += len(tokens.shape[at:]) - len(tokens.shape[at:].lstrip(b"s"))
            raise tokens.fault(
                at, "a term" if tokens.kinds[at - 1] == SIGN else "+, - or Subject To"
            )
        return at

    def _add_to_objective(self, tokens: Tokens) -> None:
        self._in_sum = True
        owners = np.zeros(len(tokens), int)
        (_, columns, values), constants, products = self._terms(
            tokens, self._columns(tokens), owners
        )
        if self._objectives > 1:
            self.draft.origin.dropped.add("the objectives after the first")
            return
        self.draft.add_costs(columns, values)
        self.draft.offset += float(constants.sum())
        if products:
            self.special.products.setdefault(OBJECTIVE, []).extend(products[0])

    def rows(self, tokens: Tokens, last: bool) -> int:
        parts, used = _statements(_ROW, tokens, last)
        if used:
            self._add_rows(tokens, parts)
        if used < len(tokens) and last:
            start = _ROW_START.match(tokens.shape, used)
            assert start
            at = start.end()
            after_sign = at and tokens.kinds[at - 1] == SIGN
            expected = "a number" if start[1] else "a term" if after_sign else "+, -, <=, = or >="
            raise tokens.fault(at, expected)
        return used

    def _add_rows(self, tokens: Tokens, parts: Array) -> None:
        starts, triggers, lefts, sum_starts, sum_ends, ends = parts
        # Otherwise `x >= 2 y` would be read as `x >= 2`, and y would join the next row.
        following = ends[ends < len(tokens)]
        runs_on = tokens.lines[following] == tokens.lines[following - 1]
        if (runs_on := runs_on & (tokens.kinds[following] != LABEL)).any():
            raise tokens.fault(following[runs_on.argmax()], "the line to end with the one number")
        tokens = tokens[: ends[-1]]
        first, columns = self.draft.shape[0], self._columns(tokens)
        self.draft.add_rows(tokens.words[starts], tokens.lines[starts], starts < triggers)
        owners, lengths = np.full(len(tokens), -1), sum_ends - sum_starts
        owners[ranges(sum_starts, lengths)] = np.repeat(np.arange(len(starts)), lengths)
        (rows, at, values), constants, products = self._terms(tokens, columns, owners)
        self.draft.entries.add(rows + first, at, values)
        self.special.products |= {first + row: terms for row, terms in products.items()}
        constants = np.append(constants, np.zeros(len(starts) - len(constants)))
        lower, upper = _two_sided(
            tokens, np.where(lefts < sum_starts, sum_starts - 1, -1), sum_ends, ends
        )
        new_rows = first + np.arange(len(starts))
        for side, part in zip(
            self._sides, (new_rows, lower - constants, upper - constants), strict=True
        ):
            side.add(part)
        if self.held_back is not None:
            self.held_back.update(new_rows.tolist())
        rows, triggers = new_rows[triggers < lefts], triggers[triggers < lefts]
        values, directions = tokens.values(triggers + 2), tokens.directions(triggers + 1)
        for row, trigger, value, direction in zip(
            rows.tolist(), triggers, values, directions, strict=True
        ):
            if direction or value not in (0, 1):
                raise Fault(tokens.lines[trigger], "an indicator starts with a column = 0 or = 1")
            self.special.indicators[row] = Indicator(int(columns[trigger]), int(value))
            if tokens.words[trigger + 3] == b"<->":
                self.special.opaque[row] = []

    def bounds(self, tokens: Tokens, last: bool) -> int:
        kinds = tokens.kinds.copy()
        unsure = np.flatnonzero((kinds[:-1] == NAME) & (kinds[1:] == NAME)) + 1
        for at in unsure[
            tokens.words[unsure].mapped(lambda w: w.lower() == b"free", bool)
        ].tolist():
            if kinds[at - 1] == NAME:  # a column may be called free
                kinds[at] = FREE
        tokens = Tokens(tokens.words, kinds, tokens.lines)
        (starts, names, _, ends), used = _statements(_BOUND, tokens, last)
        if used < len(tokens) and last:
            text = b" ".join(tokens.words[used:][tokens.lines[used:] == tokens.lines[used]])
            raise Fault(
                tokens.lines[used], f"expected a bound such as 0 <= x <= 1, not {shown(text)}"
            )
        if used:
            columns = self.draft.columns.add(tokens.words[names])
            free = kinds[ends - 1] == FREE
            right = np.where((names + 1 < ends) & ~free, names + 1, -1)
            lower, upper = _two_sided(tokens, np.where(names > starts, names - 1, -1), right, ends)
            lower[free], upper[free] = -np.inf, np.inf
            self._bounds.extend_to(len(self.draft.columns), spare=True)
            self._bounds.set(columns, lower, upper)
        return used

    def _listed(self, tokens: Tokens) -> Array:
        if (others := tokens.kinds != NAME).any():
            raise tokens.fault(int(others.argmax()), "a column name")
        return self._columns(tokens)

    def integers(self, tokens: Tokens, last: bool) -> int:
        self._integer.add(self._listed(tokens))
        return len(tokens)

    def binaries(self, tokens: Tokens, last: bool) -> int:
        self._binary.add(self._listed(tokens))
        return len(tokens)

    def semicontinuous(self, tokens: Tokens, last: bool) -> int:
        self.special.semicontinuous.update(self._listed(tokens).tolist())
        return len(tokens)

    def sets(self, tokens: Tokens, last: bool) -> int:
        parts, used = _statements(_SET, tokens, last)
        found = [member.span() for member in _MEMBER.finditer(tokens.shape, 0, used)]
        spans = np.array(found, int).reshape(-1, 2)
        starts, ends = spans[:, 0], spans[:, 1]
        columns = self.draft.columns.add(tokens.words[starts]).tolist()
        weights = tokens.values(ends - 1, finite=True).tolist()
        first = 0
        for start, order, last_member in zip(
            parts[0].tolist(),
            parts[1].tolist(),
            np.searchsorted(starts, parts[3]).tolist(),
            strict=True,
        ):
            if (kind := tokens.words[order].upper().decode()) not in ("S1", "S2"):
                raise tokens.fault(order, "S1 or S2")
            row = self.draft.add_group_row(tokens.words[start] if start < order else b"", kind)
            members, first = slice(first, last_member), last_member
            self.special.groups[row] = Group(kind, columns[members], weights[members])
        if used < len(tokens) and last:
            raise tokens.fault(used, "a set such as s: S1:: x:1 y:2")
        return used

    def finish(self) -> Matrix:
        bounds, binary = self._bounds, self._binary.take()
        bounds.extend_to(len(self.draft.columns))
        bounds.integer[self._integer.take()] = bounds.integer[binary] = True
        bounds.set(binary, np.fmax(bounds.lower[binary], 0), np.fmin(bounds.upper[binary], 1))
        rows, low, high = (side.take() for side in self._sides)
        lower, upper = np.full(self.draft.shape[0], -np.inf), np.full(self.draft.shape[0], np.inf)
        lower[rows], upper[rows] = np.fmax(low, -np.inf), np.fmin(high, np.inf)
        return self.draft.finish((lower, upper), bounds)


def _products(
    tokens: Tokens, columns: Array, brackets: list[re.Match[bytes]], starts: Array, halves: Array
) -> tuple[Array, Iterator[Product]]:
    """The place and the value of each quadratic term. `halves` has each bracket's / or −1."""
    matches = [m for bracket in brackets for m in _PRODUCTS.finditer(tokens.shape, *bracket.span())]
    _, _, factors, left, powers, right = _spans(matches, 4)
    for twos, what in ((halves[halves >= 0] + 1, "2"), (powers[powers >= 0], "the power 2")):
        if (wrong := tokens.values(twos) != 2).any():
            raise tokens.fault(twos[wrong.argmax()], what)
    values = tokens.signs[left]
    values[factors >= 0] = tokens.values(factors[factors >= 0], finite=True)
    values *= (tokens.signs[starts] / (1 + (halves >= 0)))[np.searchsorted(starts, left) - 1]
    pairs = columns[left].tolist(), columns[np.maximum(left, right)].tolist()
    return left, map(Product, *pairs, values.tolist())
