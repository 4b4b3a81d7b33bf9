"""The page's two SVG figures."""

from __future__ import annotations

import numpy as np

from decomp_framework import Decomposition
from decomp_toolkit.pages import Chart, Points, count_cells, number

from ...findings import Findings

_CELLS = 160
_OUTLIER = 4
"""Early values that lie over so many typical gaps away would flatten the rest, so are left out."""
_MOST_DOTS = 100
_KEYS = {"solution": "the best solution (solid)", "bound": "the bound (dashed)"}


def blocks_drawing(found: Decomposition | None) -> str:
    if found is None or not found.matrix.nonzeros:
        return ""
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
    """Nothing unless there are two different values to compare."""
    series = {
        kind: points
        for kind, key in (("solution", "objective"), ("bound", "bound"))
        if (points := _changes(answer, key))
    }
    if len({number(value) for points in series.values() for _, value in points}) < 2:
        return ""
    last = max(answer.seconds, answer.history[-1]["seconds"], 1e-3)
    chart = Chart(last, _range([[value for _, value in points] for points in series.values()]))
    parts, caption = [], " and ".join(_KEYS[kind] for kind in series).capitalize() + "."
    if len(series) == len(_KEYS):
        caption += " The optimum lies between them."
    for kind, points in series.items():
        parts.append(f'<path class="{kind}" d="{chart.steps(points)}H{chart.WIDTH}"/>')
        shown = [(at, value) for at, value in points if chart.shows(value)]
        # A value that was found at the very end has no length as a line.
        for at, value in shown[-_MOST_DOTS:] if kind == "solution" else shown[-1:]:
            parts.append(
                f'<circle class="{kind}" cx="{chart.x(at)}" cy="{chart.y(value)}" r="3.5"/>'
            )
        if not chart.shows(first := points[0][1]):
            caption += f" The {kind} starts beyond the chart, at {number(first, 10)}."
    svg = chart.svg(parts, "seconds", "The solution and the bound over time")
    return f"<figure>{svg}<figcaption>{caption}</figcaption></figure>"


def _changes(answer: Findings, key: str) -> Points:
    points: list[tuple[float, float]] = []
    for step in answer.history:
        if step[key] is not None and (not points or step[key] != points[-1][1]):
            points.append((step["seconds"], step[key]))
    return points


def _range(series: list[list[float]]) -> tuple[float, float]:
    values, last = np.concatenate(series), [each[-1] for each in series]
    distances = abs(values - np.mean(last))
    typical = float(np.median(distances[distances > 0]))
    reach = _OUTLIER * max(typical, max(last) - min(last))
    kept = values[(values >= min(last) - reach) & (values <= max(last) + reach)]
    return kept.min(), kept.max()
