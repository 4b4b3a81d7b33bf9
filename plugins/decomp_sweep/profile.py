"""Performance profiles (Dolan and Moré, 2002): how often a setting is near the best one."""

import io
import warnings
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from decomp_framework import InputError
from decomp_framework.toolkit.errors import unknown_name
from decomp_framework.toolkit.files import write_whole

from .summary import Variant
from .table import MEASURES, Row

_SUFFIXES = (".png", ".svg", ".pdf")
# Added to a cost, so that a border of 0 and a time below the clock's tick have ratios.
_SHIFTS = {"border_size": 1.0, "seconds": 0.01}
_COLUMNS = (*_SHIFTS, "score", *MEASURES)
_DASHES = ("-", "--", "-.", ":")
_COLOURS = 10


def check_profile(path: Path, column: str) -> None:
    if column not in _COLUMNS:
        raise unknown_name("--profile-of column", column, _COLUMNS)
    if path.suffix.lower() not in _SUFFIXES:
        raise unknown_name("profile suffix", path.suffix, _SUFFIXES)
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: it must be a file in an existing folder.")


def ratios(variants: list[Variant], column: str) -> NDArray[np.float64]:
    """Each variant's cost in each case, over the lowest there; infinite for a failure."""

    def cost(row: Row) -> float:
        if not row["border_size"]:
            return np.inf
        value = float(row[column] or 0)
        return value + _SHIFTS[column] if column in _SHIFTS else 1 / value if value else np.inf

    cases = list(variants[0].rows)
    costs = np.array([[cost(variant.rows[case]) for case in cases] for variant in variants])
    best = costs.min(axis=0)
    return np.array(costs / np.where(np.isfinite(best), best, 1))


def draw_profile(variants: list[Variant], path: Path, column: str) -> None:
    from matplotlib import style, ticker
    from matplotlib.figure import Figure

    factors = np.sort(ratios(variants, column), axis=1)
    end = max(factors[np.isfinite(factors)].max(initial=1) ** 1.05, 1.01)
    stream = io.BytesIO()
    with style.context(["default", {"text.parse_math": False}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(6.5, 4.5))
        axes = figure.add_subplot()
        for index, (variant, own) in enumerate(zip(variants, factors, strict=True)):
            steps = np.unique([1, *own[np.isfinite(own)], end])
            shares = np.searchsorted(own, steps, side="right") / len(own)
            dashes = _DASHES[(index + index // _COLOURS) % len(_DASHES)]
            axes.step(steps, shares, where="post", linestyle=dashes, label=variant.label)
        axes.set(xscale="log", xlim=(1, end), ylim=(0, 1.02))
        axes.set_xlabel(f"{column} within this factor of the best setting's")
        axes.set_ylabel(f"share of the {factors.shape[1]:,} cases")
        axes.xaxis.set_major_locator(ticker.FixedLocator(np.geomspace(1, end, 6).tolist()))
        axes.xaxis.set_major_formatter("{x:.4g}" if end < 1.1 else "{x:.3g}")
        axes.minorticks_off()
        axes.grid(alpha=0.3)
        axes.legend(loc="upper left", bbox_to_anchor=(1.02, 1), frameon=False, fontsize=8)
        figure.savefig(stream, format=path.suffix[1:].lower(), dpi=120, bbox_inches="tight")
    write_whole({path: stream.getvalue()})
