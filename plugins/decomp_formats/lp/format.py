"""The LP format. Readers and writers load on first use."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from decomp_framework import (
    Format,
    Matrix,
    Output,
    Result,
    Source,
)

from ..input.companions import is_core, note_unread_parts
from ..input.recognising import is_lp
from ..writing.outputs import output
from .options import NAMES


class Lp(Format):
    """CPLEX LP and its dialects. Reads a model, and writes it permuted."""

    name = "lp"
    suffixes = (".lp",)
    options = (NAMES,)

    def recognises(self, source: Source) -> bool:
        return is_lp(source) and not is_core(source)

    def read_matrix(self, source: Source) -> Matrix:
        from .reader import read_lp

        note_unread_parts(source)
        return read_lp(source).matrix

    def vet(self, matrix: Matrix) -> None:
        from .writer import check_lp

        check_lp(matrix)

    def write(self, result: Result, path: Path) -> Output:
        return self.write_among(result, path, [path])

    def write_among(self, result: Result, path: Path, outputs: Sequence[Path]) -> Output:
        from ..handover.plan import Handover
        from ..writing.restating import with_helper_columns
        from .writer import write_lp

        handover = Handover.of_run(result, outputs)
        stated, changes = with_helper_columns(handover.permuted())
        content, notes = write_lp(stated.matrix)
        return output(path, content, [*handover.notes, *changes, *notes])

    def write_matrix(self, matrix: Matrix, path: Path) -> Output:
        from .writer import write_lp

        return output(path, *write_lp(matrix))
