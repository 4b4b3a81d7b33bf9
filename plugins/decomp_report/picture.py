"""The before-and-after picture, drawn with Matplotlib."""

from __future__ import annotations

import io
import warnings
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb, to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from decomp_framework import Decomposition
from decomp_framework.toolkit.text import counted, printable
from decomp_toolkit.pages import count_cells

from .grid import COLOURS, border_cells, shape_of

_DPI = 120
_PANEL_INCHES = 4.0
_CELLS = 240  # two pixels each, so that a lone nonzero stays visible
_MOST_SQUARES = 2000
_MOST_NAMES = 24
_MOST_OUTLINES = 120
_FAINTEST = 0.4
_THINNEST = 0.02  # of the panel
_FEW_LINES = _CELLS // 10
# Above the frame, which would hide a first or last line.
_CELL_IMAGE: dict[str, Any] = {"aspect": "auto", "interpolation": "none", "zorder": 2.6}
_STYLE = {"font.size": 9, "text.parse_math": False, "svg.hashsalt": "decomp"}


def draw(decomposition: Decomposition, kind: str) -> bytes:
    """The picture as the bytes of a "png" or "svg" file."""
    stream = io.BytesIO()
    metadata = {"Date": None, "Creator": None} if kind == "svg" else {"Software": None}
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        _figure(decomposition).savefig(
            stream, format=kind, dpi=_DPI, metadata=metadata, bbox_inches="tight", pad_inches=0.15
        )
    return stream.getvalue()


def _figure(decomposition: Decomposition) -> Figure:
    matrix = decomposition.matrix
    figure = Figure(figsize=(2.25 * _PANEL_INCHES, _PANEL_INCHES), dpi=_DPI)
    before = figure.add_axes((0, 0, 1 / 2.25, 1))
    after = figure.add_axes((1.25 / 2.25, 0, 1 / 2.25, 1))
    title = f"{_short(matrix.name, 50)}: {shape_of(decomposition)}"
    figure.text(0.5, 1.11, title, ha="center", size=12, weight="bold")
    before.set_title("Before")
    after.set_title(f"After: {counted(decomposition.blocks, 'block')}")
    _mark_regions(after, decomposition)
    for axes, permuted in ((before, False), (after, True)):
        _mark_nonzeros(axes, decomposition, permuted)
        _label_lines(axes, decomposition, permuted)
    widened = _widen_thin_borders(after, decomposition)
    rows, columns = len(decomposition.border_rows), len(decomposition.border_columns)
    keys = {
        "block": "blocks",
        "border": f"border: {counted(rows, 'row')}, {counted(columns, 'column')}"
        + " (drawn wider)" * widened,
    }
    handles = [Patch(color=COLOURS[part], label=label) for part, label in keys.items()]
    below = after.get_tightbbox()
    assert below
    anchor = (0.5, below.y0 / figure.bbox.height - 0.01)
    figure.legend(
        handles=handles, loc="upper center", bbox_to_anchor=anchor, ncols=2, frameon=False
    )
    return figure


def _boxes(left: Any, top: Any, right: Any, bottom: Any, **style: Any) -> PolyCollection:
    corners = np.array([[left, top], [right, top], [right, bottom], [left, bottom]])
    return PolyCollection(list(corners.transpose(2, 0, 1)), **style)


def _mark_regions(axes: Axes, decomposition: Decomposition) -> None:
    """Grounds and outlines tell blocks from border without the help of colour."""
    rows, columns = decomposition.matrix.shape
    y = np.r_[0, decomposition.rows_per_block.cumsum()]
    x = np.r_[0, decomposition.columns_per_block.cumsum()]
    border = [0, x[-1]], [y[-1], 0], [columns, columns], [rows, y[-1]]
    axes.add_collection(_boxes(*border, facecolor=COLOURS["border_ground"], zorder=0))
    seen = np.flatnonzero((np.diff(y) * _CELLS >= rows) | (np.diff(x) * _CELLS >= columns))
    blocks = x[seen], y[seen], x[seen + 1], y[seen + 1]
    axes.add_collection(_boxes(*blocks, facecolor=COLOURS["block_ground"], zorder=0))
    if len(seen) <= _MOST_OUTLINES:
        outline = {"facecolor": "none", "edgecolor": COLOURS["block"], "linewidth": 0.6}
        axes.add_collection(_boxes(*blocks, **outline, zorder=3))
    dashes: dict[str, Any] = {"color": COLOURS["border"], "lw": 0.9, "ls": "--", "zorder": 4}
    if y[-1] < rows:
        axes.axhline(y[-1], **dashes)
    if x[-1] < columns:
        axes.axvline(x[-1], **dashes)


def _mark_nonzeros(axes: Axes, decomposition: Decomposition, permuted: bool) -> None:
    matrix = decomposition.matrix
    counts = count_cells(decomposition, _CELLS, permuted=permuted)
    if counts.shape[1:] == matrix.shape and matrix.nonzeros <= _MOST_SQUARES:
        gap = 0.1 if max(matrix.shape) <= _CELLS / 4 else 0.0
        for layer, part in zip(counts, ("block", "border"), strict=True):
            y, x = np.nonzero(layer)
            corners = x + gap, y + gap, x + 1 - gap, y + 1 - gap
            axes.add_collection(_boxes(*corners, facecolor=COLOURS[part], zorder=2))
    else:
        extent = (0, matrix.columns, matrix.rows, 0)
        shades = _shades(counts)
        if decomposition.border_size <= _FEW_LINES:
            # A lone border line is outnumbered in every cell that it crosses.
            shades[counts[1] > 0] = to_rgba(COLOURS["border"])
        axes.imshow(shades, extent=extent, **_CELL_IMAGE)
    axes.set(xlim=(0, matrix.columns), ylim=(matrix.rows, 0))


def _widen_thin_borders(axes: Axes, decomposition: Decomposition) -> bool:
    """Redraw a border that is too thin to see as a band that reaches beyond the matrix."""
    matrix = decomposition.matrix
    borders = decomposition.border_rows, decomposition.border_columns
    ends = [float(lines) for lines in matrix.shape]
    for side in (0, 1):
        lines, border = matrix.shape[side], borders[side]
        if not 0 < len(border) < _THINNEST * lines:
            continue
        start = lines - len(border)
        ends[side] = start + _THINNEST * lines
        filled = border_cells(decomposition, side, _CELLS)[None, :, None]
        band = np.where(filled, to_rgb(COLOURS["border"]), to_rgb(COLOURS["border_ground"]))
        if side == 0:
            axes.imshow(band, extent=(0, matrix.columns, ends[0], start), **_CELL_IMAGE)
        else:
            extent = start, ends[1], matrix.rows, 0
            axes.imshow(band.swapaxes(0, 1), extent=extent, **_CELL_IMAGE)
    if ends[0] > matrix.rows and ends[1] > matrix.columns:
        part = "border" if matrix.csr[borders[0]][:, borders[1]].nnz else "border_ground"
        corner = matrix.columns - len(borders[1]), ends[1], ends[0], matrix.rows - len(borders[0])
        axes.imshow([[to_rgb(COLOURS[part])]], extent=corner, **_CELL_IMAGE)
    axes.set(xlim=(0, ends[1]), ylim=(ends[0], 0))
    return tuple(ends) != matrix.shape


def _shades(counts: NDArray[np.intp]) -> NDArray[np.float64]:
    """Each cell in the colour of most of its nonzeros, the stronger the more it has."""
    total = counts.sum(axis=0)
    full = np.quantile(total[total > 0], 0.9) if total.any() else 1
    strength = np.minimum(np.log1p(total) / np.log1p(full), 1) ** 2
    opacity = np.where(total > 0, _FAINTEST + (1 - _FAINTEST) * strength, 0)
    palette = np.array([to_rgb(COLOURS["block"]), to_rgb(COLOURS["border"])])
    return np.dstack([palette[counts.argmax(axis=0)], opacity])


def _label_lines(axes: Axes, decomposition: Decomposition, permuted: bool) -> None:
    matrix = decomposition.matrix
    axes.spines[:].set_color("#999999")
    axes.tick_params(color="#999999", labelsize=8)
    if max(matrix.shape) > _MOST_NAMES:
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(4, integer=True))
            axis.set_major_formatter("{x:,.0f}")
        return
    for axis, names, order in (
        (axes.yaxis, matrix.row_names, decomposition.row_permutation),
        (axes.xaxis, matrix.column_names, decomposition.column_permutation),
    ):
        labels = [_short(names[line], 12) for line in (order if permuted else sorted(order))]
        axis.set_ticks(np.arange(len(order)) + 0.5, labels)
    axes.tick_params(length=0)
    axes.tick_params(axis="x", labelrotation=90)


def _short(text: str, most: int) -> str:
    return printable(text if len(text) <= most else text[: most - 1] + "…")
