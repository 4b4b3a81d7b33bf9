"""The formats of a decomposition. Readers and writers load on first use."""

from __future__ import annotations

import json
import re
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
from ..writing.outputs import found_in, output


class Json(Format):
    """decomp's own result, with everything that repeats the run. Reads and writes."""

    name = "json"
    suffixes = (".json",)
    needs_decomposition = False

    def recognises(self, source: Source) -> bool:
        return starts(source, r"\{")

    def read_result(self, source: Source, matrix: Matrix) -> Result:
        from .json_reader import read_json

        return read_json(source, matrix)

    def write(self, result: Result, path: Path) -> Output:
        return Output({path: json.dumps(result.to_dict()).encode() + b"\n"})


class _ForSolver(Format):
    """A file that goes with a file of the model."""

    def write(self, result: Result, path: Path) -> Output:
        return self.write_among(result, path, [path])


class Dec(_ForSolver):
    """The decomposition file of GCG and SCIP. Reads and writes."""

    name = "dec"
    suffixes = (".dec",)

    def recognises(self, source: Source) -> bool:
        keyword = r"(?im)^[ \t]*+(?:PRESOLVED|NBLOCKS|CONSDEFAULTMASTER|INCOMPLETE)\s++\d"
        return bool(re.search(keyword, source.head))

    def read_result(self, source: Source, matrix: Matrix) -> Result:
        from .dec_reader import read_dec

        return read_dec(source, matrix)

    def vet(self, matrix: Matrix) -> str | None:
        from ..handover.solvers import beyond_gcg

        part = beyond_gcg(matrix)
        return part and f"GCG cannot read a model with {part}, so the file is only of use in SCIP"

    def write_among(self, result: Result, path: Path, outputs: Sequence[Path]) -> Output:
        from .dec_writer import write_dec

        return write_dec(result, path, outputs)


class Blk(Format):
    """GCG's older file, whose blocks list columns. Reads."""

    name = "blk"
    suffixes = (".blk",)

    def read_result(self, source: Source, matrix: Matrix) -> Result:
        from .dec_reader import read_dec

        return read_dec(source, matrix)


class Block(_ForSolver):
    """DIP's block file. Reads and writes."""

    name = "block"
    suffixes = (".block",)

    def recognises(self, source: Source) -> bool:
        return starts(source, r"\d++[ \t]++\S")

    def read_result(self, source: Source, matrix: Matrix) -> Result:
        from .dip_reader import read_block

        return read_block(source, matrix)

    def write_among(self, result: Result, path: Path, outputs: Sequence[Path]) -> Output:
        from .dip_writer import write_block

        return write_block(result, path, outputs)


class Annotations(_ForSolver):
    """CPLEX's Benders annotations. Reads and writes."""

    name = "ann"
    suffixes = (".ann",)

    def recognises(self, source: Source) -> bool:
        return starts(source, "<") and "<cplexannotation" in source.head.lower()

    def read_result(self, source: Source, matrix: Matrix) -> Result:
        from .ann_reader import read_annotations

        return read_annotations(source, matrix)

    def vet(self, matrix: Matrix) -> None:
        from .ann_writer import check_benders

        check_benders(matrix)

    def write_among(self, result: Result, path: Path, outputs: Sequence[Path]) -> Output:
        from .ann_writer import write_annotations

        return write_annotations(result, path, outputs)


class Csv(Format):
    """A table for spreadsheets, with the block of each row and column. Reads and writes."""

    name = "csv"
    suffixes = (".csv",)

    def recognises(self, source: Source) -> bool:
        return bool(re.search(r'(?im)^"?kind"?[,;\t|].*\bblock\b', source.head))

    def read_result(self, source: Source, matrix: Matrix) -> Result:
        from .csv_reader import read_table

        return read_table(source, matrix)

    def write(self, result: Result, path: Path) -> Output:
        from .csv_writer import write_table

        return output(path, *write_table(found_in(result)))


ALL = (Json, Dec, Blk, Block, Annotations, Csv)
