"""The thesis's aggregates: arithmetic and quadratic means, with a failure counted as 0."""

import json
import math
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

from .grid import SETTINGS
from .inputs import Run
from .table import MEASURES, Row, cell


@dataclass
class Variant:
    """One of the settings under comparison, and its row for each case: a file, k and a seed."""

    settings: dict[str, Any]
    rows: dict[tuple[object, ...], Row] = field(default_factory=dict)

    @property
    def label(self) -> str:
        words = (f"{name}={cell(value)}" for name, value in self.settings.items())
        return " ".join(word.removeprefix("options=") for word in words).strip() or "all runs"

    def aggregates(self) -> dict[str, Any]:
        rows = self.rows.values()
        scores = {name: [float(row[name] or 0) for row in rows] for name in (*MEASURES, "score")}
        return {
            "settings": self.settings,
            "runs": len(rows),
            "failures": sum(not row["border_size"] for row in rows),
            "seconds": round(sum(float(row["seconds"] or 0) for row in rows), 3),
            "arithmetic_means": {name: fmean(values) for name, values in scores.items()},
            "quadratic_means": {
                name: math.sqrt(fmean(value**2 for value in values))
                for name, values in scores.items()
            },
        }


def compare(finished: list[tuple[Run, Row]], by_blocks: bool) -> list[Variant]:
    """The rows grouped by the settings that vary, in the order of the grid."""
    averaged = ("seed",) if by_blocks else ("seed", "blocks")
    first = finished[0][0].point
    varied = [
        name
        for name in SETTINGS
        if name not in averaged and any(run.point[name] != first[name] for run, _ in finished)
    ]
    variants: dict[str, Variant] = {}
    for run, row in finished:
        settings = {name: run.point[name] for name in varied}
        variant = variants.setdefault(repr(settings), Variant(settings))
        variant.rows[run.file, *(run.point[name] for name in averaged)] = row
    return list(variants.values())


def show(variants: list[Variant], as_json: bool) -> None:
    totals = [variant.aggregates() for variant in variants]
    if as_json:
        print(json.dumps({"variants": totals}))
        return
    chose_measure = any(row["measure"] for row in variants[0].rows.values())
    measures = [*MEASURES, "score"] if chose_measure else MEASURES
    lines = [[*variants[0].settings, "runs", "failed", *measures, "seconds"]]
    for total in totals:
        means = total["arithmetic_means"], total["quadratic_means"]
        lines.append(
            [
                *map(cell, total["settings"].values()),
                *(f"{total[name]:,}" for name in ("runs", "failures")),
                *(f"{means[0][name]:.3f} {means[1][name]:.3f}" for name in measures),
                f"{total['seconds']:,.1f}",
            ]
        )
    names = len(variants[0].settings)
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = enumerate(zip(line, widths, strict=True))
        print("  ".join(f"{text:{'<' if i < names else '>'}{width}}" for i, (text, width) in cells))
    print("Each measure has its arithmetic and its quadratic mean. A failed run counts as 0.")
