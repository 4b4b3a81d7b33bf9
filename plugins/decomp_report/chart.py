"""The bound of each candidate, round by round, as an SVG element."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from .grid import COLOURS
from .markup import number

Points = Sequence[tuple[float, float]]
"""Rounds, and the bound after each."""

_WIDTH, _HEIGHT = 400, 190
_RIGHT, _TOP, _BOTTOM = 16, 8, 36
# The room for each character of a bound, in the larger type of a narrow page.
_DIGIT_WIDTH = 10
_MARGIN = 0.1
_TICKS = 5
# The rest of Okabe and Ito's palette, without its yellow.
_RIVALS = ("#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#1c2228")
_REST = "#9aa4ad"


def colour_of(place: int) -> str:
    """The colour of a candidate's curve; the chosen one is at place 0."""
    return (COLOURS["block"], *_RIVALS, _REST)[min(place, len(_RIVALS) + 1)]


def chart(curves: Sequence[Points], levels: Mapping[str, float]) -> str:
    """A curve for each candidate that has points, and a dashed line for each named level."""
    if not any(curves):
        return ""
    # Early bounds may lie far beyond the LP's, and would flatten all that matters.
    shown = [*levels.values(), *(curve[-1][1] for curve in curves if curve)]
    if not levels:
        shown += [bound for curve in curves for _, bound in curve]
    # A difference in the last digits is the solver's noise.
    span = max(max(shown) - min(shown), 1e-5 * max(1, *map(abs, shown)))
    low = (min(shown) + max(shown)) / 2 - (0.5 + _MARGIN) * span
    high = low + (1 + 2 * _MARGIN) * span
    last = max(_TICKS, *(at for curve in curves for at, _ in curve))

    def x(at: float) -> str:
        return f"{_WIDTH * at / last:.1f}"

    def y(bound: float) -> str:
        return f"{_HEIGHT * (high - min(max(bound, low), high)) / (high - low):.1f}"

    parts = [f'<rect class="frame" width="{_WIDTH}" height="{_HEIGHT}"/>']
    labels = {tick: number(tick, 9) for tick in _ticks(low, high)}
    for tick, text in labels.items():
        parts += [
            f'<path class="grid" d="M0 {y(tick)}H{_WIDTH}"/>',
            f'<text x="-6" y="{y(tick)}" dy="4" text-anchor="end">{text}</text>',
        ]
    below = f'y="{_HEIGHT}" text-anchor="middle"'
    parts += [f'<text x="{x(at)}" dy="15" {below}>{number(at)}</text>' for at in _ticks(0, last)]
    parts.append(f'<text x="{_WIDTH // 2}" dy="31" {below}>round</text>')
    for place, curve in reversed(list(enumerate(curves))):
        if curve:
            (start, first), (end, final) = curve[0], curve[-1]
            steps = "".join(f"H{x(at)}V{y(bound)}" for at, bound in curve[1:])
            ink, path = colour_of(place), f"M{x(start)} {y(first)}{steps}"
            parts += [
                f'<path class="curve" data-place="{place}" stroke="{ink}" d="{path}"/>',
                f'<circle cx="{x(end)}" cy="{y(final)}" r="3" fill="{ink}"/>',
            ]
    # The labels stand apart, as two levels may coincide.
    for place, (name, level) in enumerate(levels.items()):
        where = f'x="{_WIDTH * (1 - place / 3) - 6:.0f}" y="{y(level)}" dy="-4" text-anchor="end"'
        parts += [
            f'<path class="level" d="M0 {y(level)}H{_WIDTH}"/>',
            f"<text {where}>{name}</text>",
        ]
    left = _DIGIT_WIDTH * (1 + max(map(len, labels.values()), default=0))
    box = f"{-left} {-_TOP} {left + _WIDTH + _RIGHT} {_TOP + _HEIGHT + _BOTTOM}"
    label = "The bound of each candidate, round by round"
    return (
        f'<svg id="progress" viewBox="{box}" role="img" aria-label="{label}">{"".join(parts)}</svg>'
    )


def _ticks(low: float, high: float) -> list[float]:
    """A few round numbers in a range."""
    least = (high - low) / _TICKS
    unit = 10.0 ** math.floor(math.log10(least))
    step = next(unit * factor for factor in (1, 2, 5, 10) if unit * factor >= least)
    return [step * count for count in range(math.ceil(low / step), math.floor(high / step) + 1)]
