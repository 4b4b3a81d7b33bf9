"""The formats of a decomposition. Readers and writers load on first use."""

from __future__ import annotations

import json
from pathlib import Path

from decomp_framework import (
    Format,
    Matrix,
    Output,
    Result,
    Source,
    Status,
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


class Dec(Format):
    """The decomposition file of GCG and SCIP. Reads and writes."""

    name = "dec"
    suffixes = (".dec",)

    def recognises(self, source: Source) -> bool:
        return starts(source, r"(?:PRESOLVED|NBLOCKS|CONSDEFAULTMASTER|INCOMPLETE)\s", "\\")

    def read_result(self, source: Source, matrix: Matrix) -> Result:
        from .dec_reader import read_dec

        return Result(Status.FEASIBLE, read_dec(source, matrix))

    def write(self, result: Result, path: Path) -> Output:
        from .dec_writer import write_dec

        return output(path, *write_dec(found_in(result), path))


class Block(Format):
    """DIP's block file. Reads and writes."""

    name = "block"
    suffixes = (".block",)

    def recognises(self, source: Source) -> bool:
        return starts(source, r"\d++[ \t]++\S")

    def read_result(self, source: Source, matrix: Matrix) -> Result:
        from .dip_reader import read_block

        return Result(Status.FEASIBLE, read_block(source, matrix))

    def write(self, result: Result, path: Path) -> Output:
        from .dip_writer import write_block

        return output(path, *write_block(found_in(result)))


class Annotations(Format):
    """CPLEX's Benders annotations. Writes the bordered-columns form."""

    name = "ann"
    suffixes = (".ann",)

    def write(self, result: Result, path: Path) -> Output:
        from .ann_writer import write_annotations

        return output(path, *write_annotations(found_in(result)))


class Csv(Format):
    """A table for spreadsheets. Writes the name and block of each row and column."""

    name = "csv"
    suffixes = (".csv",)

    def write(self, result: Result, path: Path) -> Output:
        from .csv_writer import write_table

        return output(path, *write_table(found_in(result)))


ALL = (Json, Dec, Block, Annotations, Csv)
