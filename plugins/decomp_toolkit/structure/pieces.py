"""The connected pieces that a border leaves, and their packing into blocks."""

import numpy as np
from numpy.typing import NDArray

from ..compiling import in_place, inlined
from .lines import LineGraph

__all__ = ["find_pieces", "pack"]

_Ints = NDArray[np.int32]
_Longs = NDArray[np.int64]
_Floats = NDArray[np.float64]


def find_pieces(graph: LineGraph, border: NDArray[np.bool_]) -> tuple[_Ints, _Longs]:
    """The piece of each line (−1 in the border), and the rows and columns of each piece.

    `border` is a mask over the lines, rows first.
    """
    # Until it is reached, a line outside the border is marked −2.
    piece = border.astype(np.int32) - np.int32(2)
    sizes, stack = np.empty((len(border), 2), dtype=np.int64), np.empty_like(piece)
    return piece, sizes[: _walk(graph, piece, sizes, stack)]


@in_place
def _walk(graph: LineGraph, piece: _Ints, sizes: _Longs, stack: _Ints) -> int:
    count = 0
    for first in range(len(piece)):
        if piece[first] != -2:
            continue
        piece[first], stack[0], depth = count, first, 1
        sizes[count, 0] = sizes[count, 1] = 0
        while depth:
            depth -= 1
            line = stack[depth]
            sizes[count, 0 if line < graph.rows else 1] += 1
            for at in range(graph.starts[line], graph.starts[line + 1]):
                other = graph.neighbours[at]
                if piece[other] == -2:
                    piece[other], stack[depth] = count, other
                    depth += 1
        count += 1
    return count


def pack(weights: NDArray[np.number], bins: int) -> _Ints:
    """The bin of each weight, when each in turn goes into the lightest, or the first of those."""
    if len(weights) and bins < 1:
        raise ValueError("weights need at least one bin")
    chosen = np.empty(len(weights), dtype=np.int32)
    _fill(np.array(weights, dtype=float), np.arange(bins, dtype=np.int32), np.zeros(bins), chosen)
    return chosen


@in_place
def _fill(weights: _Floats, heap: _Ints, loads: _Floats, chosen: _Ints) -> None:
    for item in range(len(weights)):
        chosen[item] = lightest = heap[0]
        loads[lightest] += weights[item]
        at, child = 0, 1
        while child < len(heap):
            if child + 1 < len(heap) and _precedes(loads, heap[child + 1], heap[child]):
                child += 1
            if _precedes(loads, lightest, heap[child]):
                break
            heap[at], at, child = heap[child], child, 2 * child + 1
        heap[at] = lightest


@inlined
def _precedes(loads: _Floats, first: int, second: int) -> bool:
    return bool(loads[first] < loads[second] or (loads[first] == loads[second] and first < second))
