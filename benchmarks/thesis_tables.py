"""Repeat Tables 6.3 to 6.8 of the thesis with `decomp sweep`, and print both sets of figures.

    python benchmarks/thesis_tables.py FOLDER -o tables.csv

FOLDER holds the MIPLIB 2003 models of Table 6.1 as NAME.mps or NAME.mps.gz. Other flags, such as
--jobs, --scheduler or --partitioner, go to `decomp sweep`. A rerun resumes.
"""

import argparse
import csv
import itertools
import math
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from statistics import fmean

# Table 6.1 in order of nonzeros, with 10teams, which Table 6.2 counts among the medium models.
SETS = {
    "small": "pp08a noswot timtab1 pp08aCUTS pk1 vpm2 modglob timtab2 opt1217 fixnet6 glass4 "
    "aflow30a tr12-30 fiber danoint qiu gesa2_o gesa2 harp2 aflow40b p2756",
    "medium": "a1c1s1 liu 10teams manna81 mkc arki001 mod011 protfold roll3000",
    "big": "disctom seymour swath cap6000 air05 air04 dano3mip net12 msc98-ip",
}
SET_OF = {name: group for group, names in SETS.items() for name in names.split()}
WEIGHTS = {
    "bipartite": ("unary", "aprop-degree"),
    "hypercolrow": ("unary", "prop-size"),
    "hyperrow": ("unary",),
    "hypercol": ("unary", "prop-size"),
}
BLOCKS = ("4", "16", "scaled")
GRID = (
    f"--blocks {','.join(BLOCKS)} --method {','.join(WEIGHTS)} --mode kway,recursive "
    "--dummy-ratio 0,0.2 --weights unary,prop-size,aprop-degree --load loose --refine none"
)
ARROWHEAD, BORDERED = ("bipartite", "hypercolrow"), ("hyperrow", "hypercol")
CHOSEN = [(method, "kway", "0.2", "unary") for method in ("hypercolrow", "hyperrow")]

# The thesis's quadratic means in hundredths: small, medium and big, in the order of `settings`.
TABLES = {
    ("6.3", ARROWHEAD, "border_number"): (
        "86 90 85 89 87 89 84 90 93 93 94 94 94 93 94 94",
        "89 88 84 86 86 88 87 90 93 92 93 92 93 91 93 91",
        "81 83 75 87 81 88 80 84 92 94 94 94 91 94 89 92",
    ),
    ("6.4", ARROWHEAD, "border_area"): (
        "77 82 77 81 79 83 77 83 87 86 87 86 87 86 87 86",
        "78 80 76 80 79 82 80 83 84 83 84 83 85 83 85 83",
        "63 65 56 65 67 68 67 68 71 72 71 72 72 72 71 72",
    ),
    ("6.5", ARROWHEAD, "block_balance"): (
        "79 80 76 78 82 85 73 77 90 89 89 89 89 89 87 87",
        "75 77 71 72 75 78 67 69 85 85 85 84 84 84 84 84",
        "43 49 42 50 54 66 47 55 76 78 78 79 74 78 73 76",
    ),
    ("6.6", BORDERED, "border_number"): (
        "89 90 88 89 85 86 84 84 87 85 82 83",
        "86 85 86 85 73 75 74 75 74 74 74 73",
        "86 87 87 85 66 63 67 68 66 70 66 66",
    ),
    ("6.7", BORDERED, "border_area"): (
        "80 81 80 81 74 74 73 73 74 73 72 72",
        "77 77 78 78 67 68 68 68 66 66 67 65",
        "58 60 61 64 46 46 49 49 47 48 48 49",
    ),
    ("6.8", BORDERED, "block_balance"): (
        "84 81 84 80 76 76 69 67 73 72 65 61",
        "82 77 82 78 63 62 60 61 60 59 57 56",
        "69 65 61 58 41 40 37 39 37 38 30 32",
    ),
}

Setting = tuple[str, ...]
Row = dict[str, str]


def settings(methods: tuple[str, ...]) -> list[Setting]:
    return [
        (method, *rest)
        for method in methods
        for rest in itertools.product(("kway", "recursive"), ("0.0", "0.2"), WEIGHTS[method])
    ]


def model_of(row: Row) -> str:
    return Path(row["file"]).name.partition(".")[0]


def quadratic_means(rows: list[Row], measure: str) -> dict[Setting, dict[str, float]]:
    """For each setting and test set. A case counts with its best seed, and a failure as 0."""
    best: dict[Setting, dict[tuple[str, str], float]] = defaultdict(lambda: defaultdict(float))
    for row in rows:
        cases = best[row["method"], row["mode"], row["dummy_ratio"], row["weights"]]
        case = model_of(row), row["blocks"]
        cases[case] = max(cases[case], float(row[measure] or 0))
    present = {SET_OF[model_of(row)] for row in rows}
    return {
        setting: {
            group: math.sqrt(fmean(v**2 for (name, _), v in cases.items() if SET_OF[name] == group))
            for group in SETS
            if group in present
        }
        for setting, cases in best.items()
    }


def print_tables(rows: list[Row]) -> None:
    for (number, methods, measure), published in TABLES.items():
        means, totals = quadratic_means(rows, measure), {}
        groups = list(next(iter(means.values())))
        print(f"\nTable {number}, {measure}: quadratic means, with the thesis's in brackets")
        print(" " * 40, *(f"{group:<12}" for group in [*groups, "mean"]))
        for index, setting in enumerate(settings(methods)):
            theirs = dict(
                zip(SETS, (int(ln.split()[index]) / 100 for ln in published), strict=True)
            )
            pairs = [(means[setting][group], theirs[group]) for group in groups]
            totals[setting] = mean_of(pairs)
            print(f"{' '.join(setting):<40}", *map(beside, [*pairs, totals[setting]]))
        for method in methods:
            overall = mean_of([totals[setting] for setting in settings((method,))])
            print(f"{method}, over its settings: {beside(overall)}")
        (chosen,) = (setting for setting in CHOSEN if setting in totals)
        lags = [max(total[i] for total in totals.values()) - totals[chosen][i] for i in (0, 1)]
        print(f"The thesis's choice, {' '.join(chosen)}, trails the best by {beside(lags)}")


def mean_of(pairs: list) -> list[float]:
    return [fmean(side) for side in zip(*pairs, strict=True)]


def beside(pair: list[float] | tuple[float, float]) -> str:
    return f"{pair[0]:.3f} ({pair[1]:.2f})"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter, allow_abbrev=False
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("-o", "--output", type=Path, required=True, help="the sweep's CSV file")
    parser.add_argument("--smallest", type=int, default=len(SET_OF), help="only so many models")
    parser.add_argument("--seeds", type=int, default=5, help="the best of so many runs counts")
    parser.add_argument("--partitioner", default="mtkahypar")
    given, passed_on = parser.parse_known_args()
    if min(given.smallest, given.seeds) < 1:
        parser.error("--smallest and --seeds must be at least 1")
    files = {}
    for name in list(SET_OF)[: given.smallest]:
        candidates = [given.folder / f"{name}{suffix}" for suffix in (".mps", ".mps.gz")]
        files[name] = next(filter(Path.exists, candidates), None)
    if missing := [name for name, file in files.items() if not file]:
        parser.error(f"{given.folder} lacks {', '.join(missing)}")
    seeds = [str(seed) for seed in range(given.seeds)]
    command = [sys.executable, "-m", "decomp_framework", "sweep", *files.values(), *GRID.split()]
    command += ["--seed", ",".join(seeds), "--partitioner", given.partitioner, "-o", given.output]
    if status := subprocess.run([*command, *passed_on], stdout=subprocess.DEVNULL).returncode:
        sys.exit(status)
    with given.output.open(encoding="utf-8", newline="") as stream:
        rows = [
            row
            for row in csv.DictReader(stream)
            if model_of(row) in files
            and row["seed"] in seeds
            and row["partitioner"] == given.partitioner
        ]
    if len(rows) != len(files) * len(seeds) * len(BLOCKS) * len(settings(tuple(WEIGHTS))):
        parser.error(f"{given.output} also holds runs with other settings; use a new file")
    print(f"{len(files)} models, best of {len(seeds)} seed(s), {len(rows):,} runs")
    print_tables(rows)


if __name__ == "__main__":
    main()
