"""The statements of an LP file, section by section.

Each section's method takes tokens and returns how many it used. Unless they are the section's
last, it leaves a statement that may go on.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from decomp_framework import Matrix
from decomp_framework.toolkit.models import OBJECTIVE, Group, Indicator, Product

from ..objectives import Rank, shares
from ..reading.arrays import Array, Growing
from ..reading.draft import ColumnBounds, Draft
from ..reading.faults import Fault, shown
from . import differences, grammar
from .terms import terms_of
from .tokens import FREE, LABEL, NAME, SIGN, Tokens


@dataclass
class _Objective:
    rank: Rank
    costs: list[tuple[Array, Array]] = field(default_factory=list)
    constant: float = 0.0
    products: list[Product] = field(default_factory=list)


class Statements:
    """Each public method but `finish` reads the section of its name into the draft."""

    def __init__(self, draft: Draft) -> None:
        self.draft, self.special = draft, draft.special
        self.held_back: set[int] | None = None
        """The lazy rows or the user cuts, while their section is being read."""
        self.several_objectives = False
        self.ranks: dict[bytes, Rank] = {}
        """By label, for those that the file gives one."""
        self.objective_name: bytes | None = None
        self.constant_line: int | None = None
        """The first line with a constant among a row's terms."""
        self._objectives: list[_Objective] = []
        self._thresholds: list[tuple[Array, Array, Array]] = []
        self._in_sum = False
        self._bounds = ColumnBounds()
        self._capped = -1
        """The column of the last bound, if that was only an upper one."""
        self._integer, self._binary = Growing(np.int32), Growing(np.int32)
        self._sides = Growing(np.int32), Growing(float), Growing(float)

    def _columns(self, tokens: Tokens) -> Array:
        """The column of each token that is a name."""
        columns, named = np.full(len(tokens), -1, np.int32), np.flatnonzero(tokens.kinds == NAME)
        columns[named] = self.draft.columns.add(tokens.words[named])
        return columns

    def objective(self, tokens: Tokens, last: bool) -> int:
        """One sum, or several with labels."""
        at = 0
        while True:
            if tokens.shape[at : at + 1] == b"l" and (self.several_objectives or not self._in_sum):
                self._objectives.append(_Objective(self.ranks.get(tokens.words[at], Rank())))
                self.objective_name = self.objective_name or tokens.words[at]
                at, self._in_sum = at + 1, False
            # A term is known to be whole once a sign follows it.
            stop = len(tokens) if last else max(at, tokens.shape.rfind(b"s"))
            match = (grammar.MORE_TERMS if self._in_sum else grammar.FIRST_TERMS).match(
                tokens.shape, at, stop
            )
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
        (_, columns, values), constants, products = terms_of(tokens, self._columns(tokens), owners)
        self._objectives = self._objectives or [_Objective(Rank())]
        objective = self._objectives[-1]
        objective.costs.append((columns, values))
        objective.constant += float(constants.sum())
        objective.products += products.get(0, [])
        differences.note_objective(self.draft, tokens, bool(constants.any()))

    def _blend_objectives(self) -> None:
        factors = shares([objective.rank for objective in self._objectives], self.draft.origin)
        for objective, factor in zip(self._objectives, factors, strict=True):
            for columns, values in objective.costs:
                self.draft.add_costs(columns, factor * values)
            self.draft.offset += factor * objective.constant
            if objective.products and factor:
                terms = self.special.products.setdefault(OBJECTIVE, [])
                terms += (Product(i, j, factor * value) for i, j, value in objective.products)
        self._objectives.clear()

    def rows(self, tokens: Tokens, last: bool) -> int:
        """Rows, also lazy ones and user cuts."""
        tokens = grammar.with_set_kinds(tokens)
        parts, used = grammar.statements(grammar.ROW, tokens, last, tokens.kinds == LABEL)
        if used:
            self._add_rows(tokens, parts)
        if used < len(tokens) and last:
            start = grammar.ROW_START.match(tokens.shape, used)
            assert start
            at = start.end()
            after_sign = at and tokens.kinds[at - 1] == SIGN
            expected = "a number" if start[1] else "a term" if after_sign else "+, -, <=, = or >="
            raise tokens.fault(at, expected)
        return used

    def _add_rows(self, tokens: Tokens, parts: Array) -> None:
        starts, triggers, lefts, sum_starts, sum_ends, ends = parts
        grammar.check_line_ends(tokens, ends)
        tokens = tokens[: ends[-1]]
        first, columns = self.draft.shape[0], self._columns(tokens)
        self.draft.add_rows(
            tokens.words[starts], tokens.lines[starts], starts < triggers, unique=False
        )
        # Each row is three runs of tokens, and only the middle one is its sum.
        labels = np.full((len(starts), 3), -1, np.int32)
        labels[:, 1] = np.arange(len(starts))
        lengths = np.column_stack([sum_starts - starts, sum_ends - sum_starts, ends - sum_ends])
        owners = np.repeat(labels.ravel(), lengths.ravel())
        (rows, at, values), constants, products = terms_of(tokens, columns, owners)
        if (is_set := tokens.words.initials[ends - 1] | 0x20 == ord("s")).any():
            self.draft.has_xpress_sections(tokens.lines[starts[is_set][0]])
            for row in np.flatnonzero(is_set).tolist():
                kind = tokens.words[ends[row] - 1].upper().decode()
                own = slice(*rows.searchsorted([row, row + 1]))
                self.special.groups[first + row] = Group(
                    kind, at[own].tolist(), values[own].tolist()
                )
            rows, at, values = (part[~is_set[rows]] for part in (rows, at, values))
        self.draft.entries.add(rows + first, at, values)
        if constants.any() and not self.constant_line:
            self.constant_line = tokens.lines[starts[np.flatnonzero(constants)[0]]]
            differences.note_row_constant(self.draft, int(self.constant_line))
        self.special.products |= {first + row: terms for row, terms in products.items()}
        constants = np.append(constants, np.zeros(len(starts) - len(constants)))
        left = np.where(lefts < sum_starts, sum_starts - 1, -1)
        right = np.where(is_set, -1, sum_ends)
        lower, upper = grammar.two_sided(tokens, left, right, ends)
        new_rows = first + np.arange(len(starts))
        for side, part in zip(
            self._sides, (new_rows, lower - constants, upper - constants), strict=True
        ):
            side.add(part)
        if self.held_back is not None:
            self.held_back.update(new_rows[~is_set].tolist())
        self._add_indicators(
            tokens, columns, new_rows[triggers < lefts], triggers[triggers < lefts]
        )

    def _add_indicators(self, tokens: Tokens, columns: Array, rows: Array, triggers: Array) -> None:
        """`triggers` has the place of each row's `b = 1 ->`."""
        if not len(rows):
            return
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
        """Statements such as `0 <= x <= 1` and `x free`. A later one overrides an earlier."""
        tokens = grammar.with_free(tokens)
        cuts = grammar.bound_starts(tokens)
        (starts, names, _, ends), used = grammar.statements(grammar.BOUND, tokens, last, cuts)
        if used < len(tokens) and last:
            text = b" ".join(tokens.words[used:][tokens.lines[used:] == tokens.lines[used]])
            raise Fault(
                tokens.lines[used], f"expected a bound such as 0 <= x <= 1, not {shown(text)}"
            )
        if used:
            columns = self.draft.columns.add(tokens.words[names])
            free = tokens.kinds[ends - 1] == FREE
            right = np.where((names + 1 < ends) & ~free, names + 1, -1)
            lower, upper = grammar.two_sided(
                tokens, np.where(names > starts, names - 1, -1), right, ends
            )
            capped = np.append(self._capped, np.where(np.isnan(lower) & ~free, columns, -1))
            keeps_cap, self._capped = free & (capped[:-1] == columns), capped[-1]
            if keeps_cap.any():
                line = tokens.lines[names[keeps_cap][0]]
                self.draft.quirk("Free right after an upper bound", line, "as in CBC, that stays")
            lower[free], upper[free & ~keeps_cap] = -np.inf, np.inf
            self._bounds.extend_to(len(self.draft.columns), spare=True)
            lines, falling = tokens.lines[names], (starts < names) & (right >= 0)
            falling[falling] = tokens.directions(right[falling]) > 0
            differences.note_falling_bounds(self.draft, lines[falling])
            differences.note_lifted_caps(self.draft, self._bounds, columns, upper, free, lines)
            if len(self._binary):
                differences.note_late_bounds(self.draft, self._binary.view(), columns, lines)
            self._bounds.set(columns, lower, upper)
        return used

    def _listed(self, tokens: Tokens) -> Array:
        if (others := tokens.kinds != NAME).any():
            raise tokens.fault(int(others.argmax()), "a column name")
        known, columns = len(self.draft.columns), self._columns(tokens)
        if (new := columns >= known).any():
            # It may be a misspelt column or section. CPLEX skips it, and SCIP refuses it.
            line, name = tokens.lines[new][0], shown(tokens.words[new][0])
            self.draft.quirk("columns that first appear in a list", line, f"{name} counts as one")
        return columns

    def integers(self, tokens: Tokens, last: bool) -> int:
        """A list of columns."""
        self._integer.add(self._listed(tokens))
        return len(tokens)

    def binaries(self, tokens: Tokens, last: bool) -> int:
        """A list of columns, whose bounds are cut to 0 and 1 at the end."""
        self._binary.add(self._listed(tokens))
        return len(tokens)

    def _with_thresholds(self, tokens: Tokens, last: bool) -> tuple[Array, Array, Array, int]:
        """Listed columns, the bounds that Xpress writes after them, and the tokens used."""
        (names, relations, ends), used = grammar.statements(grammar.THRESHOLD, tokens, last)
        if used < len(tokens) and last:
            raise tokens.fault(used, "a column name")
        if (bounded := relations < ends).any():
            self.draft.has_xpress_sections(tokens.lines[names[bounded][0]])
        bounds = grammar.two_sided(
            tokens, np.full(len(names), -1), np.where(bounded, relations, -1), ends
        )
        return self.draft.columns.add(tokens.words[names]), *bounds, used

    def semicontinuous(self, tokens: Tokens, last: bool, *, integer: bool = False) -> int:
        """A list of columns, each perhaps with its threshold."""
        columns, lower, upper, used = self._with_thresholds(tokens, last)
        self.special.semicontinuous.update(columns.tolist())
        self._thresholds.append((columns, lower, upper))
        self._integer.add(columns if integer else [])
        return used

    def semiintegers(self, tokens: Tokens, last: bool) -> int:
        """As `semicontinuous`, for integer columns."""
        return self.semicontinuous(tokens, last, integer=True)

    def partial_integers(self, tokens: Tokens, last: bool) -> int:
        """Xpress's list of columns that are integer below a threshold."""
        self.draft.relax_partial_integers(tokens.lines[0])
        return self._with_thresholds(tokens, last)[-1]

    def sets(self, tokens: Tokens, last: bool) -> int:
        """Statements such as `s: S1:: x:1 y:2`."""
        parts, used = grammar.statements(grammar.SET, tokens, last)
        found = [member.span() for member in grammar.MEMBER.finditer(tokens.shape, 0, used)]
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
        """The matrix, once all sections are read."""
        bounds, binary = self._bounds, self._binary.take()
        bounds.extend_to(len(self.draft.columns))
        self._blend_objectives()
        for threshold in self._thresholds:
            bounds.set(*threshold)
        bounds.integer[self._integer.take()] = bounds.integer[binary] = True
        differences.note_binaries(self.draft, bounds, binary)
        differences.note_names(self.draft)
        bounds.set(binary, np.fmax(bounds.lower[binary], 0), np.fmin(bounds.upper[binary], 1))
        rows, low, high = (side.take() for side in self._sides)
        lower, upper = np.full(self.draft.shape[0], -np.inf), np.full(self.draft.shape[0], np.inf)
        lower[rows], upper[rows] = np.fmax(low, -np.inf), np.fmin(high, np.inf)
        return self.draft.finish((lower, upper), bounds)
