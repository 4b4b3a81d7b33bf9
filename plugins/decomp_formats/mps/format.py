"""The MPS format. Readers and writers load on first use."""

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
from ..input.recognising import is_mps
from ..writing.outputs import output


class Mps(Format):
    """MPS, fixed or free. Reads a model, and writes it permuted."""

    name = "mps"
    suffixes = (".mps", ".qps")

    def recognises(self, source: Source) -> bool:
        return is_mps(source) and not is_core(source)

    def read_matrix(self, source: Source) -> Matrix:
        from .reader import read_mps

        note_unread_parts(source)
        return read_mps(source).matrix

    def vet(self, matrix: Matrix) -> None:
        from ..writing.model_text import check_writable

        check_writable(matrix)

    def write(self, result: Result, path: Path) -> Output:
        return self.write_among(result, path, [path])

    def write_among(self, result: Result, path: Path, outputs: Sequence[Path]) -> Output:
        from ..handover.plan import Handover
        from .writer import write_mps

        handover = Handover.of_run(result, outputs)
        content, notes = write_mps(handover.permuted().matrix)
        return output(path, content, [*handover.notes, *notes])

    def write_matrix(self, matrix: Matrix, path: Path) -> Output:
        from .writer import write_mps

        return output(path, *write_mps(matrix))
