"""The MPS format. Readers and writers load on first use."""

from __future__ import annotations

import re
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


class Mps(Format):
    """MPS, fixed or free. Reads a model, and writes it permuted."""

    name = "mps"
    suffixes = (".mps", ".qps")

    def recognises(self, source: Source) -> bool:
        is_mps = starts(source, r"(?:NAME|ROWS|OBJSENSE|OBJNAME)\s", "*")
        return is_mps and bool(re.search(r"(?im)^[ \t]*+ROWS\b", source.head))

    def read_matrix(self, source: Source) -> Matrix:
        from .reader import read_mps

        return read_mps(source)

    def write(self, result: Result, path: Path) -> Output:
        return self.write_matrix(permuted(result), path)

    def write_matrix(self, matrix: Matrix, path: Path) -> Output:
        from .writer import write_mps

        return output(path, *write_mps(matrix))
