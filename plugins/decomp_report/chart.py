"""The bound of each candidate, round by round, as an SVG element."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from decomp_toolkit.pages import Chart, Points

from .grid import COLOURS

_FEWEST_ROUNDS = 5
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
    axes = Chart(max(_FEWEST_ROUNDS, *(at for curve in curves for at, _ in curve)), shown)
    parts = []
    for place, curve in reversed(list(enumerate(curves))):
        if curve:
            ink, path, (end, final) = colour_of(place), axes.steps(curve), curve[-1]
            parts += [
                f'<path class="curve" data-place="{place}" stroke="{ink}" d="{path}"/>',
                f'<circle cx="{axes.x(end)}" cy="{axes.y(final)}" r="3" fill="{ink}"/>',
            ]
    # The labels stand apart, as two levels may coincide.
    for place, (name, level) in enumerate(levels.items()):
        x, y = axes.WIDTH * (1 - place / 3) - 6, axes.y(level)
        parts.append(f'<path class="level" d="M0 {y}H{axes.WIDTH}"/>')
        parts.append(f'<text x="{x:.0f}" y="{y}" dy="-4" text-anchor="end">{name}</text>')
    return axes.svg(parts, "round", "The bound of each candidate, round by round")
