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

from ..input.recognising import starts
from ..writing.outputs import output
from .options import NAMES


class Lp(Format):
    """CPLEX LP and its dialects. Reads a model, and writes it permuted."""

    name = "lp"
    suffixes = (".lp",)
    options = (NAMES,)

    def recognises(self, source: Source) -> bool:
        return starts(source, r"(?:m(?:in|ax)(?:imi[sz]e|imum)?[\s:\\]|/\*)", "\\")

    def read_matrix(self, source: Source) -> Matrix:
        from .reader import read_lp

        return read_lp(source)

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
