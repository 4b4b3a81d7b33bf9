"""The LP format. Readers and writers load on first use."""

from __future__ import annotations

from pathlib import Path

from decomp_framework import (
    Format,
    Matrix,
    Output,
    Result,
    Source,
)

from ..input.recognising import starts
from ..writing.outputs import output, permuted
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

    def write(self, result: Result, path: Path) -> Output:
        return self.write_matrix(permuted(result), path)

    def write_matrix(self, matrix: Matrix, path: Path) -> Output:
        from .writer import write_lp

        return output(path, *write_lp(matrix))
