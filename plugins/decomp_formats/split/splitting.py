"""From arrowhead to bordered form, by copying the border columns (section 2.2.5 of the thesis)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from decomp_framework import BORDER, Decomposition, Matrix
from decomp_framework.toolkit.labels import spread
from decomp_framework.toolkit.models import OBJECTIVE, Product, SpecialParts

from ..origin import Origin
from ..reading.arrays import Array
from ..writing.model_text import NamedModel, sections
from ..writing.names import Rule, legal


def _copies(decomposition: Decomposition) -> tuple[Array, Array, Array]:
    """The block of each column, and the column and block of each further copy, sorted.

    A border column joins the first block that touches it, or the smallest if none does.
    """
    rows, columns = decomposition.matrix.entries()
    blocks, homes = decomposition.row_blocks[rows], decomposition.column_blocks.copy()
    meet = (homes[columns] == BORDER) & (blocks != BORDER)
    keys = np.unique(columns[meet].astype(np.int64) * decomposition.blocks + blocks[meet])
    columns, blocks = np.divmod(keys, decomposition.blocks)
    first = np.diff(columns, prepend=-1) > 0
    homes[columns[first]] = blocks[first]
    sizes = np.bincount(
        np.append(homes[homes >= 0], blocks[~first]), minlength=decomposition.blocks
    )
    loose = homes == BORDER
    homes[loose] = spread(int(loose.sum()), sizes, len(homes) + len(keys))
    return homes, columns[~first], blocks[~first]


def _on_copies(special: SpecialParts, column_in: Callable[[int, int], int]) -> SpecialParts:
    """The special parts with `column_in(row, column)` in the place of each column of a row."""
    return replace(
        special,
        products={
            row: [Product(column_in(row, i), column_in(row, j), v) for i, j, v in terms]
            for row, terms in special.products.items()
        },
        indicators={
            row: indicator._replace(column=column_in(row, indicator.column))
            for row, indicator in special.indicators.items()
        },
        groups={
            row: group._replace(columns=[column_in(row, at) for at in group.columns])
            for row, group in special.groups.items()
        },
        opaque={row: [column_in(row, at) for at in met] for row, met in special.opaque.items()},
    )


def split(
    decomposition: Decomposition, row_rules: Sequence[Rule], column_rules: Sequence[Rule]
) -> Decomposition:
    """A bordered decomposition of an equivalent model, which is in block order.

    A border column keeps its cost and its entries in border rows. Each further block gets a copy
    with the same bounds, and a border row sets the copy equal to it. New names keep the rules.
    """
    named, blocks = NamedModel.of(decomposition.matrix), decomposition.blocks
    (height, width), row_blocks = named.model.shape, decomposition.row_blocks
    homes, originals, copy_blocks = _copies(decomposition)
    count, keys = len(originals), np.append(originals * blocks + copy_blocks, width * blocks)

    def columns_in(block: Array, columns: Array) -> Array:
        wanted = columns.astype(np.int64) * blocks + block
        at = np.searchsorted(keys, wanted)
        return np.where((block != BORDER) & (keys[at] == wanted), width + at, columns)

    def column_in(row: int, column: int) -> int:
        return column if row == OBJECTIVE else int(columns_in(row_blocks[row], np.array(column)))

    old, links = named.model.coefficients.tocoo(), np.arange(count)
    rows = np.concatenate([old.row, height + links, height + links])
    columns = np.concatenate([columns_in(row_blocks[old.row], old.col), originals, width + links])
    values = np.concatenate([old.data, np.ones(count), -np.ones(count)])
    model = named.model.part(np.arange(height), np.append(np.arange(width), originals))
    model.objective[width:] = 0
    model = replace(
        model,
        row_lower=np.append(model.row_lower, np.zeros(count)),
        row_upper=np.append(model.row_upper, np.zeros(count)),
        coefficients=sp.csr_array((values, (rows, columns)), (height + count, width + count)),
        special=replace(
            _on_copies(named.model.special, column_in),
            semicontinuous=model.special.semicontinuous,
        ),
    )
    copies = [f"{named.column_names[c]}_b{b}" for c, b in zip(originals, copy_blocks, strict=True)]
    named = NamedModel(
        f"{named.name}-split",
        legal([*named.row_names, *(f"link_{name}" for name in copies)], *row_rules),
        legal([*named.column_names, *copies], *column_rules),
        Origin(Origin.of(decomposition.matrix).dropped).stamped(model),
    )
    row_labels, column_labels = (
        np.append(row_blocks, np.full(count, BORDER)),
        np.append(homes, copy_blocks),
    )
    row_order = np.lexsort((row_labels % (blocks + 1), sections(model)))
    column_order = np.argsort(column_labels, kind="stable")
    matrix = named.to_matrix().submatrix(row_order, column_order)
    if not decomposition.matrix.model:
        matrix = Matrix(
            matrix.csr,
            name=matrix.name,
            row_names=matrix.row_names,
            column_names=matrix.column_names,
        )
    return Decomposition(matrix, row_labels[row_order], column_labels[column_order], blocks)
