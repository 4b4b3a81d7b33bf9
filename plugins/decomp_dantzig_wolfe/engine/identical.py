"""Finds the blocks that are identical, however their rows and columns are ordered."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decomp_framework import BORDER, Model
from decomp_toolkit.arrays import Floats, Ints, Mask, entry_rows
from decomp_toolkit.structure.families import scattered
from decomp_toolkit.structure.row_blocks import Copies, column_copies

Hashes = NDArray[np.uint64]

_REFINEMENTS = 4
"""How far a line's colour looks. Too few steps miss twins, but never make false ones."""


class Alignment(NamedTuple):
    """The blocks' rows and columns in an order that makes identical blocks equal."""

    rows: list[Ints]
    columns: list[Ints]
    groups: list[list[int]]
    """Blocks that agree in every coefficient, cost, bound, border entry and linking column."""


def aligned(model: Model, labels: Ints) -> Alignment:
    """Colour refinement orders the lines, and the blocks are then compared entry by entry."""
    a, copies = model.coefficients, column_copies(model.coefficients, labels)
    entry_row, entry_value = entry_rows(a)[copies.entries], a.data[copies.entries]
    row_traits = _hashed(model.row_lower, model.row_upper)
    column_traits = _column_traits(model, copies)

    row_colour, copy_colour = row_traits.copy(), column_traits[copies.column]
    values = _hashed(entry_value)
    for _ in range(_REFINEMENTS):
        np.add.at(row_colour, entry_row, scattered(copy_colour[copies.of_entry] + values))
        np.add.at(copy_colour, copies.of_entry, scattered(row_colour[entry_row] + values))

    numbers, entry_block = np.arange(labels.max(initial=BORDER) + 2), labels[entry_row]
    row_order = np.lexsort((row_colour, labels))
    row_starts = np.searchsorted(labels[row_order], numbers)
    copy_order = np.lexsort((copy_colour, copies.block))
    copy_starts = np.searchsorted(copies.block, numbers)
    columns = copies.column[copy_order]

    row_place = np.argsort(row_order)[entry_row] - row_starts[entry_block]
    copy_place = np.argsort(copy_order)[copies.of_entry] - copy_starts[entry_block]
    entry_order = np.lexsort((copy_place, row_place, entry_block))
    entries = np.column_stack([row_place, copy_place, entry_value])[entry_order]
    tables = (
        (row_traits[row_order], row_starts),
        (column_traits[columns], copy_starts),
        (entries, np.searchsorted(entry_block[entry_order], numbers)),
    )
    groups: dict[tuple[bytes, ...], list[int]] = {}
    for block in range(len(numbers) - 1):
        key = tuple(table[starts[block] : starts[block + 1]].tobytes() for table, starts in tables)
        groups.setdefault(key, []).append(block)
    return Alignment(
        [*np.split(row_order, row_starts)[1:-1]],
        np.split(columns, copy_starts)[1:-1],
        list(groups.values()),
    )


def _column_traits(model: Model, copies: Copies) -> Hashes:
    """All of a column that lies outside its block. A linking column is like no other."""
    a, in_border = model.coefficients, ~copies.entries
    identity = np.where(copies.reach > 1, np.arange(a.shape[1]), -1)
    own = model.objective, model.column_lower, model.column_upper, model.integer
    traits = _hashed(*own, identity)
    np.add.at(traits, a.indices[in_border], _hashed(entry_rows(a)[in_border], a.data[in_border]))
    return traits


def _hashed(*traits: Floats | Ints | Mask) -> Hashes:
    key = np.zeros(len(traits[0]), np.uint64)
    for trait in traits:
        key = scattered(key + (trait + 0.0).view(np.uint64))  # adding 0.0 also turns −0.0 into 0.0
    return key
