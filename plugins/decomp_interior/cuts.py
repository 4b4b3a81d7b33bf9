"""Two ways to cut a symmetric pattern into blocks, which take far less time than a search."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import scipy.sparse as sp

from decomp_framework import BORDER
from decomp_toolkit.arrays import Ints
from decomp_toolkit.compiling import in_place, subroutine

from .factoring.analysis import Analysis

_LONG = 10
"""A node with this many times the mean number of neighbours is tried in the border."""
_SLACK = 0.1
"""The share of a block by which a cut may move, to find a narrower level."""
_SUBTREES = 2
"""A block has at least so many subtrees. More balance the blocks better, for a larger border."""
_UNSEEN = -2


def cut_by_levels(matrix: sp.csr_array, blocks: int) -> Ints:
    """Set the long lines aside, and cut the rest at narrow levels of a breadth-first search.

    That finds the scenarios of a two-stage program, and the hours of a model over time.
    """
    size, degrees = matrix.shape[0], np.diff(matrix.indptr)
    long = np.flatnonzero(degrees > _LONG * matrix.nnz / max(size, 1))
    # More than that could not be a dense border at a cost like the blocks'.
    long = long[np.argsort(-degrees[long], kind="stable")[: math.isqrt(matrix.nnz)]]
    levels = np.full(size, _UNSEEN, np.int32)
    levels[long] = BORDER
    _number_levels(matrix.indptr, matrix.indices, levels, np.empty(size, np.int32))
    widths = np.bincount(levels + 1, minlength=2)[1:]
    before, share, cuts = np.cumsum(widths) - widths / 2, max(widths.sum() / blocks, 1), set()
    for ideal in share * np.arange(1, blocks):
        low, high = np.searchsorted(before, [ideal - _SLACK * share, ideal + _SLACK * share])
        near = np.arange(max(low - 1, 0), min(high + 1, len(widths)))
        cuts.add(near[np.argmin(widths[near] + abs(before[near] - ideal) / share)])
    of_level = np.searchsorted(sorted(cuts), np.arange(len(widths) + 1))
    of_level[[*cuts, BORDER]] = BORDER
    return thinned(matrix, of_level[levels])


def cut_by_subtrees(whole: Analysis, blocks: int) -> Ints:
    """The top of the whole elimination tree is the border, and its subtrees make the blocks."""
    loads = whole.column_seconds()
    share, labels = loads.sum() / blocks, np.empty(whole.size, np.int32)
    _label_subtrees(whole.parent, loads, share, share / _SUBTREES, labels)
    return thinned(whole.pattern, np.minimum(labels, blocks - 1)[whole.position])


def thinned(matrix: sp.csr_array, labels: Ints) -> Ints:
    """The labels, after each node of the border that touches only one block has joined it."""
    labels = labels.astype(np.int32)
    _thin(matrix.indptr, matrix.indices, labels)
    return labels


@in_place
def _number_levels(starts: Any, nodes: Any, levels: Any, queue: Any) -> None:
    """An empty level lies between two components."""
    first = 0
    for root in range(len(levels)):
        if levels[root] == _UNSEEN:
            # A second search, from the far end of the first, has more and narrower levels.
            count = _search(starts, nodes, levels, queue, root, first)
            for at in range(count):
                levels[queue[at]] = _UNSEEN
            _search(
                starts, nodes, levels, queue, queue[count - 1] + 0, first
            )  # one type, one compilation
            first = levels[queue[count - 1]] + 2


@subroutine
def _search(starts: Any, nodes: Any, levels: Any, queue: Any, root: int, first: int) -> int:
    queue[0], levels[root], done, count = root, first, 0, 1
    while done < count:
        node = queue[done]
        done += 1
        for at in range(starts[node], starts[node + 1]):
            if levels[nodes[at]] == _UNSEEN:
                queue[count], levels[nodes[at]] = nodes[at], levels[node] + 1
                count += 1
    return count


@in_place
def _label_subtrees(parent: Any, loads: Any, share: float, heaviest: float, labels: Any) -> None:
    """Each subtree gets a stretch of the whole load, within its parent's. Blocks divide that."""
    for column in range(len(parent)):
        if parent[column] != column:
            loads[parent[column]] += loads[column]
    free = 0.0
    for column in range(len(parent) - 1, -1, -1):
        above, load = parent[column], loads[column]
        # From here on, a column's entry in `loads` is where its next child's stretch begins.
        if above == column:
            loads[column], free = free, free + load
        else:
            loads[column] = loads[above]
            loads[above] += load
        if load > heaviest:
            labels[column] = BORDER
        elif above == column or labels[above] == BORDER:
            labels[column] = int((loads[column] + load / 2) / share)
        else:
            labels[column] = labels[above]


@in_place
def _thin(starts: Any, nodes: Any, labels: Any) -> None:
    for node in range(len(labels)):
        if labels[node] == BORDER:
            only = BORDER
            for at in range(starts[node], starts[node + 1]):
                label = labels[nodes[at]]
                if only == BORDER:
                    only = label
                elif label != only and label != BORDER:
                    only = BORDER
                    break
            labels[node] = only
