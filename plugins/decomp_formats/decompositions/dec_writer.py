"""Writes GCG's and SCIP's .dec files."""

from __future__ import annotations

from collections.abc import Container, Sequence
from pathlib import Path

from decomp_framework import BORDER, Decomposition, Output, Result
from decomp_toolkit.reductions.big_m import LARGEST_M

from ..handover import scip_benders
from ..handover.plan import Handover, purpose_of, suffix_of
from ..handover.solvers import beyond_gcg, gcg_trouble
from ..reading.arrays import Array
from ..writing.model_text import unwritable
from ..writing.outputs import found_in, output
from ..writing.restating import with_helper_columns
from .model_file import model_file
from .row_blocks import row_groups, touching, unsaid

SIZE_LINE = "\\ For a matrix of {} rows, {} columns and {} nonzeros".format
_INSTEAD = "`decomp solve` needs no other solver"


def write_dec(result: Result, path: Path, outputs: Sequence[Path]) -> Output:
    """The file, with a copy of the model if the solver needs one."""
    own = found_in(result)
    handover, notes = Handover.of_run(result, outputs), unsaid(own)
    found = handover.found
    model, matrices = found.matrix.model, [own.matrix, found.matrix]
    indicators = model.special.indicators if model and not unwritable(found.matrix) else {}
    misfit = handover.renamed_rows and "a solver cannot read a row's name in one of the files"
    if indicators:
        misfit = "SCIP's readers give an indicator further rows, which differ by format"
        notes.append(
            f"keeps {len(indicators)} indicator(s), on which GCG can crash, for want of a big M "
            f"of at most {LARGEST_M:,}. Give their columns tighter bounds"
        )
    if ".lp" in map(suffix_of, outputs):
        matrices.append(with_helper_columns(found)[0].matrix)
        if indicators:
            notes.append("lists indicators as SCIP names them in MPS, and so does not fit .lp")
    purpose = purpose_of(result)
    # An .ann may share the copy.
    for_pricing = purpose == "dantzig-wolfe" and ".ann" not in map(suffix_of, outputs)
    beside = model_file(result, handover, path, outputs, misfit, for_pricing=for_pricing)

    groups = row_groups(found)
    lines = list(dict.fromkeys(SIZE_LINE(*matrix.shape, matrix.nonzeros) for matrix in matrices))
    lines += ["PRESOLVED", "0", "NBLOCKS", str(len(groups))]
    # GCG crashes on a block 0, and SCIP's Benders method without one.
    for block, rows in enumerate(groups, 0 if purpose == "benders" else 1):
        lines += [f"BLOCK {block}", *_names(found, rows, indicators)]
    lines += ["MASTERCONSS", *_names(found, found.border_rows, indicators), ""]

    if purpose == "benders":
        notes.append("counts its blocks from 0, as SCIP's Benders method needs; GCG cannot read it")
        if part := scip_benders.scip_trouble(found):
            notes.append(f"may make SCIP miss the optimum, as the model has {part}. {_INSTEAD}")
        commands = beside.commands("SCIP", path, *scip_benders.SETTINGS)
    elif beyond_gcg(own.matrix):
        commands = beside.commands("SCIP", path)
    else:
        if part := gcg_trouble(found.matrix, touching(found.matrix, found.row_blocks) == BORDER):
            notes.append(f"may make GCG crash, as {part}. {_INSTEAD}")
        commands = beside.commands("GCG", path)
    files = {path: "\n".join(lines).encode(), **beside.copy}
    return output(path, files, notes + beside.notes, commands)


def _names(found: Decomposition, rows: Array, indicators: Container[int]) -> list[str]:
    """The constraints that SCIP makes of these rows of an MPS file."""
    names, listed = found.matrix.row_names, rows.tolist()
    return [names[row] for row in listed] + [
        f"ind_{names[row]}" for row in listed if row in indicators
    ]
