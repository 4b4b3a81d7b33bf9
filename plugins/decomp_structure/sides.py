"""The two sides of a model such as an assignment, where either family of rows can be the border.

The pattern favours the side with the smaller border. But if that side's blocks are plain sums,
they have no fractional vertices, and a solver learns nothing from them that the LP does not say.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from decomp_framework import BORDER, Decomposition
from decomp_toolkit.numerics.integrality import plainly_integral
from decomp_toolkit.structure.families import families_of

from .goals import Floats, Ints, Mask
from .graph import BorderGraph

# A larger integral block, such as a network, is still worth having for its fast algorithm.
_MOST_TRIVIAL_ROWS = 2
_MOST = 0.8
_LARGEST_SHARE = 0.6
_MOST_FAMILIES = 12


def other_sides(graph: BorderGraph, found: Decomposition) -> Iterator[Mask]:
    """If the blocks are trivial, borders that make better blocks out of their linking rows."""
    model = graph.matrix.model
    if not (model and model.integer.any() and len(found.border_rows) > 1):
        return
    border = found.line_blocks == BORDER
    piece, sizes = graph.pieces(border)
    nonzeros = _nonzeros(graph, piece, len(sizes))
    small = sizes[:, 0] <= _MOST_TRIVIAL_ROWS
    if nonzeros[small].sum() <= _MOST * nonzeros.sum():
        return
    trivial = small & plainly_integral(model, piece[: graph.rows], len(sizes))
    if nonzeros[trivial].sum() <= _MOST * nonzeros.sum():
        return
    columns = sizes[trivial & (nonzeros > 0), 1].sum()
    for rows in _unions(graph, border & graph.is_row):
        turned = graph.is_row & ~rows
        piece, sizes = graph.pieces(turned)
        gaining = ~plainly_integral(model, piece[: graph.rows], len(sizes))
        if sizes[gaining, 1].sum() >= _MOST * columns and _splits(graph, rows):
            yield turned


def _unions(graph: BorderGraph, linking: Mask) -> Iterator[Mask]:
    """All the linking rows; and for each grouping, as many of their families as stay apart.

    A row such as a budget links the blocks of both sides, and so is left out.
    """
    yield linking
    families = families_of(graph.matrix)
    for family in (*families.groupings, families.by_length):
        nonzeros = np.bincount(family, graph.lengths * linking)
        nonzeros[2 * nonzeros <= np.bincount(family, graph.lengths)] = 0
        union = np.zeros_like(linking)
        for number in np.argsort(-nonzeros, kind="stable")[:_MOST_FAMILIES]:
            if nonzeros[number] and _splits(graph, wider := union | (family == number)):
                union = wider
        if union.any():
            yield union


def _splits(graph: BorderGraph, rows: Mask) -> bool:
    """Whether these rows alone fall into pieces, of which none is dominant."""
    piece, sizes = graph.pieces(graph.is_row & ~rows)
    nonzeros = _nonzeros(graph, piece, len(sizes))
    return bool(nonzeros.max() <= _LARGEST_SHARE * nonzeros.sum())


def _nonzeros(graph: BorderGraph, piece: Ints, count: int) -> Floats:
    """The nonzeros in each piece's rows."""
    sums = np.bincount(piece[: graph.rows] + 1, graph.matrix.row_lengths, count + 1)
    return sums[1:].astype(float)
