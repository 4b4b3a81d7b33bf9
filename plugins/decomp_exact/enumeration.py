"""The compiled part of `fixed-cost`. Lines are numbered rows first, and side 0 is the rows."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from decomp_framework import BORDER
from decomp_toolkit.compiling import compiled, inlined
from decomp_toolkit.structure.lines import LineGraph

Array = NDArray[Any]

_UNSEEN, _LONE = -2, -3


@compiled
def try_borders(
    graph: LineGraph,
    border: Array,
    last: int,
    blocks: int,
    least: Array,
    most: Array,
    labels: Array,
    stop: Array,
) -> bool:
    """Go through the subsets of lines below `last`, from `border` on, until one fills `labels`."""
    lines, rows, size = len(labels), graph.rows, len(border)
    queue, order, block_of = np.empty((3, lines + 1), dtype=np.int64)
    pieces, loads = np.empty((lines + 1, 2), dtype=np.int64), np.empty((blocks, 2), dtype=np.int64)
    left = np.empty(2, dtype=np.int64)
    while not stop[0]:
        left[0], left[1] = rows, lines - rows
        for line in range(lines):
            labels[line] = _UNSEEN
        for line in border:
            labels[line] = BORDER
            left[int(line >= rows)] -= 1
        fits = True
        for side in range(2):
            fits &= blocks * least[side] <= left[side] <= blocks * most[side]
        count = _components(graph, most, labels, pieces, queue) if fits else -1
        if count >= 0 and _pack(pieces, count, least, most, left, loads, order, block_of, stop):
            _label(rows, labels, block_of, loads)
            return True
        moved = size - 1
        while moved >= 0 and border[moved] == last - size + moved:
            moved -= 1
        if moved < 0:
            break
        border[moved] += 1
        for later in range(moved + 1, size):
            border[later] = border[later - 1] + 1
    return False


@inlined
def _components(graph: LineGraph, most: Array, labels: Array, pieces: Array, queue: Array) -> int:
    """Number the components of two or more lines and count their rows and columns; how many.

    −1 as soon as one is too large for a block.
    """
    starts, neighbours, rows = graph
    count = 0
    for root in range(len(labels)):
        if labels[root] != _UNSEEN:
            continue
        labels[root], queue[0] = count, root
        head, tail, height = 0, 1, int(root < rows)
        while head < tail:
            for entry in range(starts[queue[head]], starts[queue[head] + 1]):
                other = neighbours[entry]
                if labels[other] == _UNSEEN:
                    labels[other], queue[tail] = count, other
                    tail, height = tail + 1, height + (other < rows)
            head += 1
            if height > most[0] or tail - height > most[1]:
                return -1
        if tail == 1:
            labels[root] = _LONE
        else:
            pieces[count, 0], pieces[count, 1] = height, tail - height
            count += 1
    return count


@inlined
def _pack(
    pieces: Array,
    count: int,
    least: Array,
    most: Array,
    left: Array,
    loads: Array,
    order: Array,
    block_of: Array,
    stop: Array,
) -> bool:
    """Put the pieces in blocks by backtracking, so that the lone lines can make up what lacks.

    `left` counts the lines not yet in a block, lone ones included.
    """
    blocks = len(loads)
    for block in range(blocks):
        loads[block, 0] = loads[block, 1] = 0
    for piece in range(count):  # largest first, and like pieces together
        at, size = piece, pieces[piece, 0] + pieces[piece, 1]
        while at and (size, pieces[piece, 0]) > (
            pieces[order[at - 1], 0] + pieces[order[at - 1], 1],
            pieces[order[at - 1], 0],
        ):
            order[at], at = order[at - 1], at - 1
        order[at] = piece
    depth = block = 0
    while 0 <= depth < count and not stop[0]:
        piece = order[depth]
        while block < blocks and not _may_take(loads, block, pieces[piece], least, most, left):
            block += 1
        if block < blocks:
            block_of[piece], depth, sign, target = block, depth + 1, 1, block
            alike = depth < count and pieces[order[depth], 0] == pieces[piece, 0]
            if not (alike and pieces[order[depth], 1] == pieces[piece, 1]):
                block = 0  # like pieces go to blocks in rising order
        elif depth:
            depth, piece, sign = depth - 1, order[depth - 1], -1
            target = block_of[piece]
            block = target + 1
        else:
            return False
        for side in range(2):
            loads[target, side] += sign * pieces[piece, side]
            left[side] -= sign * pieces[piece, side]
    return depth == count


@inlined
def _may_take(
    loads: Array, block: int, piece: Array, least: Array, most: Array, left: Array
) -> bool:
    """Whether the piece fits, and leaves enough lines for all blocks."""
    if block and not loads[block - 1, 0]:
        return False  # empty blocks are alike
    for side in range(2):
        lacking = 0
        for other in range(len(loads)):
            lacking += max(least[side] - loads[other, side] - piece[side] * (other == block), 0)
        if loads[block, side] + piece[side] > most[side] or lacking > left[side] - piece[side]:
            return False
    return True


@inlined
def _label(rows: int, labels: Array, block_of: Array, loads: Array) -> None:
    """Turn pieces into blocks, and give each lone line to the emptiest block."""
    for line in range(len(labels)):
        if labels[line] >= 0:
            labels[line] = block_of[labels[line]]
        elif labels[line] == _LONE:
            side, emptiest = int(line >= rows), 0
            for block in range(len(loads)):
                if loads[block, side] < loads[emptiest, side]:
                    emptiest = block
            labels[line] = emptiest
            loads[emptiest, side] += 1
