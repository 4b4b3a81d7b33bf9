"""From an annealer's labels, with their soft bounds and floating lines, to a decomposition."""

import numpy as np

from decomp_framework import BORDER, Decomposition, Matrix
from decomp_framework.toolkit.labels import spread
from decomp_toolkit.structure.lines import LineGraph

from .goal import AREA, BALANCE, NUMBER, WHITE, Goal, Ints, Longs, decomposition_of
from .line_annealer import take_stock

# Each pair of caps is tried, so only the largest loads are candidates.
_CAPS_TRIED = 48


def best_caps(graph: LineGraph, goal: Goal, labels: Ints) -> Longs:
    """The most rows and columns to keep in a block: cutting the largest down can buy balance."""
    weights, blocks = goal.weights, goal.blocks
    if not weights[BALANCE]:
        return goal.most
    _, loads = take_stock(graph, blocks, labels.copy())
    caps, kept = [], []
    for side in range(2):
        sizes, floating = loads[side % goal.sides, :blocks], loads[side % goal.sides, blocks]
        mean = (np.minimum(sizes, goal.most[side]).sum() + floating) // blocks
        tried = np.unique(np.append(sizes, [mean, mean + 1]))[-_CAPS_TRIED:]
        if not goal.may_border[side]:
            tried = np.array([max(sizes.max(), -(-goal.lines[side] // blocks))])
        caps.append(np.clip(tried, max(goal.least[side], 1), goal.most[side]))
        staying = np.minimum(sizes, caps[side][:, None]).sum(axis=1) + floating
        kept.append(np.minimum(staying, blocks * caps[side]).astype(float))
    area = np.outer(*kept)
    value = (
        weights[NUMBER] * np.add.outer(*kept) / goal.lines.sum()
        + (weights[AREA] + weights[WHITE]) * area / goal.lines.prod()
        + weights[BALANCE] * area / (np.outer(*caps) * blocks * blocks)
    )
    if goal.sides == 1:
        return np.full(2, caps[0][value.diagonal().argmax()], dtype=np.int64)
    height, width = np.unravel_index(value.argmax(), value.shape)
    return np.array([caps[0][height], caps[1][width]], dtype=np.int64)


def settle(matrix: Matrix, graph: LineGraph, goal: Goal, labels: Ints) -> Decomposition | None:
    """Send surplus lines to the border and floating ones to the smallest blocks, or give up."""
    blocks, labels = goal.blocks, labels.copy()
    sides, lengths = np.split(labels, [graph.rows]), np.split(np.diff(graph.starts), [graph.rows])
    for side in range(goal.sides):
        _, loads = take_stock(graph, blocks, labels)
        if (loads[side, :blocks] > goal.most[side]).any():
            if not goal.may_border[side]:
                return None
            _trim(sides[side], lengths[side], loads[side, :blocks], int(goal.most[side]))
    _, loads = take_stock(graph, blocks, labels)
    for side in range(goal.sides):
        floating = np.flatnonzero(sides[side] == blocks)
        sides[side][floating] = spread(len(floating), loads[side, :blocks], int(goal.most[side]))
    found = decomposition_of(matrix, labels, blocks)
    smallest = found.rows_per_block.min(), found.columns_per_block.min()
    return found if (smallest >= goal.least).all() else None


def _trim(labels: Ints, lengths: Ints, sizes: Longs, most: int) -> None:
    """The longest lines go first, as they hold the most others in place."""
    crowded = np.flatnonzero(np.append(sizes > most, [False, False])[labels])
    crowded = crowded[np.lexsort((lengths[crowded], labels[crowded]))]
    blocks = labels[crowded]
    labels[crowded[np.arange(len(crowded)) - np.searchsorted(blocks, blocks) >= most]] = BORDER
