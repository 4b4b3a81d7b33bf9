"""From arrowhead to bordered form, by copying the border columns (section 2.2.5 of the thesis)."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from decomp_framework import BORDER, Decomposition, Matrix
from decomp_framework.data.decomposition import spread
from decomp_framework.data.model import with_lines

from .arrays import Array
from .model_text import without_ranges
from .names import LP_NAMES, Rule, legal
from .program import OBJECTIVE, Program


def with_range_columns(decomposition: Decomposition) -> Decomposition:
    """The decomposition of the model as an LP file states it. A range column follows its row."""
    program, ranged = without_ranges(Program.of(decomposition.matrix), LP_NAMES)
    if not len(ranged):
        return decomposition
    rows = decomposition.row_blocks
    columns = np.append(decomposition.column_blocks, rows[ranged])
    return Decomposition(program.to_matrix(), rows, columns, decomposition.blocks)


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


def split(decomposition: Decomposition, *rules: Rule) -> Decomposition:
    """A bordered decomposition of an equivalent model, which is in block order.

    A border column keeps its cost and its entries in border rows. Each further block gets a copy
    with the same bounds, and a border row sets the copy equal to it. New names keep the rules.
    """
    program, blocks = Program.of(decomposition.matrix), decomposition.blocks
    (height, width), row_blocks = program.linear.shape, decomposition.row_blocks
    homes, originals, copy_blocks = _copies(decomposition)
    count, keys = len(originals), np.append(originals * blocks + copy_blocks, width * blocks)

    def columns_in(block: Array, columns: Array) -> Array:
        wanted = columns.astype(np.int64) * blocks + block
        at = np.searchsorted(keys, wanted)
        return np.where((block != BORDER) & (keys[at] == wanted), width + at, columns)

    def column_in(row: int, column: int) -> int:
        return column if row == OBJECTIVE else int(columns_in(row_blocks[row], np.array(column)))

    old, links = program.linear.tocoo(), np.arange(count)
    rows = np.concatenate([old.row, height + links, height + links])
    columns = np.concatenate([columns_in(row_blocks[old.row], old.col), originals, width + links])
    values = np.concatenate([old.data, np.ones(count), -np.ones(count)])
    model = with_lines(program.model, np.arange(height), np.append(np.arange(width), originals))
    model.objective[width:] = 0
    extras = program.extras.moved(np.arange(height), column_in)
    is_semi = np.isin(originals, list(extras.semicontinuous))
    extras.semicontinuous.update((width + links[is_semi]).tolist())
    extras.invented_names = False
    copies = [
        f"{program.column_names[c]}_b{b}" for c, b in zip(originals, copy_blocks, strict=True)
    ]
    program = Program(
        f"{program.name}-split",
        sp.csr_array((values, (rows, columns)), (height + count, width + count)),
        legal([*program.row_names, *(f"link_{name}" for name in copies)], *rules),
        legal([*program.column_names, *copies], *rules),
        replace(
            model,
            row_lower=np.append(model.row_lower, np.zeros(count)),
            row_upper=np.append(model.row_upper, np.zeros(count)),
        ),
        extras,
    )
    row_labels, column_labels = (
        np.append(row_blocks, np.full(count, BORDER)),
        np.append(homes, copy_blocks),
    )
    row_order = np.lexsort((row_labels % (blocks + 1), extras.sections(height + count)))
    column_order = np.argsort(column_labels, kind="stable")
    matrix = program.permuted(row_order, column_order).to_matrix()
    if not decomposition.matrix.model:
        matrix = Matrix(
            matrix.csr,
            name=matrix.name,
            row_names=matrix.row_names,
            column_names=matrix.column_names,
        )
    return Decomposition(matrix, row_labels[row_order], column_labels[column_order], blocks)
