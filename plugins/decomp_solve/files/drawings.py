"""The page's two SVG figures."""

from __future__ import annotations

import numpy as np

from decomp_framework import Decomposition
from decomp_toolkit.pages import Chart, count_cells

from ..findings import Findings

_CELLS = 160
_OUTLIER = 4
"""Early values that lie over so many typical gaps away run along the chart's edge."""


def blocks_drawing(found: Decomposition) -> str:
    counts = count_cells(found, _CELLS, permuted=True)
    _, height, width = counts.shape
    paths = []
    for kind, layer in zip(("block", "border"), counts, strict=True):
        squares = "".join(f"M{x} {y}h1v1h-1z" for y, x in np.argwhere(layer).tolist())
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
    shown = _range([[value for _, value in points] for points in series.values() if points])
    chart = Chart(max(answer.seconds, 1e-3), shown)
    curves = [
        f'<path class="{name}" d="{chart.steps(points)}H{chart.WIDTH}"/>'
        for name, points in series.items()
        if points
    ]
    caption = "The best solution (solid) and the bound (dashed). The optimum lies between them."
    svg = chart.svg(curves, "seconds", "Both bounds over time")
    return f"<figure>{svg}<figcaption>{caption}</figcaption></figure>"


def _range(series: list[list[float]]) -> tuple[float, float]:
    values, last = np.concatenate(series), [each[-1] for each in series]
    reach = _OUTLIER * max(float(np.median(abs(values - np.mean(last)))), max(last) - min(last))
    return max(values.min(), min(last) - reach), min(values.max(), max(last) + reach)
