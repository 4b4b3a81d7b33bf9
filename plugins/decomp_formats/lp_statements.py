"""The statements of an LP file, section by section.

Each section's method takes tokens and returns how many it used. Unless they are the section's
last, it leaves a statement that may go on.
"""

from __future__ import annotations

import re
from itertools import chain

import numpy as np

from decomp_framework import Matrix

from .draft import ColumnBounds, Draft
from .lp_tokens import FREE, LABEL, NAME, NUMBER, SIGN, Tokens
from .program import OBJECTIVE, SOS_KINDS, Group, Indicator, Product
from .words import Array, Fault, Growing, ranges, shown

_PRODUCT = rb"(?:d\*?)?n(?:\^d|\*?n)"
_TERM = rb"(?:(?:d\*?)?n|d|\[(?:s*+%b(?:s++%b)*+)?\](?:/d)?)" % (_PRODUCT, _PRODUCT)
_MORE = rb"(?:s++%b)*+" % _TERM
_SUM = rb"(?:s*+%b%b)?+" % (_TERM, _MORE)
_ROW = re.compile(rb"l?(nrda)?(s*+dr(?=%br))?(%b)rs*+d" % (_SUM, _SUM))
_ROW_START = re.compile(rb"l?(?:nrda)?(?:s*+dr(?=%br))?%bs*+(rs*+)?" % (_SUM, _SUM))
_FIRST_TERMS, _MORE_TERMS = re.compile(_SUM), re.compile(_MORE)
_BRACKET = re.compile(rb"\[[^\]]*\](/d)?")
_PRODUCTS = re.compile(rb"(d\*?)?(n)(?:\^(d)|\*?(n))")
_BOUND = re.compile(rb"s*+dr(n)(?:rs*+d)?|(n)(?:rs*+d|f)")
_SET = re.compile(rb"(l?)l:((?:ls*+d)*+)")
_MEMBER = re.compile(rb"ls*+d")


def _matches(pattern: re.Pattern[bytes], tokens: Tokens, last: bool) -> list[re.Match[bytes]]:
    """The statements that follow one another from the first token on."""
    found, at, shape = [], 0, tokens.shape
    while match := pattern.match(shape, at):
        found.append(match)
        at = match.end()
    return found if last else found[:-2]  # the tokens to come may change the end


def _spans(matches: list[re.Match[bytes]]) -> Array:
    """By group and then by start or end, the places of all matches."""
    flat = chain.from_iterable(chain.from_iterable(match.regs for match in matches))
    return np.fromiter(flat, np.int64).reshape(len(matches), -1, 2).transpose(1, 2, 0)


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
        self.draft, self.extras = draft, draft.extras
        self.deferred = 0
        """The section of the rows that are being read."""
        self.several_objectives = False
        self._objectives = 0
        self._in_sum = False
        self._bounds = ColumnBounds()
        self._integer, self._binary = Growing(np.int32), Growing(np.int32)
        self._sides = Growing(np.int32), Growing(float), Growing(float)

    def _columns(self, tokens: Tokens) -> Array:
        """The column of each token that is a name."""
        columns, named = np.full(len(tokens), -1, np.int32), tokens.kinds == NAME
        columns[named] = self.draft.column_indices(tokens.words[named])
        return columns

    def _terms(
        self, tokens: Tokens, columns: Array, owners: Array
    ) -> tuple[tuple[Array, Array, Array], Array, dict[int, list[Product]]]:
        """The linear terms, constants and products of sums. `owners` numbers each token's sum."""
        owners, products = owners.copy(), dict[int, list[Product]]()
        for bracket in _BRACKET.finditer(tokens.shape):
            terms = products.setdefault(int(owners[bracket.start()]), [])
            terms += _products(tokens, columns, bracket)
            owners[bracket.start() : bracket.end()] = -1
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
            self.extras.dropped.add("the objectives after the first")
            return
        self.draft.add_costs(columns, values)
        self.draft.offset += float(constants.sum())
        if products:
            self.extras.products.setdefault(OBJECTIVE, []).extend(products[0])

    def rows(self, tokens: Tokens, last: bool) -> int:
        matches = _matches(_ROW, tokens, last)
        used = matches[-1].end() if matches else 0
        if matches:
            self._add_rows(tokens, _spans(matches))
        if used < len(tokens) and last:
            start = _ROW_START.match(tokens.shape, used)
            assert start
            at = start.end()
            after_sign = at and tokens.kinds[at - 1] == SIGN
            expected = "a number" if start[1] else "a term" if after_sign else "+, -, <=, = or >="
            raise tokens.fault(at, expected)
        return used

    def _add_rows(self, tokens: Tokens, spans: Array) -> None:
        (starts, ends), (triggers, _), (_, after_left), (sum_starts, sum_ends) = spans
        # Otherwise `x >= 2 y` would be read as `x >= 2`, and y would join the next row.
        following = ends[ends < len(tokens)]
        runs_on = tokens.lines[following] == tokens.lines[following - 1]
        if (runs_on := runs_on & (tokens.kinds[following] != LABEL)).any():
            raise tokens.fault(following[runs_on.argmax()], "the line to end with the one number")
        tokens = tokens[: ends[-1]]
        first, columns = len(self.draft.rows), self._columns(tokens)
        names = np.where(tokens.kinds[starts] == LABEL, tokens.words[starts], np.array(b"", object))
        self.draft.add_rows(names.tolist(), tokens.lines[starts].tolist())
        owners, lengths = np.full(len(tokens), -1), sum_ends - sum_starts
        owners[ranges(sum_starts, lengths)] = np.repeat(np.arange(len(starts)), lengths)
        (rows, at, values), constants, products = self._terms(tokens, columns, owners)
        self.draft.entries.add(rows + first, at, values)
        self.extras.products |= {first + row: terms for row, terms in products.items()}
        constants = np.append(constants, np.zeros(len(starts) - len(constants)))
        lower, upper = _two_sided(tokens, np.maximum(after_left - 1, -1), sum_ends, ends)
        new_rows = first + np.arange(len(starts))
        for side, part in zip(
            self._sides, (new_rows, lower - constants, upper - constants), strict=True
        ):
            side.add(part)
        if self.deferred:
            self.extras.deferred |= dict.fromkeys(new_rows.tolist(), self.deferred)
        rows, triggers = new_rows[triggers >= 0], triggers[triggers >= 0]
        values, directions = tokens.values(triggers + 2), tokens.directions(triggers + 1)
        for row, trigger, value, direction in zip(
            rows.tolist(), triggers, values, directions, strict=True
        ):
            if direction or value not in (0, 1):
                raise Fault(tokens.lines[trigger], "an indicator starts with a column = 0 or = 1")
            self.extras.indicators[row] = Indicator(int(columns[trigger]), int(value))
            if tokens.words[trigger + 3] == b"<->":
                self.extras.opaque[row] = []

    def bounds(self, tokens: Tokens, last: bool) -> int:
        kinds = tokens.kinds.copy()
        for at in np.flatnonzero((kinds[:-1] == NAME) & (kinds[1:] == NAME)) + 1:
            if tokens.words[at].lower() == b"free" and kinds[at - 1] == NAME:
                kinds[at] = FREE
        tokens = Tokens(tokens.words, kinds, tokens.lines)
        matches = _matches(_BOUND, tokens, last)
        used = matches[-1].end() if matches else 0
        if used < len(tokens) and last:
            text = b" ".join(tokens.words[used:][tokens.lines[used:] == tokens.lines[used]])
            raise Fault(
                tokens.lines[used], f"expected a bound such as 0 <= x <= 1, not {shown(text)}"
            )
        if matches:
            (starts, ends), (inner, _), (leading, _) = _spans(matches)
            names = np.maximum(inner, leading)
            columns = self.draft.column_indices(tokens.words[names])
            free = kinds[ends - 1] == FREE
            right = np.where((names + 1 < ends) & ~free, names + 1, -1)
            lower, upper = _two_sided(tokens, np.where(names > starts, names - 1, -1), right, ends)
            lower[free], upper[free] = -np.inf, np.inf
            self._bounds.extend_to(len(self.draft.columns))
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
        self.extras.semicontinuous.update(self._listed(tokens).tolist())
        return len(tokens)

    def sets(self, tokens: Tokens, last: bool) -> int:
        matches = _matches(_SET, tokens, last)
        for match in matches:
            kind = tokens.words[match.end(1)].upper().decode()
            if kind not in SOS_KINDS:
                raise tokens.fault(match.end(1), "S1 or S2")
            found = _MEMBER.finditer(tokens.shape, *match.span(2))
            starts, ends = np.array([member.span() for member in found], int).reshape(-1, 2).T
            row = self.draft.add_group_row(tokens.words[match.start()] if match[1] else b"", kind)
            columns = self.draft.column_indices(tokens.words[starts]).tolist()
            weights = tokens.values(ends - 1, finite=True).tolist()
            self.extras.groups[row] = Group(kind, columns, weights)
        used = matches[-1].end() if matches else 0
        if used < len(tokens) and last:
            raise tokens.fault(used, "a set such as s: S1:: x:1 y:2")
        return used

    def finish(self) -> Matrix:
        bounds, binary = self._bounds, self._binary.take()
        bounds.extend_to(len(self.draft.columns))
        bounds.integer[self._integer.take()] = bounds.integer[binary] = True
        bounds.set(binary, np.fmax(bounds.lower[binary], 0), np.fmin(bounds.upper[binary], 1))
        rows, low, high = (side.take() for side in self._sides)
        lower, upper = np.full(len(self.draft.rows), -np.inf), np.full(len(self.draft.rows), np.inf)
        lower[rows], upper[rows] = np.fmax(low, -np.inf), np.fmin(high, np.inf)
        return self.draft.finish((lower, upper), bounds)


def _products(tokens: Tokens, columns: Array, bracket: re.Match[bytes]) -> list[Product]:
    scale = float(tokens.signs[bracket.start()])
    if bracket[1]:
        if tokens.values(np.array([bracket.end() - 1]))[0] != 2:
            raise tokens.fault(bracket.end() - 1, "2")
        scale /= 2
    matches = list(_PRODUCTS.finditer(tokens.shape, *bracket.span()))
    if not matches:
        return []
    _, (factors, _), (left, _), (powers, _), (right, _) = _spans(matches)
    if (wrong := tokens.values(powers[powers >= 0]) != 2).any():
        raise tokens.fault(powers[powers >= 0][wrong.argmax()], "the power 2")
    values = tokens.signs[left]
    values[factors >= 0] = tokens.values(factors[factors >= 0], finite=True)
    pairs = columns[left].tolist(), columns[np.maximum(left, right)].tolist()
    return list(map(Product, *pairs, (scale * values).tolist()))
