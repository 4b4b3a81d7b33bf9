"""Writes GCG's and SCIP's .dec files."""

from __future__ import annotations

from pathlib import Path

from decomp_framework import Decomposition

from ..mps.writer import write_mps
from ..origin import Origin
from ..reading.arrays import objects
from ..writing.names import DEC_NAMES, MPS_NAMES, legal, renaming
from ..writing.outputs import with_names
from .row_blocks import row_groups

SIZE_LINE = "\\ For a matrix of {} rows, {} columns and {} nonzeros".format


def write_dec(decomposition: Decomposition, path: Path) -> tuple[dict[Path, bytes], list[str]]:
    matrix, files = decomposition.matrix, {}
    groups, notes = row_groups(decomposition)
    names = legal(matrix.row_names, DEC_NAMES, MPS_NAMES)
    needs_copy = legal(matrix.row_names, DEC_NAMES) != list(matrix.row_names)
    if needs_copy or Origin.of(matrix).invented_names:
        copy, change = path.with_suffix(".renamed.mps"), renaming(matrix.row_names, names)
        files[copy], lost = write_mps(with_names(matrix, names))
        cause = (
            f"GCG or SCIP cannot read the model's own ({change})"
            if needs_copy
            else "the model has no file that names every row"
        )
        notes.append(f"goes with {copy}, a copy of the model with other row names, since {cause}")
        notes += [f"has a copy of the model that {note}" for note in lost]
    else:
        names = list(matrix.row_names)
    listed = objects(names)
    lines = [
        SIZE_LINE(*matrix.shape, matrix.nonzeros),
        "PRESOLVED",
        "0",
        "NBLOCKS",
        str(len(groups)),
    ]
    for block, rows in enumerate(groups, 1):
        lines += [f"BLOCK {block}", *listed[rows]]
    lines += ["MASTERCONSS", *listed[decomposition.border_rows], ""]
    return {path: "\n".join(lines).encode(), **files}, notes
