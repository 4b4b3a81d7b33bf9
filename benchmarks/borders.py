"""Ferris and Horn's measure for each number of blocks, or our border beside a rival's.

    python benchmarks/borders.py FILE... --blocks 2,4,8 [--form bordered] [--rival] [FLAG...]

Further flags go to `decomp run`. A failure scores 0. The rival is the thesis's heuristic for the
form, on KaHyPar and refined; there a failure counts as a border of all lines.
"""

import argparse
import math
from pathlib import Path
from statistics import fmean, geometric_mean, median

from running import Run, decomp, name_of, print_head, print_row

RIVALS = {"arrowhead": "hypercolrow", "bordered": "hyperrow"}


def scores(files: list[Path], counts: list[str], flags: list[str]) -> None:
    print_head("Blocks", "Quadratic mean", "Failures", "Median seconds")
    for blocks in counts:
        runs = [decomp("run", f, "-k", blocks, "--measure=ferris_horn", *flags) for f in files]
        values = [run.answer.get("measures", {}).get("ferris_horn", 0) for run in runs]
        mean = math.sqrt(fmean(value**2 for value in values))
        print_row(blocks, f"{mean:.3f}", values.count(0), f"{median(r.seconds for r in runs):.1f}")


def border_of(run: Run) -> int:
    found, size = run.answer["border_size"], run.answer["matrix"]
    return size["rows"] + size["columns"] if found is None else found


def race(files: list[Path], counts: list[str], ours: list[str], theirs: list[str]) -> None:
    borders, times = [], []
    print_head("Model", "Blocks", "Border", "s", "Rival's border", "s")
    for file in files:
        for blocks in counts:
            runs = [decomp("run", file, "-k", blocks, *flags) for flags in (ours, theirs)]
            if not all(run.answer for run in runs):
                print_row(name_of(file), blocks, "refused", "", "", "")
                continue
            borders.append(max(border_of(runs[0]), 1) / max(border_of(runs[1]), 1))
            times.append(runs[0].seconds / runs[1].seconds)
            cells = (cell for run in runs for cell in (border_of(run), f"{run.seconds:.1f}"))
            print_row(name_of(file), blocks, *cells)
    if borders:
        print(
            f"Border ratio {geometric_mean(borders):.3f}, at worst {max(borders):.3f}; over 1% "
            f"behind in {fmean(ratio > 1.01 for ratio in borders):.1%} of the cases; "
            f"time ratio {geometric_mean(times):.2f}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--blocks", required=True, type=lambda text: text.split(","))
    parser.add_argument("--form", choices=RIVALS, default="arrowhead")
    parser.add_argument("--rival", action="store_true")
    asked, flags = parser.parse_known_args()
    form = f"--form={asked.form}"
    if asked.rival:
        rival = [form, f"--method={RIVALS[asked.form]}", "--partitioner=kahypar"]
        race(asked.files, asked.blocks, [form, *flags], rival)
    else:
        scores(asked.files, asked.blocks, [form, *flags])


if __name__ == "__main__":
    main()
