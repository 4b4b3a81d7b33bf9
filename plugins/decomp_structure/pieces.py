"""Compiled loops over the connected pieces that a border leaves.

Lines are numbered rows first, as in `Matrix.adjacency`. A border is a mask over them.
"""

import heapq

import numpy as np
from numpy.typing import NDArray

from decomp_framework import compiled
from decomp_framework.toolkit.union_find import root_of

from .constants import AREA_POWER, FULL_SIZE

Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Mask = NDArray[np.bool_]
Floats = NDArray[np.float64]

# What a search steers by: white, useful_white without its last factor, and the same
# with far more weight on a small border.
WHITE_GOAL, USEFUL_GOAL, SMALL_BORDER_GOAL = range(3)
_SMALL_BORDER_POWER = 12
_MOST_ROUNDS = 200


@compiled
def find_pieces(starts: Ints, neighbours: Ints, rows: int, border: Mask) -> tuple[Ints, Longs]:
    """The piece of each line (−1 in the border), and the rows and columns of each piece."""
    piece = np.full(len(border), -1, dtype=np.int32)
    sizes = np.empty((len(border), 2), dtype=np.int64)
    stack = np.empty(len(border), dtype=np.int32)
    count = 0
    for first in range(len(border)):
        if border[first] or piece[first] >= 0:
            continue
        piece[first], stack[0], depth = count, first, 1
        sizes[count, 0] = sizes[count, 1] = 0
        while depth:
            depth -= 1
            line = stack[depth]
            sizes[count, 0 if line < rows else 1] += 1
            for at in range(starts[line], starts[line + 1]):
                other = neighbours[at]
                if piece[other] < 0 and not border[other]:
                    piece[other], stack[depth] = count, other
                    depth += 1
        count += 1
    return piece, sizes[:count]


@compiled
def find_linking(starts: Ints, neighbours: Ints, piece: Ints) -> Mask:
    """The border lines that touch more than one piece."""
    linking = np.zeros(len(piece), dtype=np.bool_)
    for line in range(len(piece)):
        if piece[line] < 0:
            first = -1
            for at in range(starts[line], starts[line + 1]):
                other = piece[neighbours[at]]
                if first < 0:
                    first = other
                elif other >= 0 and other != first:
                    linking[line] = True
                    break
    return linking


@compiled
def _tally(totals: Floats, height: int, width: int, sign: float) -> None:
    """Add a piece to, or take it from, the sums that `_goal` needs."""
    weight = (height + width) * min((height + width - 1) / (FULL_SIZE - 1), 1.0)
    totals[0] += sign * height
    totals[1] += sign * width
    totals[2] += sign * height * width
    totals[3] += sign * weight
    totals[4] += sign * weight * weight


@compiled
def _goal(totals: Floats, area: float, goal: int) -> float:
    inside = totals[0] * totals[1]
    if goal == WHITE_GOAL:
        return float((inside - totals[2]) / area)
    if totals[3] < 1e-3:
        return 0.0
    spread, substance = 1 - totals[4] / totals[3] ** 2, totals[3] / (totals[0] + totals[1])
    power = AREA_POWER if goal == USEFUL_GOAL else _SMALL_BORDER_POWER
    return float((inside / area) ** power * spread * substance)


@compiled
def _totals(sizes: Longs) -> Floats:
    totals = np.zeros(5)
    for piece in range(len(sizes)):
        _tally(totals, sizes[piece, 0], sizes[piece, 1], 1.0)
    return totals


@compiled
def estimate(sizes: Longs, area: float, goal: int) -> float:
    """A goal's value if each piece were a block."""
    return _goal(_totals(sizes), area, goal)


@compiled
def _mix(value: int) -> int:
    value = (value + 1) * 6364136223846793005
    return (value ^ (value >> 29)) * 1442695040888963407


@compiled
def regrow(
    starts: Ints, neighbours: Ints, rows: int, border: Mask, waiting: Ints, growth: float
) -> tuple[Ints, Longs]:
    """Return border lines to the blocks one by one, and note where each goal peaked.

    The lines `waiting` return in that order; or, given a `growth`, in rounds that each admit lines
    so many times dearer than the last. A line's cost is the white area lost by joining its pieces,
    shared among all lines that touch just those pieces.
    The answer is the order taken and, for each goal, how many of its lines to return.
    """
    lines, greedy = len(border), growth > 0
    area = float(rows) * (lines - rows)
    piece, found = find_pieces(starts, neighbours, rows, border)
    count, totals = len(found), _totals(found)
    sizes = np.zeros((count + len(waiting), 2), dtype=np.int64)
    for index in range(count):
        sizes[index, 0], sizes[index, 1] = found[index, 0], found[index, 1]
    parent = np.arange(len(sizes)).astype(np.int32)
    seen, visit = np.zeros(len(sizes), dtype=np.int64), 0
    touched = np.empty(len(sizes), dtype=np.int32)
    order, returned = np.empty(len(waiting), dtype=np.int32), 0
    peaks, best = np.zeros(3, dtype=np.int64), np.zeros(3)
    for goal in range(3):
        best[goal] = _goal(totals, area, goal)
    waiting, left, threshold = waiting.copy(), len(waiting), 0.0
    # Lines that touch the same pieces meet in one slot of this table. A collision only misprices.
    sharers = np.zeros(8 * left + 1, dtype=np.int32)
    slots, costs = np.zeros(left, dtype=np.int64), np.zeros(left)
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
            for at in range(starts[line], starts[line + 1]):
                if piece[neighbours[at]] >= 0:
                    root = root_of(parent, piece[neighbours[at]])
                    if seen[root] != visit:
                        seen[root], touched[reach] = visit, root
                        reach += 1
                        height += sizes[root, 0]
                        width += sizes[root, 1]
                        covered += sizes[root, 0] * sizes[root, 1]
                        signature += _mix(root)
            cost = (height * width - covered) / (lines - rows if line < rows else rows)
            if pricing:
                slots[index], costs[index] = signature % len(sharers), cost
                sharers[slots[index]] += 1
            elif reach > 1 and cost > allowed:
                waiting[kept] = line
                kept += 1
            else:
                home = count
                for root in touched[:reach]:
                    _tally(totals, sizes[root, 0], sizes[root, 1], -1.0)
                    if sizes[root, 0] + sizes[root, 1] > sizes[home, 0] + sizes[home, 1]:
                        home = root
                for root in touched[:reach]:
                    parent[root] = home
                count += 1
                piece[line], sizes[home, 0], sizes[home, 1] = home, height, width
                _tally(totals, height, width, 1.0)
                order[returned] = line
                returned += 1
                for goal in range(3):
                    value = _goal(totals, area, goal)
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
    return order[:returned], peaks


@compiled
def flood(starts: Ints, neighbours: Ints, given: Ints, count: int) -> Ints:
    """Give each line labelled −1 the nearest label. Pieces without one take the labels in turn."""
    labels = given.copy()
    queue = np.empty(len(labels), dtype=np.int32)
    head = tail = unreached = turn = 0
    for line in range(len(labels)):
        if labels[line] >= 0:
            queue[tail] = line
            tail += 1
    while head < len(labels):
        if head == tail:
            while labels[unreached] >= 0:
                unreached += 1
            labels[unreached], queue[tail] = turn % count, unreached
            tail += 1
            turn += 1
        line = queue[head]
        head += 1
        for at in range(starts[line], starts[line + 1]):
            if labels[neighbours[at]] < 0:
                labels[neighbours[at]], queue[tail] = labels[line], neighbours[at]
                tail += 1
    return labels


@compiled
def pack(weights: Floats, bins: int) -> Ints:
    """Put each weight in turn into the lightest bin."""
    heap = [(0.0, index) for index in range(bins)]
    chosen = np.empty(len(weights), dtype=np.int32)
    for item in range(len(weights)):
        load, index = heapq.heappop(heap)
        chosen[item] = index
        heapq.heappush(heap, (load + weights[item], index))
    return chosen
