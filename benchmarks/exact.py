"""`exact` beside the integer programs IP_A, IP_AR and IP_AC, on the same cases and starts.

    python benchmarks/exact.py INSTANCES CASES.csv --every 14 --time-limit 10

CASES.csv has the columns file, blocks, load, min_rows, max_rows, min_columns and max_columns.
The exit status is 1 if one method's bound exceeds another's border.
"""

import argparse
import csv
import math
import sys
from pathlib import Path

import numpy as np

from decomp_framework import Load, Result, Status, decompose, read_matrix

METHODS = {
    "`exact`": {"method": "exact"},
    "IP_A": {"method": "assignment", "options": {"symmetry": "none"}},
    "IP_AR": {"method": "assignment", "options": {"symmetry": "rows"}},
    "IP_AC": {"method": "assignment", "options": {"symmetry": "columns"}},
}


def compare(folder: Path, case: dict[str, str], seconds: float) -> list[Result]:
    """Each method gets the decomposition from `auto`, but not its bound, and all of the time."""
    matrix = read_matrix(folder / case["file"])
    asked = {name: int(case[name]) for name in ("blocks", *Load._fields)} | {"threads": 1}
    start = decompose(matrix, **asked).decomposition
    results = []
    for method in METHODS.values():
        decompose(np.eye(2), 2, refine="none", **method)  # loads code and worker off the clock
        results.append(
            decompose(matrix, start=start, refine="none", time_limit=seconds, **asked, **method)
        )
    return results


def is_closed(result: Result) -> bool:
    return result.status in (Status.OPTIMAL, Status.INFEASIBLE)


def bounds(result: Result) -> tuple[float, float]:
    lower = math.inf if result.status is Status.INFEASIBLE else result.lower_bound or 0
    return lower, math.inf if result.border_size is None else result.border_size


def cell(result: Result) -> str:
    lower, upper = bounds(result)
    return f"{result.seconds:.1f} s" if is_closed(result) else f"open, {lower} to {upper}"


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)).replace("to inf", "or more"), "|", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", type=Path)
    parser.add_argument("cases", type=Path)
    parser.add_argument("--every", type=int, default=14, help="take each Nth case")
    parser.add_argument("--time-limit", type=float, default=10)
    arguments = parser.parse_args()
    with arguments.cases.open(newline="") as file:
        cases = list(csv.DictReader(file))[arguments.every - 1 :: arguments.every]
    print_row("Model", "k", "Load", "Best border", *METHODS)
    print("|---" * (4 + len(METHODS)) + "|")
    closed, contradicted = np.zeros(len(METHODS), dtype=int), False
    for case in cases:
        results = compare(arguments.instances, case, arguments.time_limit)
        lowers, uppers = zip(*map(bounds, results), strict=True)
        contradicted |= max(lowers) > min(uppers)
        closed += [is_closed(result) for result in results]
        name, best = Path(case["file"]).name.partition(".")[0], min(uppers)
        border = "none" if best == math.inf else best
        print_row(name, case["blocks"], case["load"], border, *map(cell, results))
    print_row("Closed", "", "", "", *closed)
    return int(contradicted)


if __name__ == "__main__":
    sys.exit(main())
