"""Returns the lines of a border to the pieces, for as long as that serves a goal."""

from typing import NamedTuple

import numpy as np

from decomp_toolkit.compiling import in_place, inlined
from decomp_toolkit.compiling.union_find import root_of
from decomp_toolkit.structure.lines import LineGraph
from decomp_toolkit.structure.pieces import find_pieces

from .goals import GOALS, Floats, Ints, Longs, Mask, estimate, goal_value, tally, totals_of

_MOST_ROUNDS = 200


class _Pieces(NamedTuple):
    """Pieces that merge. There is room for a new one with each line that returns."""

    of_line: Ints
    sizes: Longs
    parent: Ints
    totals: Floats
    seen: Longs
    """For each piece, the last visit to a line that touched it."""
    touched: Ints
    """The pieces that the line in hand touches."""


class _Prices(NamedTuple):
    """Lines that touch the same pieces meet in one slot of a table. A collision only misprices."""

    costs: Floats
    slots: Longs
    sharers: Ints
    """The number of lines in each slot."""


def regrow(graph: LineGraph, border: Mask, waiting: Ints, growth: float) -> tuple[Ints, Longs]:
    """Return border lines to the blocks one by one, and note where each goal peaked.

    The lines `waiting` return in that order; or, given a `growth`, in rounds that each admit lines
    so many times dearer than the last. A line's cost is the white area lost by joining its pieces,
    shared among all lines that touch just those pieces.
    The answer is the order taken and, for each goal, how many of its lines to return.
    """
    of_line, sizes = find_pieces(graph, border)
    count, area = len(waiting), float(graph.rows) * (len(border) - graph.rows)
    room = len(sizes) + count
    pieces = _Pieces(
        of_line,
        np.vstack([sizes, np.zeros((count, 2), dtype=np.int64)]),
        np.arange(room, dtype=np.int32),
        totals_of(sizes),
        np.zeros(room, dtype=np.int64),
        np.empty(room, dtype=np.int32),
    )
    prices = _Prices(np.zeros(count), np.zeros(count, np.int64), np.zeros(8 * count + 1, np.int32))
    best = np.array([estimate(sizes, area, goal) for goal in range(GOALS)])
    order, peaks = np.empty(count, dtype=np.int32), np.zeros(GOALS, dtype=np.int64)
    returned = _regrow(graph, pieces, prices, waiting.copy(), growth, order, best, peaks)
    return order[:returned], peaks


@in_place
def _regrow(
    graph: LineGraph,
    pieces: _Pieces,
    prices: _Prices,
    waiting: Ints,
    growth: float,
    order: Ints,
    best: Floats,
    peaks: Longs,
) -> int:
    rows, columns = graph.rows, len(pieces.of_line) - graph.rows
    costs, slots, sharers = prices.costs, prices.slots, prices.sharers
    sizes, greedy, left = pieces.sizes, growth > 0, len(waiting)
    returned, visit, threshold = 0, 0, 0.0
    # Each round has a turn that prices the waiting lines, and one that admits the cheap ones.
    for turn in range(0 if greedy else 1, 2 * _MOST_ROUNDS):
        pricing, kept = turn % 2 == 0, 0
        for index in range(left):
            line = waiting[index]
            allowed = threshold * sharers[slots[index]] if greedy else np.inf
            if not pricing and costs[index] > allowed:
                waiting[kept] = line
                kept += 1
                continue
            visit += 1
            height, width = (1, 0) if line < rows else (0, 1)
            covered = signature = reach = 0
            for at in range(graph.starts[line], graph.starts[line + 1]):
                if pieces.of_line[graph.neighbours[at]] >= 0:
                    root = root_of(pieces.parent, pieces.of_line[graph.neighbours[at]])
                    if pieces.seen[root] != visit:
                        pieces.seen[root], pieces.touched[reach] = visit, root
                        reach += 1
                        height += sizes[root, 0]
                        width += sizes[root, 1]
                        covered += sizes[root, 0] * sizes[root, 1]
                        signature += _hash(root)
            cost = (height * width - covered) / (columns if line < rows else rows)
            if pricing:
                slots[index], costs[index] = signature % len(sharers), cost
                sharers[slots[index]] += 1
            elif reach > 1 and cost > allowed:
                waiting[kept] = line
                kept += 1
            else:
                unused = len(sizes) - len(waiting) + returned
                pieces.of_line[line] = _merge(pieces, reach, unused, height, width)
                order[returned] = line
                returned += 1
                for goal in range(GOALS):
                    value = goal_value(pieces.totals, float(rows) * columns, goal)
                    if value > best[goal] + 1e-12:
                        best[goal], peaks[goal] = value, returned
        if pricing:
            cheapest = np.inf
            for index in range(left):
                cheapest = min(cheapest, costs[index] / sharers[slots[index]])
            threshold = growth * max(cheapest, 0.8 * threshold)
        else:
            for index in range(left):
                sharers[slots[index]] = 0
            left = kept
        if not left:
            break
    return returned


@inlined
def _merge(pieces: _Pieces, reach: int, unused: int, height: int, width: int) -> int:
    """Join the touched pieces in the largest of them, or make a new one if there is none."""
    sizes, home = pieces.sizes, unused
    for at in range(reach):
        root = pieces.touched[at]
        tally(pieces.totals, sizes[root, 0], sizes[root, 1], -1.0)
        if sizes[root, 0] + sizes[root, 1] > sizes[home, 0] + sizes[home, 1]:
            home = root
    for at in range(reach):
        pieces.parent[pieces.touched[at]] = home
    sizes[home, 0], sizes[home, 1] = height, width
    tally(pieces.totals, height, width, 1.0)
    return home


@inlined
def _hash(value: int) -> int:
    value = (value + 1) * 6364136223846793005
    return (value ^ (value >> 29)) * 1442695040888963407
