"""A decomposition in the model's own words."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from decomp_framework import BORDER, Decomposition, Result, Status
from decomp_framework.toolkit.text import counted, printable
from decomp_toolkit.structure.describing import families_among, joined, phrases_for
from decomp_toolkit.structure.families import pattern_colours

from .goals import Ints, Longs
from .graph import BorderGraph

_LISTED_FAMILIES = 20
_REFINEMENT_ROUNDS = 3


def explained(found: Decomposition, origin: str, pinned: Sequence[str]) -> Result:
    """A result whose message and details describe `found`. `pinned` are the --border patterns."""
    graph, labels = BorderGraph(found.matrix), found.line_blocks
    border = labels == BORDER
    piece, sizes = graph.pieces(border)
    alike, pieces = _alike(graph, labels, piece, sizes), int(sizes.all(axis=1).sum())
    blocks = counted(found.blocks, "block")
    if alike > 1:
        which = "all" if alike == found.blocks else f"{alike:,} of them"
        blocks += f", {which} with the same pattern"
    links = phrases_for(found.matrix, np.flatnonzero(border))
    if pinned:
        links.append("the lines pinned by " + joined([f"`{pattern}`" for pattern in pinned]))
    message = f"{blocks}; linked by {joined(links)}." if links else f"{blocks}, with no border."
    if pieces > found.blocks:
        message += f" They hold {pieces:,} independent pieces."
    linking_rows, linking_columns = (
        families_among(found.matrix, lines)[:_LISTED_FAMILIES]
        for lines in (found.border_rows, graph.rows + found.border_columns)
    )
    details = {
        "found_by": origin,
        "alike_blocks": alike,
        "pieces": pieces,
        "linking_rows": linking_rows,
        "linking_columns": linking_columns,
    }
    return Result(Status.FEASIBLE, found, message=printable(message), details=details)


def _alike(graph: BorderGraph, labels: Ints, piece: Ints, sizes: Longs) -> int:
    """The most blocks with one pattern, as far as colour refinement can tell them apart.

    Lines that touch only the border could be in any block, so they do not count.
    """
    inside = labels != BORDER
    inside[inside] = sizes[piece[inside]].all(axis=1)
    colours = pattern_colours(graph.matrix, inside, _REFINEMENT_ROUNDS)
    patterns = np.zeros(labels.max() + 1, dtype=np.uint64)
    np.add.at(patterns, labels[inside], colours[inside])
    return int(np.unique(patterns[patterns != 0], return_counts=True)[1].max(initial=0))
