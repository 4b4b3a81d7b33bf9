"""Exact linear forms of the parts that a back end cannot take. What has none is refused by name."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from itertools import pairwise

import numpy as np
import scipy.sparse as sp

from decomp_framework import BORDER, Backend, Capability, InputError, Model
from decomp_framework.toolkit.models import OBJECTIVE, Product
from decomp_framework.toolkit.text import printable

from ..arrays import Floats, Ints, entry_rows
from ..numerics.bounds import with_implied_bounds
from ..numerics.points import piecewise_cost
from ..structure.row_blocks import agreed_blocks
from .big_m import LARGEST_CHECKED_M, with_big_m
from .chain import ADDED, Labels, Reduction
from .relaxing import relaxed_to

_OTHER_BACK_END = "choose a back end that takes it, such as --backend scip"


class Restated(Reduction):
    """A minimisation with the same solutions. Its first rows and columns are the original ones."""

    def __init__(
        self, model: Model, row_names: Sequence[str], column_names: Sequence[str], backend: Backend
    ) -> None:
        super().__init__(model)
        if not model.is_linear:
            self.model = _Restater(model, row_names, column_names, backend).restated()
            added = np.subtract(self.model.shape, model.shape)
            self.rows = np.r_[self.rows, np.full(added[0], ADDED)]
            self.columns = np.r_[self.columns, np.full(added[1], ADDED)]

    def restored(self, point: Floats) -> Floats:
        return point[: self.original.shape[1]]

    def restored_duals(self, duals: Floats, point: Floats | None = None) -> Floats:
        return duals[: self.original.shape[0]]

    def restored_labels(self, rows: Ints, columns: Ints) -> Labels:
        return rows[: self.original.shape[0]], columns[: self.original.shape[1]]

    def reduced_labels(self, rows: Ints, columns: Ints) -> Labels:
        """Each added line joins the one block that it touches."""
        a, (height, width) = self.model.coefficients, self.model.shape
        column_blocks = np.r_[columns, np.full(width - len(columns), BORDER)]
        row_blocks = agreed_blocks(entry_rows(a), column_blocks[a.indices], height)
        row_blocks[: len(rows)] = rows
        column_blocks = agreed_blocks(a.indices, row_blocks[entry_rows(a)], width)
        column_blocks[: len(columns)] = columns
        return row_blocks, column_blocks


class _Restater:
    def __init__(
        self, model: Model, row_names: Sequence[str], column_names: Sequence[str], backend: Backend
    ) -> None:
        self._model, self._backend, self._special = model, backend, deepcopy(model.special)
        self._row_names, self._column_names = row_names, column_names
        self._row_lower, self._row_upper = model.row_lower.tolist(), model.row_upper.tolist()
        self._lower, self._upper = model.column_lower.tolist(), model.column_upper.tolist()
        self._costs, self._integer = model.objective.tolist(), model.integer.tolist()
        self._entries: list[tuple[int, int, float]] = []
        self._twin_of: dict[int, int] = {}
        rows_only = deepcopy(model.special)
        rows_only.piecewise.clear()
        rows_only.products.pop(OBJECTIVE, None)
        rows_only.opaque.pop(OBJECTIVE, None)
        implied = with_implied_bounds(relaxed_to(replace(model, special=rows_only), ()))
        self._least, self._most = implied.column_lower.tolist(), implied.column_upper.tolist()

    def restated(self) -> Model:
        special, has = self._special, self._backend.capabilities
        cones = (row for row, group in special.groups.items() if not group.is_sos)
        for row in (*special.opaque, *cones):
            what = "a cone" if row in special.groups else "a general function"
            raise InputError(f"decomp cannot solve this model: {self._row(row)} has {what}.")
        for column in list(special.piecewise):
            self._restate_piecewise(column)
        if Capability.QUADRATIC not in has:
            self._restate_products()
        if Capability.INDICATORS not in has:
            for row in list(special.indicators):
                self._split_indicator(row)
        if Capability.SOS not in has:
            for row in list(special.groups):
                self._restate_sos(row)
        if Capability.SEMICONTINUOUS not in has:
            for column in sorted(special.semicontinuous):
                self._restate_semicontinuous(column)
        shape = len(self._row_lower), len(self._lower)
        a = self._model.coefficients.copy()
        a.resize(shape)
        rows, columns, values = np.array(self._entries, float).reshape(-1, 3).T
        a = a + sp.csr_array((values, (rows.astype(int), columns.astype(int))), shape)
        vectors = self._costs, self._row_lower, self._row_upper, self._lower, self._upper
        costs, row_lower, row_upper, lower, upper = map(np.array, vectors)
        integer, offset = np.array(self._integer), self._model.offset
        model = Model(
            *(costs, row_lower, row_upper, lower, upper, integer, offset),
            coefficients=a,
            special=special,
        )
        return model if Capability.INDICATORS in has else self._without_indicators(model)

    def _row(self, row: int) -> str:
        return "the objective" if row == OBJECTIVE else f"the row {printable(self._row_names[row])}"

    def _refusal(self, what: str, advice: str) -> InputError:
        return InputError(f"{self._backend.label} cannot take {what}. {advice}")

    def _range(self, column: int, what: str) -> tuple[float, float]:
        """The bounds of a column that a linear form of `what` needs."""
        least, most = self._least[column], self._most[column]
        if max(abs(least), abs(most)) > LARGEST_CHECKED_M:
            name = printable(self._column_names[column])
            advice = f"Give {name} bounds within ±{LARGEST_CHECKED_M:,.0f}, or {_OTHER_BACK_END}."
            raise self._refusal(what, advice)
        return least, most

    def _add_column(self, lower: float, upper: float, *, integer: bool, cost: float = 0.0) -> int:
        for values in (self._lower, self._least):
            values.append(lower)
        for values in (self._upper, self._most):
            values.append(upper)
        self._costs.append(cost)
        self._integer.append(integer)
        return len(self._costs) - 1

    def _add_binary(self, cost: float = 0.0) -> int:
        return self._add_column(0.0, 1.0, integer=True, cost=cost)

    def _add_row(self, terms: Sequence[tuple[int, float]], lower: float, upper: float) -> None:
        self._entries += [(len(self._row_lower), column, value) for column, value in terms]
        self._row_lower.append(lower)
        self._row_upper.append(upper)

    def _switch(self, column: int, switches: Sequence[int], least: float, most: float) -> None:
        """least · s ≤ x ≤ most · s, where s is the sum of the switches."""
        self._add_row([(column, 1), *((switch, -least) for switch in switches)], 0, math.inf)
        self._add_row([(column, 1), *((switch, -most) for switch in switches)], -math.inf, 0)

    def _restate_semicontinuous(self, column: int) -> None:
        lower, upper = self._lower[column], self._upper[column]
        self._special.semicontinuous.remove(column)
        self._lower[column], self._upper[column] = min(lower, 0.0), max(upper, 0.0)
        if not lower <= 0 <= upper:
            name = printable(self._column_names[column])
            least, most = self._range(column, f"the semi-continuous column {name}")
            self._switch(column, [self._add_binary()], max(lower, least), min(upper, most))

    def _restate_sos(self, row: int) -> None:
        """One binary for each member, or each pair of neighbours, that may be nonzero."""
        group = self._special.groups.pop(row)
        columns = [group.columns[at] for at in np.argsort(group.weights, kind="stable")]
        width = 1 if group.kind == "S1" else 2
        self._row_lower[row], self._row_upper[row] = -math.inf, math.inf
        if len(columns) <= width:
            return
        switches = [self._add_binary() for _ in range(len(columns) - width + 1)]
        self._add_row([(switch, 1) for switch in switches], 1, 1)
        for at, column in enumerate(columns):
            least, most = self._range(column, f"the SOS in {self._row(row)}")
            self._switch(column, switches[max(at - width + 1, 0) : at + 1], least, most)

    def _split_indicator(self, row: int) -> None:
        """Its upper side moves to a row of its own, as each side has its own big M."""
        if math.isfinite(self._row_lower[row]) and math.isfinite(self._row_upper[row]):
            a, twin = self._model.coefficients[[row]], len(self._row_lower)
            terms = list(zip(a.indices.tolist(), a.data.tolist(), strict=True))
            terms += [(column, entry) for at, column, entry in self._entries if at == row]
            self._add_row(terms, -math.inf, self._row_upper[row])
            self._special.indicators[twin] = self._special.indicators[row]
            self._row_upper[row], self._twin_of[twin] = math.inf, row

    def _without_indicators(self, model: Model) -> Model:
        least, most = np.array(self._least), np.array(self._most)
        bounded = replace(model, column_lower=least, column_upper=most)
        model = with_big_m(model, bounded, LARGEST_CHECKED_M)
        for row in model.special.indicators:
            what = f"the indicator in {self._row(self._twin_of.get(row, row))}"
            raise self._refusal(what, f"Give its columns tighter bounds, or {_OTHER_BACK_END}.")
        return model

    def _restate_products(self) -> None:
        known: dict[tuple[int, int], int] = {}
        for row in list(self._special.products):
            for term in self._special.terms(row):
                if term[:2] not in known:
                    known[term[:2]] = self._product_column(term, row)
                if row == OBJECTIVE:
                    self._costs[known[term[:2]]] += term.value
                else:
                    self._entries.append((row, known[term[:2]], term.value))
        self._special.products.clear()

    def _product_column(self, term: Product, row: int) -> int:
        """A column that equals b · x for a binary b (McCormick's rows, which are then exact)."""
        what, binary = f"the quadratic terms in {self._row(row)}", self._model.binary
        if not (binary[term.left] or binary[term.right]):
            raise self._refusal(what, f"To solve the model, {_OTHER_BACK_END}.")
        switch, other = term[:2] if binary[term.left] else (term.right, term.left)
        if switch == other:
            return switch
        least, most = self._range(other, what)
        product = self._add_column(min(least, 0.0), max(most, 0.0), integer=False)
        self._switch(product, [switch], least, most)
        self._add_row([(other, 1), (product, -1), (switch, least)], least, math.inf)
        self._add_row([(other, 1), (product, -1), (switch, most)], -math.inf, most)
        return product

    def _restate_piecewise(self, column: int) -> None:
        points = self._special.piecewise.pop(column)
        what = f"the piecewise linear cost of {printable(self._column_names[column])}"
        lines = _lines(points)
        if lines is None:
            raise InputError(f"decomp cannot solve this model: {what} has a jump.")
        if all(left <= right for (left, _), (right, _) in pairwise(lines.values())):  # convex
            cost = self._add_column(-math.inf, math.inf, integer=False, cost=1.0)
            for slope, intercept in lines.values():
                self._add_row([(cost, 1), (column, -slope)], intercept, math.inf)
            return
        least, most = self._range(column, what)
        places = [least, *(place for place, _ in points if least < place < most), most]
        parts, switches = [], []
        for left, right in pairwise(places):
            low, high = piecewise_cost(points, left), piecewise_cost(points, right)
            slope = (high - low) / (right - left) if right > left else 0.0
            switches.append(self._add_binary(low - slope * left))
            parts.append(self._add_column(min(left, 0), max(right, 0), integer=False, cost=slope))
            self._switch(parts[-1], switches[-1:], left, right)
        self._add_row([(switch, 1) for switch in switches], 1, 1)
        self._add_row([(column, -1), *((part, 1) for part in parts)], 0, 0)


def _lines(points: list[tuple[float, float]]) -> Mapping[float, tuple[float, float]] | None:
    """By its left end, the slope and intercept of each piece. None if the cost has a jump."""
    lines = {}
    for (left, low), (right, high) in pairwise(points):
        if right > left:
            slope = (high - low) / (right - left)
            lines[left] = slope, low - slope * left
        elif high != low:
            return None
    return lines or {0.0: (0.0, points[0][1])}
