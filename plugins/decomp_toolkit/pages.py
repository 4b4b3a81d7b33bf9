"""What the HTML pages share. Whatever comes from a model or a plugin is escaped here."""

from __future__ import annotations

import base64
import gzip
import hashlib
import html
import inspect
import json
import math
import re
from collections.abc import Sequence
from importlib.resources import files
from itertools import pairwise
from numbers import Real
from string import Template

import numpy as np
from numpy.typing import NDArray

from decomp_framework import BORDER, Decomposition
from decomp_framework.toolkit.text import printable

Points = Sequence[tuple[float, float]]

_QUOTED = re.compile(r"`([^`]+)`")
_RIGHT, _TOP, _BOTTOM = 16, 8, 36
_DIGIT_WIDTH = 10
"""The room for each character of a label, in the larger type of a narrow page."""
_MARGIN = 0.1
_TICKS = 5


def filled_page(package: str, scripts: Sequence[str], data: object, **parts: str) -> str:
    """A package's `page.html` with its `page.css`, these scripts, their data, and the parts.

    The data is compressed JSON in Base64, so that no name in it can be taken for markup.
    """
    names = "page.html", "page.css", *scripts
    page, style, *code = (files(package).joinpath(name).read_text("utf-8") for name in names)
    script = files(__package__).joinpath("pages.js").read_text("utf-8") + "".join(code)
    packed = gzip.compress(json.dumps(data, separators=(",", ":")).encode(), 6, mtime=0)
    return Template(page).substitute(
        parts,
        style=style,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data=base64.b64encode(packed).decode(),
    )


def plain(text: object) -> str:
    """Anything as text."""
    return html.escape(printable(str(text)))


def prose(text: object) -> str:
    """A message, with the names that it quotes in backticks set as code."""
    return _QUOTED.sub(r"<code>\1</code>", plain(str(text).replace("\n", " ")))


def summary(component: object) -> str:
    """The first paragraph of a component's docstring."""
    return prose(inspect.cleandoc(component.__doc__ or "").partition("\n\n")[0])


def finite(value: object) -> float | None:
    """The value if it is a finite number."""
    return float(value) if isinstance(value, Real) and math.isfinite(value) else None


def number(value: object, digits: int = 8) -> str:
    """A number for people, or a dash."""
    if not isinstance(value, Real) or math.isnan(value):
        return "—"
    return f"{float(value) + 0.0:,.{digits}g}".replace("inf", "∞")


def percent(share: object) -> str:
    """A share for people, or a dash."""
    value = finite(share)
    return number(None) if value is None else f"{value:.1%}"


def count_cells(decomposition: Decomposition, most: int, *, permuted: bool) -> NDArray[np.intp]:
    """The nonzeros of each cell in two layers, blocks and border, of at most `most` × `most`."""
    matrix = decomposition.matrix
    height, width = min(matrix.rows, most), min(matrix.columns, most)
    y, x = np.arange(matrix.rows, dtype=np.int64), np.arange(matrix.columns, dtype=np.int64)
    if permuted:
        y, x = (
            np.argsort(decomposition.row_permutation),
            np.argsort(decomposition.column_permutation),
        )
    rows, columns = matrix.entries()
    cells = (y * height // matrix.rows * width).astype(np.int32)[rows]
    cells += (x * width // matrix.columns).astype(np.int32)[columns]
    linking = (decomposition.row_blocks == BORDER)[rows]
    linking |= (decomposition.column_blocks == BORDER)[columns]
    cells[linking] += height * width
    return np.bincount(cells, minlength=2 * height * width).reshape(2, height, width)


class Chart:
    """An SVG chart from 0 to `last` across, and as high as the values that it must show."""

    WIDTH, HEIGHT = 400, 190

    def __init__(self, last: float, shown: Sequence[float]) -> None:
        # A difference in the last digits is the solver's noise.
        span = max(max(shown) - min(shown), 1e-5 * max(1, *map(abs, shown)))
        self.last, self.low = last, (min(shown) + max(shown)) / 2 - (0.5 + _MARGIN) * span
        self.high = self.low + (1 + 2 * _MARGIN) * span

    def x(self, at: float) -> str:
        """The place across."""
        return f"{self.WIDTH * at / self.last:.1f}"

    def y(self, value: float) -> str:
        """The place down."""
        share = (self.high - value) / (self.high - self.low)
        return f"{self.HEIGHT * min(max(share, 0), 1):.1f}"

    def shows(self, value: float) -> bool:
        """Whether the value lies within the frame."""
        return self.low <= value <= self.high

    def steps(self, points: Points) -> str:
        """The path of a value that holds until the next. Beyond the frame it is not drawn."""
        path = f"M{self.x(points[0][0])} {self.y(points[0][1])}"
        for (_, before), (at, value) in pairwise(points):
            x = self.x(at)
            path += f"H{x}" if self.shows(before) else f"M{x} {self.y(before)}"
            path += f"V{self.y(value)}"
        return path

    def svg(self, curves: Sequence[str], unit: str, label: str) -> str:
        """The curves on their axes."""
        parts = [f'<rect class="frame" width="{self.WIDTH}" height="{self.HEIGHT}"/>']
        labels = {self.y(tick): number(tick, 9) for tick in _ticks(self.low, self.high)}
        for y, text in labels.items():
            parts.append(f'<path class="grid" d="M0 {y}H{self.WIDTH}"/>')
            parts.append(f'<text x="-6" y="{y}" dy="4" text-anchor="end">{text}</text>')
        below = f'y="{self.HEIGHT}" text-anchor="middle"'
        for at in _ticks(0, self.last):
            parts.append(f'<text x="{self.x(at)}" dy="15" {below}>{number(at)}</text>')
        parts += [f'<text x="{self.WIDTH // 2}" dy="31" {below}>{unit}</text>', *curves]
        left = _DIGIT_WIDTH * (1 + max(map(len, labels.values()), default=0))
        box = f"{-left} {-_TOP} {left + self.WIDTH + _RIGHT} {_TOP + self.HEIGHT + _BOTTOM}"
        opening = f'<svg id="progress" viewBox="{box}" role="img" aria-label="{label}">'
        return f"{opening}{''.join(parts)}</svg>"


def _ticks(low: float, high: float) -> list[float]:
    """A few round numbers in a range."""
    least = (high - low) / _TICKS
    unit = 10.0 ** math.floor(math.log10(least))
    step = next(unit * factor for factor in (1, 2, 5, 10) if unit * factor >= least)
    return [step * count for count in range(math.ceil(low / step), math.floor(high / step) + 1)]
