"""A decomposition in the model's own words."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from decomp_framework import BORDER, Decomposition, Result, Status
from decomp_framework.toolkit.families import families_of, over_neighbours, scattered
from decomp_framework.toolkit.text import counted, printable

from .graph import BorderGraph
from .pieces import Ints, Longs, Mask

_SPOKEN_FAMILIES = 3
_LISTED_FAMILIES = 20
_TELLING_SHARE = 0.9
_REFINEMENT_ROUNDS = 3


def explained(found: Decomposition, origin: str, pinned: Sequence[str]) -> Result:
    """A result whose message and details describe `found`. `pinned` are the --border patterns."""
    graph, labels = BorderGraph(found.matrix), found.line_blocks
    border = labels == BORDER
    piece, sizes = graph.pieces(border)
    alike, pieces = _alike(graph, labels, piece, sizes), int(sizes.all(axis=1).sum())
    blocks = counted(found.blocks, "block")
    if alike > 1:
        blocks += ", all alike" if alike == found.blocks else f", {alike:,} of them alike"
    sides = [_linking(graph, border & side) for side in (graph.is_row, ~graph.is_row)]
    links = [
        phrase
        for families, noun, count in zip(sides, ("row", "column"), found.matrix.shape, strict=True)
        for phrase in _phrases(families, noun, count)
    ]
    if pinned:
        links.append("the lines pinned by " + _joined([f"`{pattern}`" for pattern in pinned]))
    message = f"{blocks}; linked by {_joined(links)}." if links else f"{blocks}, with no border."
    if pieces > found.blocks:
        message += f" They hold {pieces:,} independent pieces."
    details = {
        "found_by": origin,
        "alike_blocks": alike,
        "pieces": pieces,
        "linking_rows": sides[0][:_LISTED_FAMILIES],
        "linking_columns": sides[1][:_LISTED_FAMILIES],
    }
    return Result(Status.FEASIBLE, found, message=printable(message), details=details)


def _alike(graph: BorderGraph, labels: Ints, piece: Ints, sizes: Longs) -> int:
    """The most blocks with one pattern, as far as colour refinement can tell them apart.

    Lines that touch only the border could be in any block, so they do not count.
    """
    inside = labels != BORDER
    inside[inside] = sizes[piece[inside]].all(axis=1)
    colours = scattered(graph.is_row) * inside
    for _ in range(_REFINEMENT_ROUNDS):
        colours = (
            scattered(scattered(colours) + over_neighbours(graph.matrix, np.add, colours)) * inside
        )
    patterns = np.zeros(labels.max() + 1, dtype=np.uint64)
    np.add.at(patterns, labels[inside], colours[inside])
    return int(np.unique(patterns[patterns != 0], return_counts=True)[1].max(initial=0))


def _linking(graph: BorderGraph, lines: Mask) -> list[dict[str, Any]]:
    """The name families among some lines, largest first."""
    matrix, families = graph.matrix, families_of(graph.matrix)
    sizes, members = np.bincount(families.by_name), np.flatnonzero(lines)
    numbers, first, counts = np.unique(families.by_name[members], True, return_counts=True)
    listed = []
    for at in np.argsort(-counts, kind="stable"):
        line, name = int(members[first[at]]), families.patterns[numbers[at]]
        size = int(sizes[numbers[at]])
        if counts[at] == 1:
            name = (
                matrix.row_names[line]
                if line < graph.rows
                else matrix.column_names[line - graph.rows]
            )
            size = 1
        listed.append({"names": name, "count": int(counts[at]), "of": size})
    return listed


def _phrases(families: list[dict[str, Any]], noun: str, lines: int) -> list[str]:
    total = sum(family["count"] for family in families)
    # A family that has nearly every line, as in R1, R2, …, says nothing about these few.
    spoken = [
        family
        for family in families[:_SPOKEN_FAMILIES]
        if family["of"] <= max(_TELLING_SHARE * lines, family["count"])
    ]
    rest = total - sum(family["count"] for family in spoken)
    if 2 * rest > total:
        return [counted(total, noun)]
    phrases = []
    for family in spoken:
        count, size = family["count"], family["of"]
        part = f"{count:,} of the " if count < size else ""
        which = f"the {noun}" if size == 1 else part + counted(size, noun)
        phrases.append(f"{which} `{family['names']}`")
    return phrases + [counted(rest, f"other {noun}")] * (rest > 0)


def _joined(phrases: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(phrases[:-1]), phrases[-1]]))
