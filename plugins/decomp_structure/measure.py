"""The measure that ranks decompositions when nobody has said how many blocks there are."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from decomp_framework import BORDER, Decomposition, Matrix, Measure
from decomp_toolkit.structure.families import copies_of, families_of

from .constants import AREA_POWER, FULL_SIZE

_WHOLENESS_POWER = 4
_LEAST_USEFUL = 0.07
_FULL_SHARE = 0.25


class UsefulWhite(Measure):
    """Rewards empty area, a small border of whole families, and similar blocks, not tiny ones."""

    name = "useful_white"

    def score(self, decomposition: Decomposition) -> float:
        return _usefulness(decomposition, FULL_SIZE)


def is_useful(decomposition: Decomposition) -> bool:
    """Whether a split is worth calling structure. In a small matrix, small pieces count in full."""
    full_size = np.clip(_FULL_SHARE * sum(decomposition.matrix.shape), 2, FULL_SIZE)
    return _usefulness(decomposition, full_size) >= _LEAST_USEFUL


def _usefulness(decomposition: Decomposition, full_size: float) -> float:
    from .graph import BorderGraph

    labels = decomposition.line_blocks
    border = labels == BORDER
    graph = BorderGraph(decomposition.matrix)
    piece, sizes = graph.pieces(border)
    lines = sizes.sum(axis=1)
    worth = np.minimum((lines - 1) / (full_size - 1), 1.0)
    weights = np.bincount(labels[~border], worth[piece[~border]])
    if not weights.any():
        return 0.0
    area = np.prod(sizes.sum(axis=0) / decomposition.matrix.shape)
    spread = 1 - ((weights / weights.sum()) ** 2).sum()
    substance = weights.sum() / lines.sum()
    whole = _wholeness(graph.matrix, graph.linking(piece)) ** _WHOLENESS_POWER
    twinned = (lines * worth)[copies_of(*sizes.T) > 1].sum() / weights.sum()
    return float(area**AREA_POWER * spread * substance * (1 + whole + twinned) / 3)


def _wholeness(matrix: Matrix, border: NDArray[np.bool_]) -> float:
    """1 if the border consists of whole families; else the least share that it takes of one."""
    if not border.any():
        return 1.0  # without the cost of finding the families
    best = 0.0
    for family in families_of(matrix).groupings:
        taken = np.bincount(family[border], minlength=family.max() + 1)
        best = max(best, (taken / np.bincount(family))[taken > 0].min(initial=1.0))
    return best
