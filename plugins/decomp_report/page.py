"""The HTML report: one file that holds its style, its script and the packed matrix."""

from __future__ import annotations

import base64
import gzip
import hashlib
import json
import shlex
from collections.abc import Sequence
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from decomp_framework import Decomposition, Result
from decomp_toolkit.names import name_families

from .grid import COLOURS, cell_starts, count_cells, shape_of
from .markup import plain, prose
from .verdict import verdict_of, verdict_section

# Beyond this many nonzeros and lines the page holds a grid of cells, which bounds its size.
_MOST_EXACT = 500_000
_CELLS = 2000
_LISTED_FAMILIES = 20


def render(result: Result) -> str:
    """The page. Text from the model reaches it only escaped, or as the script's data."""
    assert result.decomposition
    style, script = _asset("page.css"), _asset("matrix.js") + _asset("page.js")
    style += ":root{" + ";".join(f"--{part}:{colour}" for part, colour in COLOURS.items()) + "}"
    packed = gzip.compress(json.dumps(_data(result), separators=(",", ":")).encode(), 6, mtime=0)
    texts = {
        "name": result.decomposition.matrix.name,
        "shape": shape_of(result.decomposition),
        "status": _status(result),
        "command": _command(result),
    }
    return Template(_asset("page.html")).substitute(
        {key: plain(text) for key, text in texts.items()},
        message=prose(result.message.replace(verdict_of(result), "").strip()),
        verdict=verdict_section(result),
        style=style,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data=base64.b64encode(packed).decode(),
    )


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _status(result: Result) -> str:
    facts = [str(result.status)]
    if result.problem:
        facts.append(f"{result.problem.form} form")
    if result.lower_bound:
        facts.append(f"lower bound on the border {result.lower_bound:,}")
    if result.stopped:
        facts.append(f"stopped early ({result.stopped})")
    return " · ".join(facts)


def _command(result: Result) -> str:
    if not result.settings:
        return ""
    source = result.source or "FILE"
    if source.startswith("-") and source != "-":
        source = f"./{source}"
    return shlex.join(["decomp", "run", source, *result.settings.arguments()])


def _data(result: Result) -> dict[str, Any]:
    found = result.decomposition
    assert found
    matrix = found.matrix
    exact = matrix.nonzeros + sum(matrix.shape) <= _MOST_EXACT
    views = []
    for decomposition in (found, *result.alternatives):
        view = {
            "heights": decomposition.rows_per_block.tolist(),
            "widths": decomposition.columns_per_block.tolist(),
            "measures": result.scores(decomposition),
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
    matrix = decomposition.matrix
    filled = count_cells(decomposition, _CELLS, permuted=permuted).any(axis=0)
    sides = []
    for names, order, cells in (
        (matrix.row_names, decomposition.row_permutation, filled.shape[0]),
        (matrix.column_names, decomposition.column_permutation, filled.shape[1]),
    ):
        lines = order if permuted else np.arange(len(order))
        starts = cell_starts(len(order), cells)
        spans = zip(lines[starts[:-1]].tolist(), lines[starts[1:] - 1].tolist(), strict=True)
        sides.append([names[a] if a == b else f"{names[a]} … {names[b]}" for a, b in spans])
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
