"""The formats. Each loads its reader or writer on first use, since every run loads this file."""

from __future__ import annotations

import json
import re
import sys
from collections.abc import Iterable
from pathlib import Path

from decomp_framework import (
    Decomposition,
    Format,
    InputError,
    Matrix,
    Output,
    Result,
    Source,
    Status,
)


def _starts(source: Source, pattern: str, comment: str = "") -> bool:
    """Whether the text starts with a pattern, after blank lines and comment lines."""
    skipped = rf"(?:\s++|{re.escape(comment)}.*+)*+" if comment else r"\s*+"
    return bool(re.match(skipped + pattern, source.head, re.IGNORECASE))


def _output(path: Path, content: bytes | dict[Path, bytes], notes: Iterable[str]) -> Output:
    files = content if isinstance(content, dict) else {path: content}
    return Output(files, tuple(f"{path} {note}." for note in notes))


def _found(result: Result) -> Decomposition:
    assert result.decomposition  # the kernel skips these writers otherwise
    return result.decomposition


def _is_instance(live: object, module: str, *names: str) -> bool:
    """`isinstance` without an import: a module that is not loaded has no instances."""
    loaded = sys.modules.get(module)
    return bool(loaded) and isinstance(live, tuple(getattr(loaded, name) for name in names))


def _permuted(result: Result) -> Matrix:
    from .model_text import permuted

    return permuted(_found(result))


class Mps(Format):
    """MPS, fixed or free. Reads a model, and writes it permuted."""

    name = "mps"
    suffixes = (".mps", ".qps")

    def recognises(self, source: Source) -> bool:
        is_mps = _starts(source, r"(?:NAME|ROWS|OBJSENSE|OBJNAME)\s", "*")
        return is_mps and bool(re.search(r"(?im)^[ \t]*+ROWS\b", source.head))

    def read_matrix(self, source: Source) -> Matrix:
        from .mps_reader import read_mps

        return read_mps(source)

    def write(self, result: Result, path: Path) -> Output:
        return self.write_matrix(_permuted(result), path)

    def write_matrix(self, matrix: Matrix, path: Path) -> Output:
        from .mps_writer import write_mps

        return _output(path, *write_mps(matrix))


class Lp(Format):
    """CPLEX LP and its dialects. Reads a model, and writes it permuted."""

    name = "lp"
    suffixes = (".lp",)

    def recognises(self, source: Source) -> bool:
        return _starts(source, r"(?:m(?:in|ax)(?:imi[sz]e|imum)?[\s:\\]|/\*)", "\\")

    def read_matrix(self, source: Source) -> Matrix:
        from .lp_reader import read_lp

        return read_lp(source)

    def write(self, result: Result, path: Path) -> Output:
        return self.write_matrix(_permuted(result), path)

    def write_matrix(self, matrix: Matrix, path: Path) -> Output:
        from .lp_writer import write_lp

        return _output(path, *write_lp(matrix))


class MatrixMarket(Format):
    """Matrix Market. Reads a matrix, and writes it permuted."""

    name = "mtx"
    suffixes = (".mtx", ".mm")

    def recognises(self, source: Source) -> bool:
        return _starts(source, "%%?MatrixMarket")

    def read_matrix(self, source: Source) -> Matrix:
        from .matrix_files import read_matrix_market

        return read_matrix_market(source)

    def write(self, result: Result, path: Path) -> Output:
        from .exports import write_matrix_market

        return _output(path, *write_matrix_market(_found(result).matrix, result.decomposition))

    def write_matrix(self, matrix: Matrix, path: Path) -> Output:
        from .exports import write_matrix_market

        return _output(path, *write_matrix_market(matrix))


class HarwellBoeing(Format):
    """Harwell-Boeing and Rutherford-Boeing. Reads an assembled matrix."""

    name = "hb"
    suffixes = (".hb", ".rb", *(f".{a}{b}{c}" for a in "rcpi" for b in "suhzr" for c in "ae"))

    def recognises(self, source: Source) -> bool:
        return _starts(source, r"(?:.*+\n)?(?:\s*+\d++){4,5}\s++[RCPIQ][SUHZR][AE]\s++\d")

    def read_matrix(self, source: Source) -> Matrix:
        from .matrix_files import read_harwell_boeing

        return read_harwell_boeing(source)


class Npz(Format):
    """SciPy's .npz. Reads a sparse matrix."""

    name = "npz"
    suffixes = (".npz",)

    def recognises(self, source: Source) -> bool:
        return source.head.startswith("PK\x03\x04")

    def read_matrix(self, source: Source) -> Matrix:
        from .matrix_files import read_npz

        return read_npz(source)


class Json(Format):
    """decomp's own result, with everything that repeats the run. Reads and writes."""

    name = "json"
    suffixes = (".json",)
    needs_decomposition = False

    def recognises(self, source: Source) -> bool:
        return _starts(source, r"\{")

    def read_result(self, source: Source, matrix: Matrix) -> Result:
        text = source.text
        try:
            data = json.loads(text)
        except json.JSONDecodeError as error:
            raise source.error(error.lineno, f"this is not valid JSON: {error.msg}") from None
        except (RecursionError, ValueError):
            raise source.error(None, "the JSON nests too deeply or has too long a number") from None
        if not isinstance(data, dict):
            raise source.error(None, "this is not a decomp result")
        try:
            result = Result.from_dict(data, matrix)
        except InputError as error:
            raise source.error(None, str(error)) from None
        if found := result.decomposition:
            source.check_shape(found.blocks, found.blocks)
        return result

    def write(self, result: Result, path: Path) -> Output:
        return Output({path: json.dumps(result.to_dict()).encode() + b"\n"})


class Dec(Format):
    """The decomposition file of GCG and SCIP. Reads and writes."""

    name = "dec"
    suffixes = (".dec",)

    def recognises(self, source: Source) -> bool:
        return _starts(source, r"(?:PRESOLVED|NBLOCKS|CONSDEFAULTMASTER|INCOMPLETE)\s", "\\")

    def read_result(self, source: Source, matrix: Matrix) -> Result:
        from .dec import read_dec

        return Result(Status.FEASIBLE, read_dec(source, matrix))

    def write(self, result: Result, path: Path) -> Output:
        from .dec import write_dec

        return _output(path, *write_dec(_found(result), path))


class Block(Format):
    """DIP's block file. Reads and writes."""

    name = "block"
    suffixes = (".block",)

    def recognises(self, source: Source) -> bool:
        return _starts(source, r"\d++[ \t]++\S")

    def read_result(self, source: Source, matrix: Matrix) -> Result:
        from .dip import read_block

        return Result(Status.FEASIBLE, read_block(source, matrix))

    def write(self, result: Result, path: Path) -> Output:
        from .dip import write_block

        return _output(path, *write_block(_found(result)))


class Annotations(Format):
    """CPLEX's Benders annotations. Writes the bordered-columns form."""

    name = "ann"
    suffixes = (".ann",)

    def write(self, result: Result, path: Path) -> Output:
        from .exports import write_annotations

        return _output(path, *write_annotations(_found(result)))


class Csv(Format):
    """A table for spreadsheets. Writes the name and block of each row and column."""

    name = "csv"
    suffixes = (".csv",)

    def write(self, result: Result, path: Path) -> Output:
        from .exports import write_table

        return _output(path, *write_table(_found(result)))


class Pyomo(Format):
    """A Pyomo model or block in memory."""

    name = "pyomo"

    def convert(self, live: object) -> Matrix | None:
        if not _is_instance(live, "pyomo.core.base.block", "BlockData"):
            return None
        from .live import from_pyomo

        return from_pyomo(live)


class Highs(Format):
    """A HiGHS solver, model or LP in memory."""

    name = "highs"

    def convert(self, live: object) -> Matrix | None:
        if not _is_instance(live, "highspy", "Highs", "HighsModel", "HighsLp"):
            return None
        from .live import from_highs

        return from_highs(live)


ALL = (Mps, Lp, MatrixMarket, HarwellBoeing, Npz, Json, Dec, Block, Annotations, Csv, Pyomo, Highs)
