"""What the page's script reads: the pattern, and each decomposition's order, blocks and border."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from decomp_framework import Decomposition
from decomp_toolkit.structure.names import name_families

# Beyond this many nonzeros and lines the page holds a grid of cells, which bounds its size.
_MOST_EXACT = 500_000
_CELLS = 2000
_BORDER_CELLS = 200
"""The least that a border gets, so that the lines of a thin one keep their names."""
_LISTED_FAMILIES = 20


def script_data(decompositions: Sequence[Decomposition]) -> dict[str, Any]:
    """The first is the result, and the others are its alternatives."""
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


def _coarse_sheet(found: Decomposition, *, permuted: bool) -> dict[str, Any]:
    """A sheet of cells, each named by its first row and column. None lies across the border."""
    matrix, cells, names, starts = found.matrix, [], [], []
    for lines, all_names, order, border in zip(
        matrix.entries(),
        (matrix.row_names, matrix.column_names),
        (found.row_permutation, found.column_permutation),
        (len(found.border_rows), len(found.border_columns)),
        strict=True,
    ):
        shown = order if permuted else np.arange(len(order))
        firsts = _cell_starts(len(shown), border if permuted else 0)
        cells.append((firsts.searchsorted(np.argsort(shown), side="right") - 1)[lines])
        names.append([all_names[line] for line in shown[firsts].tolist()])
        starts.append(_steps(firsts))
    filled = np.zeros([len(side) for side in names], bool)
    filled[cells[0], cells[1]] = True
    return _sheet(sp.csr_array(filled), *names) | {
        "rowStarts": starts[0],
        "columnStarts": starts[1],
    }


def _cell_starts(lines: int, border: int) -> NDArray[np.int64]:
    """The first position in each cell, where the last lines are the border."""
    inner = lines - border
    border_cells = max(_CELLS * border // lines, _BORDER_CELLS)
    starts = np.append(
        np.linspace(0, inner, max(_CELLS * inner // lines, 1), endpoint=False),
        np.linspace(inner, lines, border_cells, endpoint=False),
    )
    return np.unique(starts[starts < lines].astype(np.int64))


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
