"""What the page's script reads: the pattern, and each decomposition's order, blocks and border."""

from __future__ import annotations

import base64
import gzip
import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from decomp_framework import Decomposition
from decomp_toolkit.pages import count_cells
from decomp_toolkit.structure.names import name_families

from .grid import cell_starts

# Beyond this many nonzeros and lines the page holds a grid of cells, which bounds its size.
_MOST_EXACT = 500_000
_CELLS = 2000
_LISTED_FAMILIES = 20


def packed(decompositions: Sequence[Decomposition]) -> str:
    """JSON, compressed and in Base64, so that no name in it can be taken for markup."""
    text = json.dumps(_data(decompositions), separators=(",", ":"))
    return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()


def _data(decompositions: Sequence[Decomposition]) -> dict[str, Any]:
    found = decompositions[0]
    matrix = found.matrix
    exact = matrix.nonzeros + sum(matrix.shape) <= _MOST_EXACT
    views = []
    for decomposition in decompositions:
        view: dict[str, Any] = {
            "heights": decomposition.rows_per_block.tolist(),
            "widths": decomposition.columns_per_block.tolist(),
            "families": _families("rows", matrix.row_names, decomposition.border_rows)
            + _families("columns", matrix.column_names, decomposition.border_columns),
        }
        if exact:
            view["rowOrder"] = _steps(decomposition.row_permutation)
            view["columnOrder"] = _steps(decomposition.column_permutation)
        else:
            view["sheet"] = _coarse_sheet(decomposition, permuted=True)
        views.append(view)
    original = (
        _sheet(matrix.csr, matrix.row_names, matrix.column_names)
        if exact
        else _coarse_sheet(found, permuted=False)
    )
    return {"rows": matrix.rows, "columns": matrix.columns, "original": original, "views": views}


def _steps(values: NDArray[Any]) -> list[int]:
    """Differences, which pack far better than the values."""
    steps: list[int] = np.diff(values, prepend=0).tolist()
    return steps


def _sheet(pattern: sp.csr_array, rows: Sequence[str], columns: Sequence[str]) -> dict[str, Any]:
    return {
        "starts": _steps(pattern.indptr),
        "cells": _steps(pattern.indices),
        "rowNames": list(rows),
        "columnNames": list(columns),
    }


def _coarse_sheet(decomposition: Decomposition, *, permuted: bool) -> dict[str, Any]:
    """A sheet of cells, each named by its first row and column."""
    matrix = decomposition.matrix
    filled = count_cells(decomposition, _CELLS, permuted=permuted).any(axis=0)
    sides = []
    for names, order, cells in (
        (matrix.row_names, decomposition.row_permutation, filled.shape[0]),
        (matrix.column_names, decomposition.column_permutation, filled.shape[1]),
    ):
        lines = order if permuted else np.arange(len(order))
        firsts = lines[cell_starts(len(order), cells)[:-1]]
        sides.append([names[line] for line in firsts.tolist()])
    return _sheet(sp.csr_array(filled), *sides)


def _families(side: str, names: Sequence[str], border: NDArray[np.intp]) -> list[list[Any]]:
    """The largest name families among some border lines, as rows of the page's table."""
    patterns, families = name_families(names[line] for line in border.tolist())
    _, first, sizes = np.unique(families, return_index=True, return_counts=True)
    ranked = np.argsort(-sizes, kind="stable")
    table = [
        [names[border[first[f]]] if sizes[f] == 1 else patterns[f], side, int(sizes[f])]
        for f in ranked[:_LISTED_FAMILIES]
    ]
    if len(rest := ranked[_LISTED_FAMILIES:]):
        table.append([f"({len(rest):,} more)", side, int(sizes[rest].sum())])
    return table
