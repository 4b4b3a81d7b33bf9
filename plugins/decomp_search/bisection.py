"""A start from recursive bisection: two halves, then the halves of each, and so on.

A long line is whole only if all its neighbours share a block. Among many blocks, single moves
rarely get there. Among two they do, and each later step has shorter lines to deal with.
"""

from collections.abc import Callable

import numpy as np

from decomp_framework import BORDER
from decomp_toolkit.structure.lines import LineGraph

from .goal import Goal, Ints, restricted

Divide = Callable[[LineGraph, Goal, int], Ints]
"""Labels for a graph and its goal, within some work. Floating lines are labelled `goal.blocks`."""

# Three blocks halve too unevenly.
MOST_AT_ONCE = 3


def bisected(graph: LineGraph, goal: Goal, work: int, divide: Divide, depth: int) -> Ints:
    """Labels that keep the block condition, and come near the load bounds.

    After `depth` halvings, each part is divided into all its blocks at once.
    """
    blocks = goal.blocks
    if not len(graph.neighbours):
        return np.arange(len(graph.starts) - 1, dtype=np.int32) % blocks
    if blocks <= MOST_AT_ONCE or not depth:
        return _without_floating(divide(graph, goal, work), blocks)
    steps, counts = int(np.ceil(np.log2(blocks))), (blocks // 2, blocks - blocks // 2)
    # Each step may use an equal part of the room that the bounds leave.
    room = np.maximum(goal.most * blocks / goal.lines, 1) ** (1 / steps)
    most = np.ceil(goal.lines * room * counts[1] / blocks).astype(np.int64)
    least = np.minimum(goal.least * counts[0], goal.lines // 2)
    spent = work // min(steps, depth + 1)
    halving = goal._replace(blocks=2, least=least, most=most, prefers_even=blocks % 2 == 0)
    labels = _without_floating(divide(graph, halving, spent), 2)
    sides = sorted((np.flatnonzero(labels == half) for half in range(2)), key=len)
    for lines, count, first in zip(sides, counts, (0, counts[0]), strict=True):
        share = (work - spent) * count // blocks
        inner = bisected(*restricted(graph, goal, lines, count), share, divide, depth - 1)
        labels[lines] = np.where(inner == BORDER, BORDER, inner + first)
    return labels


def _without_floating(labels: Ints, blocks: int) -> Ints:
    floating = np.flatnonzero(labels == blocks)
    labels[floating] = np.arange(len(floating)) % blocks
    return labels
