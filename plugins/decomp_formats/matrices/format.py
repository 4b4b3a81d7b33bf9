"""The formats of a bare matrix. Readers and writers load on first use."""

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
from ..writing.outputs import found_in, output


class MatrixMarket(Format):
    """Matrix Market. Reads a matrix, and writes it permuted."""

    name = "mtx"
    suffixes = (".mtx", ".mm")

    def recognises(self, source: Source) -> bool:
        return starts(source, "%%?MatrixMarket")

    def read_matrix(self, source: Source) -> Matrix:
        from .market_reader import read_matrix_market

        return read_matrix_market(source)

    def write(self, result: Result, path: Path) -> Output:
        from .market_writer import write_matrix_market

        return output(path, *write_matrix_market(found_in(result).matrix, result.decomposition))

    def write_matrix(self, matrix: Matrix, path: Path) -> Output:
        from .market_writer import write_matrix_market

        return output(path, *write_matrix_market(matrix))


class HarwellBoeing(Format):
    """Harwell-Boeing and Rutherford-Boeing. Reads an assembled matrix."""

    name = "hb"
    suffixes = (".hb", ".rb", *(f".{a}{b}{c}" for a in "rcpi" for b in "suhzr" for c in "ae"))

    def recognises(self, source: Source) -> bool:
        return starts(source, r"(?:.*+\n)?(?:\s*+\d++){4,5}\s++[RCPIQ][SUHZR][AE]\s++\d")

    def read_matrix(self, source: Source) -> Matrix:
        from .harwell_boeing_reader import read_harwell_boeing

        return read_harwell_boeing(source)


class Npz(Format):
    """SciPy's .npz. Reads a sparse matrix."""

    name = "npz"
    suffixes = (".npz",)

    def recognises(self, source: Source) -> bool:
        return source.head.startswith("PK\x03\x04")

    def read_matrix(self, source: Source) -> Matrix:
        from .npz_reader import read_npz

        return read_npz(source)


ALL = (MatrixMarket, HarwellBoeing, Npz)
