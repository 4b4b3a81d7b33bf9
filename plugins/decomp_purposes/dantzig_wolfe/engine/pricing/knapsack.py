"""A block of one row with whole coefficients, by dynamic programming."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from decomp_framework import Model
from decomp_toolkit.arrays import Floats, Ints, Mask
from decomp_toolkit.compiling import in_place

_MOST_CELLS = 2e6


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

    def minimiser(self, costs: Floats) -> Floats | None:
        """The best point, or None if there is no feasible one."""
        prices = costs[self.columns] * self.steps
        table = np.full(self.most + 1, np.inf)
        took, chosen = np.zeros((len(prices), len(table)), bool), np.zeros(len(prices), bool)
        if not _fill(self.weights, prices, self.least, table, took, chosen):
            return None
        return self.base + np.bincount(self.columns, self.steps * chosen, len(self.base))


def as_knapsack(block: Model) -> Knapsack | None:
    """The block as a knapsack, if it is one and its table is small."""
    if block.shape[0] != 1 or not block.integer.all():
        return None
    row, spans = block.coefficients.toarray()[0], block.column_upper - block.column_lower
    if (row % 1).any() or not np.isfinite(spans).all() or spans.min() < 0:
        return None
    base = np.where(row > 0, block.column_lower, block.column_upper)
    least = max(np.ceil(block.row_lower[0] - row @ base - 1e-9), 0)
    most = min(np.floor(block.row_upper[0] - row @ base + 1e-9), abs(row) @ spans)
    columns, steps = [], []
    for column, span in enumerate(spans.tolist()):
        step = 1.0
        while span > 0:  # 1, 2, 4, … and the rest make every count
            columns.append(column)
            steps.append(min(step, span))
            span, step = span - step, 2 * step
    if not columns or not least <= most < _MOST_CELLS / len(columns):
        return None
    signed = np.sign(row[columns]) * steps
    weights = np.minimum(row[columns] * signed, most + 1).astype(np.int64)
    return Knapsack(base, np.array(columns), signed, weights, int(least), int(most))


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
