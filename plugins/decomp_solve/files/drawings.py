"""The page's two SVG figures."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from decomp_framework import BORDER, Decomposition

from ..findings import Findings

_CELLS = 160
_LEFT, _RIGHT, _TOP, _BOTTOM = 90, 470, 15, 265
_OUTLIER = 4
"""Early values that lie over so many typical gaps away run along the chart's edge."""


def blocks_drawing(found: Decomposition) -> str:
    matrix = found.matrix
    height, width = min(matrix.rows, _CELLS), min(matrix.columns, _CELLS)
    rows, columns = matrix.entries()
    y = np.argsort(found.row_permutation)[rows] * height // matrix.rows
    x = np.argsort(found.column_permutation)[columns] * width // matrix.columns
    labels = np.minimum(found.row_blocks[rows], found.column_blocks[columns])
    kinds = {"border": labels == BORDER, "even": (labels >= 0) & (labels % 2 == 0)}
    kinds["odd"] = (labels >= 0) & (labels % 2 == 1)
    paths = []
    for kind, entries in kinds.items():
        cells = np.unique(y[entries] * width + x[entries]).tolist()
        squares = "".join(f"M{cell % width} {cell // width}h1v1h-1z" for cell in cells)
        paths.append(f'<path class="{kind}" d="{squares}"/>')
    caption = "The matrix in its blocks (blue), with the rows and columns that link them (orange)."
    return (
        f'<figure><svg class="blocks" viewBox="0 0 {width} {height}" preserveAspectRatio="none" '
        f'role="img" aria-label="The blocks">{"".join(paths)}</svg>'
        f"<figcaption>{caption}</figcaption></figure>"
    )


def bounds_drawing(answer: Findings) -> str:
    series = {
        name: [(step["seconds"], step[key]) for step in answer.history if step[key] is not None]
        for name, key in (("solution", "objective"), ("bound", "bound"))
    }
    if not any(series.values()):
        return ""
    low, high = _range([[value for _, value in points] for points in series.values() if points])
    seconds = max(answer.seconds, 1e-3)

    def across(time: float) -> float:
        return _LEFT + (_RIGHT - _LEFT) * time / seconds

    def down(value: float) -> float:
        return _BOTTOM - (_BOTTOM - _TOP) * min(max((value - low) / (high - low), 0), 1)

    parts = list(_axes(low, high, seconds))
    for name, points in series.items():
        if points:
            steps = "".join(f"H{across(time):.1f}V{down(value):.1f}" for time, value in points)
            start = f"M{across(points[0][0]):.1f} {down(points[0][1]):.1f}"
            parts.append(f'<path class="{name}" d="{start}{steps}H{_RIGHT}"/>')
    caption = "The best solution (solid) and the bound (dashed). The optimum lies between them."
    return (
        '<figure><svg viewBox="0 0 490 295" role="img" aria-label="Both bounds over time">'
        f"{''.join(parts)}</svg><figcaption>{caption}</figcaption></figure>"
    )


def _range(series: list[list[float]]) -> tuple[float, float]:
    values, last = np.concatenate(series), [each[-1] for each in series]
    reach = _OUTLIER * max(float(np.median(abs(values - np.mean(last)))), max(last) - min(last))
    low, high = max(values.min(), min(last) - reach), min(values.max(), max(last) + reach)
    margin = 0.05 * (high - low) or 0.01 * abs(high) or 1.0
    return low - margin, high + margin


def _axes(low: float, high: float, seconds: float) -> Iterator[str]:
    for share in (0, 0.5, 1):
        x, y = _LEFT + share * (_RIGHT - _LEFT), _BOTTOM - share * (_BOTTOM - _TOP)
        value, time = low + share * (high - low), share * seconds
        yield f'<path class="grid" d="M{_LEFT} {y}H{_RIGHT}"/>'
        yield f'<text x="{_LEFT - 6}" y="{y + 4}" text-anchor="end">{value:.6g}</text>'
        yield f'<text x="{x}" y="{_BOTTOM + 20}" text-anchor="middle">{time:.3g} s</text>'
