"""Writes CPLEX's Benders annotations."""

from __future__ import annotations

from html import escape

import numpy as np

from decomp_framework import Decomposition, InputError

from ..writing.names import XML_NAMES, legal, renaming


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
