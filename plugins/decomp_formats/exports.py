"""Formats that are only written: Benders annotations, the table of blocks, and Matrix Market."""

from __future__ import annotations

import csv
import io
from html import escape

import numpy as np

from decomp_framework import BORDER, Decomposition, InputError, Matrix
from decomp_framework.toolkit.text import defused

from .names import XML_NAMES, legal, renaming


def write_annotations(decomposition: Decomposition) -> tuple[bytes, list[str]]:
    """CPLEX's label of each column: 0 for the master problem, and subproblems from 1."""
    matrix, notes = decomposition.matrix, []
    labels = decomposition.column_blocks + 1
    if matrix.model:
        discrete = matrix.model.integer | matrix.model.semicontinuous
        if moved := int((discrete & (labels > 0)).sum()):
            labels[discrete] = 0
            notes.append(
                f"moves {moved} integer column(s) to the master problem, "
                "since CPLEX's subproblems are continuous"
            )
    rows, columns = matrix.entries()
    rows, blocks = rows[labels[columns] > 0], labels[columns][labels[columns] > 0]
    if len(links := np.flatnonzero((rows[1:] == rows[:-1]) & (blocks[1:] != blocks[:-1]))):
        raise InputError(
            f"Benders subproblems share no rows, but {matrix.row_names[rows[links[0]]]!r} links "
            "two. Use --form bordered-columns."
        )
    if not len(used := np.unique(labels[labels > 0])):
        raise InputError("no block has a continuous column, so there is no Benders subproblem.")
    if len(used) < decomposition.blocks:
        notes.append("leaves out the blocks without continuous columns, and renumbers the rest")
    names = legal(matrix.column_names, XML_NAMES)
    if change := renaming(matrix.column_names, names):
        notes.append(f"cannot hold every name: {change}")
    values = np.searchsorted(used, labels, side="right").tolist()
    lines = [
        "<?xml version='1.0' encoding='utf-8'?>",
        "<CPLEXAnnotations>",
        " <CPLEXAnnotation name='cpxBendersPartition' type='long' default='0'>",
        "  <object type='1'>",
        *(
            f"   <anno name='{escape(name)}' index='{index}' value='{value}'/>"
            for index, (name, value) in enumerate(zip(names, values, strict=True))
        ),
        "  </object>",
        " </CPLEXAnnotation>",
        "</CPLEXAnnotations>\n",
    ]
    return "\n".join(lines).encode(), notes


def write_table(decomposition: Decomposition) -> tuple[bytes, list[str]]:
    matrix, text, quoted = decomposition.matrix, io.StringIO(), 0
    table = csv.writer(text)
    table.writerow(["kind", "index", "name", "block"])
    for kind, names, labels in (
        ("row", matrix.row_names, decomposition.row_blocks),
        ("column", matrix.column_names, decomposition.column_blocks),
    ):
        for index, (name, block) in enumerate(zip(map(str, names), labels.tolist(), strict=True)):
            safe = defused(name)
            quoted += safe != name
            table.writerow([kind, index, safe, block])
    notes = [f"has an apostrophe before {quoted} name(s) that a spreadsheet would run as formulas"]
    # Excel takes a file without a byte-order mark for a legacy code page.
    encoding = "utf-8" if text.getvalue().isascii() else "utf-8-sig"
    return text.getvalue().encode(encoding), notes * bool(quoted)


def write_matrix_market(
    matrix: Matrix, blocks: Decomposition | None = None
) -> tuple[bytes, list[str]]:
    from scipy.io import mmwrite

    comment = ""
    if blocks:
        comment = "\n".join(
            f" {side} per block: {' '.join(map(str, sizes))}; "
            f"in the border: {(labels == BORDER).sum()}"
            for side, sizes, labels in (
                ("rows", blocks.rows_per_block, blocks.row_blocks),
                ("columns", blocks.columns_per_block, blocks.column_blocks),
            )
        )
    text = io.BytesIO()
    mmwrite(text, blocks.permuted() if blocks else matrix.csr, comment, symmetry="general")
    note = "holds only the matrix, without names, objective or bounds; .mps holds those"
    return text.getvalue(), [note] * bool(matrix.model)
