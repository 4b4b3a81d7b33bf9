"""Writes DIP's .block files, which count blocks and rows from 0."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from decomp_framework import Output, Result

from ..handover.plan import Handover
from ..writing.model_text import NamedModel, sections
from ..writing.outputs import found_in, output
from .model_file import model_outputs
from .row_blocks import row_groups, unsaid


def write_block(result: Result, path: Path, outputs: Sequence[Path]) -> Output:
    """The rows are counted as in the run's own file of the model, or else as in the user's."""
    found = found_in(result)
    notes, places = unsaid(found), np.arange(found.matrix.rows)
    if len(found.border_columns):
        notes.append("has border columns, which DIP does not expect; `decomp split` removes them")
    if models := model_outputs(outputs):
        found = Handover.of_run(result, outputs).permuted()
        places = np.argsort(np.argsort(sections(NamedModel.of(found.matrix).model), kind="stable"))
        notes.append(f"counts the rows as {models[0]} has them")
    lines = []
    for block, rows in enumerate(row_groups(found)):
        # With one row a line, the list layout cannot be mistaken for pairs.
        lines += [f"{block} {len(rows)}", *map(str, places[rows].tolist())]
    return output(path, "\n".join([*lines, ""]).encode(), notes)
