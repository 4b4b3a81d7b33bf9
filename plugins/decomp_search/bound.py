"""A lower bound on the border size, in linear time."""

import numpy as np

from decomp_toolkit.compiling import in_place
from decomp_toolkit.structure.lines import LineGraph

from .goal import Flag, Goal, Ints, Longs


def lower_bound(graph: LineGraph, goal: Goal) -> int:
    """The better of two arguments: the blocks' total room, and pieces too large for a block."""
    room = np.minimum(goal.most, goal.lines - (goal.blocks - 1) * goal.least)
    homeless = int(np.maximum(goal.lines - goal.blocks * room, 0).sum())
    count = len(graph.starts) - 1
    used, queue = np.zeros(count, dtype=np.uint8), np.empty(count, dtype=np.int32)
    return max(homeless, _oversized_pieces(graph, room, used, queue) * (2 // goal.sides))


@in_place
def _oversized_pieces(graph: LineGraph, room: Longs, used: Flag, queue: Ints) -> int:
    """Count disjoint connected sets that exceed a block's room: each has a line in the border."""
    starts, neighbours, rows = graph
    pieces = 0
    for root in range(len(used)):
        if used[root]:
            continue
        used[root], queue[0] = True, root
        head, size, height = 0, 1, int(root < rows)
        while head < size and height <= room[0] and size - height <= room[1]:
            for at in range(starts[queue[head]], starts[queue[head] + 1]):
                other = neighbours[at]
                if not used[other] and height <= room[0] and size - height <= room[1]:
                    used[other], queue[size] = True, other
                    size, height = size + 1, height + (other < rows)
            head += 1
        pieces += height > room[0] or size - height > room[1]
    return pieces
