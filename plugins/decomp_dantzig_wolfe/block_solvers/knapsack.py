"""A block of one row with integral coefficients, by dynamic programming."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from decomp_framework import Model
from decomp_toolkit.arrays import ROUNDING, Floats, Ints, Mask
from decomp_toolkit.compiling import in_place

from .. import work
from .interface import BlockAnswer, BlockTask

_MOST_CELLS = 2e6
_EXACT_SUMS = 2.0**50
"""Below this, integral weights add up without rounding."""
_SIDE_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Knapsack:
    """From the lightest point `base`, each item moves one column by its step and adds weight."""

    base: Floats
    columns: Ints
    steps: Floats
    weights: Ints
    least: int
    most: int

    @property
    def cells(self) -> int:
        return len(self.weights) * (self.most + 1)

    def minimiser(self, costs: Floats) -> tuple[Floats | None, float]:
        """The best point, and a bound that allows for rounding. None and ∞ if there is no point."""
        prices = costs[self.columns] * self.steps
        table = np.full(self.most + 1, np.inf)
        took, chosen = np.zeros((len(prices), len(table)), bool), np.zeros(len(prices), bool)
        if not _fill(self.weights, prices, self.least, table, took, chosen):
            return None, np.inf
        moves = np.bincount(self.columns, self.steps * chosen, len(self.base))
        point = self.base + moves
        return point, float(costs @ point - ROUNDING * abs(costs) @ (abs(self.base) + abs(moves)))


class KnapsackBlock:
    """Keeps the knapsack for as long as the bounds stay the same."""

    def __init__(self) -> None:
        self._bounds: tuple[Floats, Floats] | None = None
        self._knapsack: Knapsack | None = None

    def minimise(self, task: BlockTask) -> BlockAnswer | None:
        if not (self._bounds and self._bounds[0] is task.lower and self._bounds[1] is task.upper):
            self._bounds = task.lower, task.upper
            self._knapsack = as_knapsack(task.block.model, task.lower, task.upper)
        if not self._knapsack:
            return None
        point, bound = self._knapsack.minimiser(task.costs)
        spent = work.PER_CALL + work.PER_ENTRY * self._knapsack.cells
        return BlockAnswer([] if point is None else [point], True, bound, work=spent)


def as_knapsack(block: Model, lower: Floats, upper: Floats) -> Knapsack | None:
    """The block within these bounds as a knapsack, if it is one and its table is small."""
    if block.shape[0] != 1 or not block.integer.all():
        return None
    row, spans = block.coefficients.toarray()[0], upper - lower
    if (row % 1).any() or not np.isfinite(spans).all() or spans.min() < 0:
        return None
    if abs(row) @ np.maximum(abs(lower), abs(upper)) > _EXACT_SUMS:
        return None
    base = np.where(row > 0, lower, upper)
    least = max(np.ceil(block.row_lower[0] - _SIDE_TOLERANCE) - row @ base, 0)
    most = min(np.floor(block.row_upper[0] + _SIDE_TOLERANCE) - row @ base, abs(row) @ spans)
    columns, steps = _items(spans)
    if not least <= most < _MOST_CELLS / max(len(columns), 1):
        return None
    signed = np.sign(row[columns]) * steps
    weights = np.minimum(row[columns] * signed, most + 1).astype(np.int64)
    return Knapsack(base, columns, signed, weights, int(least), int(most))


def _items(spans: Floats) -> tuple[Ints, Floats]:
    """Each column's steps 1, 2, 4, … and the rest, which together make every count."""
    counts = np.frexp(spans)[1]
    columns = np.repeat(np.arange(len(spans)), counts)
    powers = 2.0 ** (np.arange(len(columns)) - np.repeat(counts.cumsum() - counts, counts))
    return columns, np.minimum(powers, spans[columns] - powers + 1)


@in_place
def _fill(
    weights: Ints, prices: Floats, least: int, table: Floats, took: Mask, chosen: Mask
) -> bool:
    table[0] = 0.0
    for item in range(len(weights)):
        if least or prices[item] < 0:
            for load in range(len(table) - 1, weights[item] - 1, -1):
                price = table[load - weights[item]] + prices[item]
                if price < table[load]:
                    table[load], took[item, load] = price, True
    best = least
    for load in range(least, len(table)):
        if table[load] < table[best]:
            best = load
    if table[best] == np.inf:
        return False
    for item in range(len(weights) - 1, -1, -1):
        if took[item, best]:
            chosen[item] = True
            best -= weights[item]
    return True
