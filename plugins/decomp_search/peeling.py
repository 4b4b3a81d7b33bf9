"""A start that sends only long lines to the border, and packs the pieces that the others form.

It takes one pass, and is exact where clear blocks hang on a few dense lines. Multilevel starts can
miss those in a huge sparse matrix, since one cell across two blocks is enough to entangle them.
"""

import numpy as np
from numpy.typing import NDArray

from decomp_framework import BORDER
from decomp_toolkit.compiling import in_place
from decomp_toolkit.compiling.union_find import root_of
from decomp_toolkit.structure.lines import LineGraph

from .coarsening import Level, pack
from .goal import Goal, Ints, Longs
from .multilevel import block_shares


def peeled_start(graph: LineGraph, goal: Goal, sides: NDArray[np.bool_]) -> Ints:
    """Labels with a border of rows, of columns or of both, as `sides` says."""
    cuttable = np.repeat(sides, goal.lines)[: len(graph.starts) - 1]
    lengths = np.where(cuttable, np.diff(graph.starts), 0)
    piece, seen = np.full((2, len(lengths)), BORDER, dtype=np.int32)
    sizes = np.zeros((len(lengths), 2), dtype=np.int32)
    _join(graph, np.argsort(lengths, kind="stable"), goal.most, piece, sizes, seen)
    roots = np.flatnonzero(piece == np.arange(len(piece)))
    # As cells without nets, the pieces go to the emptiest block, the largest first.
    none, mass = np.zeros(len(roots) + 1, dtype=np.int32), sizes[roots] @ block_shares(goal)
    level = Level(none, none[:0], sizes[roots], none[:1], none[:0], sizes[:0])
    block_of = np.full(len(piece) + 1, BORDER, dtype=np.int32)
    block_of[roots] = pack(level, np.argsort(-mass, kind="stable"), mass, goal.blocks)
    return block_of[piece]


@in_place
def _join(
    graph: LineGraph, order: Longs, most: Longs, piece: Ints, sizes: Ints, seen: Ints
) -> None:
    """Each line in turn joins its neighbours' pieces, unless that would overfill a block.

    `piece` ends with the root of each line's piece, and `sizes` has the roots' rows and columns.
    """
    starts, neighbours, rows = graph
    for line in order:
        height, width = int(line < rows), int(line >= rows)
        home, largest = line, 0
        for at in range(starts[line], starts[line + 1]):
            if piece[neighbours[at]] != BORDER:
                root = root_of(piece, np.int64(neighbours[at]))
                if seen[root] != line:
                    seen[root] = line
                    height, width = height + sizes[root, 0], width + sizes[root, 1]
                    if sizes[root, 0] + sizes[root, 1] > largest:
                        home, largest = root, sizes[root, 0] + sizes[root, 1]
        if height <= most[0] and width <= most[1]:
            for at in range(starts[line], starts[line + 1]):
                if piece[neighbours[at]] != BORDER:
                    piece[root_of(piece, np.int64(neighbours[at]))] = home
            piece[line], sizes[home, 0], sizes[home, 1] = home, height, width
    for line in range(len(piece)):
        if piece[line] != BORDER:
            piece[line] = root_of(piece, line)
