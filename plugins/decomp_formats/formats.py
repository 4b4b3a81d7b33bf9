"""The formats. Each loads its reader or writer on first use."""

import io
import json
from array import array
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from decomp_framework import Format, InputError, Matrix, Model, Output, Result, Source


class Json(Format):
    """decomp's own result, with everything that repeats the run."""

    name = "json"
    suffixes = (".json",)
    needs_decomposition = False

    def read_result(self, source: Source, matrix: Matrix) -> Result:
        return Result.from_dict(json.loads(source.data), matrix)

    def write(self, result: Result, path: Path) -> Output:
        return Output({path: json.dumps(result.to_dict()).encode() + b"\n"})


class MatrixMarket(Format):
    """Matrix Market."""

    name = "mtx"
    suffixes = (".mtx",)

    def read_matrix(self, source: Source) -> Matrix:
        from scipy.io import mmread

        return Matrix(mmread(io.BytesIO(source.data)), name=source.stem)


class Mps(Format):
    """MPS, fixed or free."""

    name = "mps"
    suffixes = (".mps",)

    def read_matrix(self, source: Source) -> Matrix:
        try:
            return _read_mps(source, fixed=False)
        except (KeyError, ValueError, IndexError):
            try:
                return _read_mps(source, fixed=True)
            except (KeyError, ValueError, IndexError) as error:
                raise InputError(f"{source.name} is not valid MPS: {error}.") from None


def _read_mps(source: Source, fixed: bool) -> Matrix:
    rows: dict[str, int] = {}
    columns: dict[str, int] = {}
    kinds, integer, at_row, at_column, values = [], [], array("i"), array("i"), array("d")
    sides: dict[str, dict[int, float]] = {"RHS": {}, "RANGES": {}}
    bounds = []
    section, marked, maximize = "", False, False
    for line in io.TextIOWrapper(io.BytesIO(source.data), "latin-1"):
        if line[0] == "*" or not (words := line.split()):
            continue
        if not line[0].isspace():
            section = words[0]
            if section == "ENDATA":
                break
            maximize |= section == "OBJSENSE" and "MAX" in line
            continue
        if fixed:
            cuts = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
            words = [word for a, b in cuts if (word := line[a:b].strip())]
        if section == "COLUMNS":
            if words[1] == "'MARKER'":
                marked = words[2] == "'INTORG'"
                continue
            column = columns.setdefault(words[0], len(columns))
            if column == len(integer):
                integer.append(marked)
            for at in range(1, len(words), 2):
                at_row.append(rows[words[at]])
                at_column.append(column)
                values.append(float(words[at + 1]))
        elif section in ("ROWS", "LAZYCONS", "USERCUTS"):
            (kind, name) = words
            rows[name] = len(kinds)
            kinds.append(kind)
        elif section in sides:
            for at in range(len(words) % 2, len(words), 2):
                sides[section][rows[words[at]]] = float(words[at + 1])
        elif section == "BOUNDS":
            if words[0] in ("FR", "MI", "PL", "BV"):
                bounds.append((words[0], columns[words[min(2, len(words) - 1)]], 0.0))
            else:
                bounds.append((words[0], columns[words[-2]], float(words[-1])))
        elif section == "OBJSENSE":
            maximize = "MAX" in line
    kind_of = np.array(kinds)
    full = sp.csr_array((values, (at_row, at_column)), shape=(len(kinds), len(columns)))
    rhs = np.zeros(len(kinds))
    rhs[list(sides["RHS"])] = list(sides["RHS"].values())
    lower, upper = np.where(kind_of == "L", -np.inf, rhs), np.where(kind_of == "G", np.inf, rhs)
    for row, span in sides["RANGES"].items():
        if kinds[row] == "L" or (kinds[row] == "E" and span < 0):
            lower[row] = rhs[row] - abs(span)
        else:
            upper[row] = rhs[row] + abs(span)
    least, most, whole = np.zeros(len(columns)), np.full(len(columns), np.inf), np.array(integer)
    most[np.setdiff1d(np.flatnonzero(whole), [column for _, column, _ in bounds])] = 1
    for kind, column, value in bounds:
        if kind in ("LO", "FX", "LI", "MI", "FR", "BV"):
            least[column] = -np.inf if kind in ("MI", "FR") else value
        if kind in ("UP", "FX", "UI", "PL", "FR", "BV"):
            most[column] = {"PL": np.inf, "FR": np.inf, "BV": 1}.get(kind, value)
        if kind in ("BV", "LI", "UI"):
            whole[column] = True
    keep, free = kind_of != "N", np.flatnonzero(kind_of == "N")[:1]
    costs = full[free].sum(axis=0)
    offset = -float(rhs[free].sum())
    model = Model(costs, lower[keep], upper[keep], least, most, whole, offset, maximize)
    names = [name for name, row in rows.items() if keep[row]]
    return Matrix(
        full[keep], name=source.stem, row_names=names, column_names=list(columns), model=model
    )
