"""Writes CPLEX's Benders annotations."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from pathlib import Path

import numpy as np

from decomp_framework import Decomposition, InputError, Matrix, Output, Result

from ..handover.plan import Handover, is_pyomo
from ..handover.solvers import beyond_benders
from ..reading.arrays import Array
from ..writing.outputs import found_in, output
from .model_file import model_file

ANNOTATION = "cpxBendersPartition"


def check_benders(matrix: Matrix) -> None:
    """Refuse a model that CPLEX would refuse with any annotations."""
    if part := beyond_benders(matrix):
        raise InputError(f"CPLEX refuses Benders' method for a model with {part}.")
    if matrix.model and matrix.model.integer.all():
        raise InputError("no column is continuous, so CPLEX has no Benders subproblem.")


def write_annotations(result: Result, path: Path, outputs: Sequence[Path]) -> Output:
    """The file, with a copy of the model if CPLEX needs one."""
    own = found_in(result)
    handover = Handover.of_run(result, outputs)
    labels, notes = _labels(handover.found, own.matrix.columns)
    misfit = handover.renamed_columns and "CPLEX would not match a column's name in every file"
    beside = model_file(result, handover, path, outputs, misfit)
    # CPLEX goes by the index if it misses the name, and Pyomo's files have an order of their own.
    place = "".format if is_pyomo(own.matrix) else " index='{}'".format
    lines = [
        "<?xml version='1.0' encoding='utf-8'?>",
        "<CPLEXAnnotations>",
        f" <CPLEXAnnotation name='{ANNOTATION}' type='long' default='0'>",
        "  <object type='1'>",
        *(
            f"   <anno name='{escape(name)}'{place(index)} value='{value}'/>"
            for index, (name, value) in enumerate(
                zip(handover.found.matrix.column_names, labels.tolist(), strict=True)
            )
        ),
        "  </object>",
        " </CPLEXAnnotation>",
        "</CPLEXAnnotations>\n",
    ]
    files = {path: "\n".join(lines).encode(), **beside.copy}
    commands = beside.commands("CPLEX", path, "set benders strategy 1")
    return output(path, files, notes + beside.notes, commands)


def _labels(found: Decomposition, own_columns: int) -> tuple[Array, list[str]]:
    """CPLEX's label of each column: 0 for the master problem, and subproblems from 1."""
    matrix, labels, notes = found.matrix, found.column_blocks + 1, []
    if matrix.model:
        if moved := int((matrix.model.integer & (labels > 0))[:own_columns].sum()):
            notes.append(
                f"moves {moved} integer column(s) to the master problem, "
                "since CPLEX's subproblems are continuous"
            )
        labels[matrix.model.integer] = 0
    rows, columns = matrix.entries()
    rows, blocks = rows[labels[columns] > 0], labels[columns][labels[columns] > 0]
    if len(links := np.flatnonzero((rows[1:] == rows[:-1]) & (blocks[1:] != blocks[:-1]))):
        raise InputError(
            f"Benders subproblems share no rows, but {matrix.row_names[rows[links[0]]]!r} links "
            "two. Use --form bordered-columns."
        )
    used, sizes = np.unique(labels[labels > 0], return_counts=True)
    if not len(used):
        raise InputError("no block has a continuous column, so there is no Benders subproblem.")
    if len(used) < found.blocks:
        notes.append("leaves out the blocks without continuous columns, and renumbers the rest")
    if labels.all():
        if len(used) == 1:
            raise InputError("CPLEX needs a master column, and all columns are in one subproblem.")
        labels[labels == used[sizes.argmin()]] = 0
        used = np.delete(used, sizes.argmin())
        notes.append(
            "makes the smallest block the master problem, since CPLEX needs one. "
            "The blocks are independent, so Benders' method has nothing to gain"
        )
    return np.searchsorted(used, labels, side="right"), notes
