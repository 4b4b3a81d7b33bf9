"""How often `colgen` converges for two blocks, and how much of the gap its bound closes.

    python benchmarks/colgen.py INSTANCES CASES.csv --time-limit 10

CASES.csv has the columns file, blocks, load, min_rows, max_rows, min_columns, max_columns and
border: the best known, or "none". The exit status is 1 if a bound exceeds such a border.
"""

import argparse
import csv
import math
import statistics
import sys
import time
from pathlib import Path
from typing import NamedTuple

from decomp_framework import Load, Result, Status, decompose


class Run(NamedTuple):
    load: str
    known: float
    result: Result

    @property
    def infeasible(self) -> bool:
        return self.result.status is Status.INFEASIBLE

    @property
    def bound(self) -> float:
        return math.inf if self.infeasible else self.result.lower_bound or 0

    @property
    def converged(self) -> bool:
        return bool(self.result.details.get("converged"))


def run(folder: Path, case: dict[str, str], seconds: float) -> Run:
    load = {name: int(case[name]) for name in Load._fields}
    began = time.process_time()
    result = decompose(
        folder / case["file"], 2, method="colgen", time_limit=seconds, threads=1, **load
    )
    done = Run(case["load"], math.inf if case["border"] == "none" else int(case["border"]), result)
    print(
        f"{case['file']} {done.load}: {result.status}, border {result.border_size}, "
        f"known {case['border']}, LP bound {result.details.get('lp_bound') or 0:.3f}, "
        f"{'converged' if done.converged else 'open'}, "
        f"{result.seconds:.1f} s ({time.process_time() - began:.1f} s CPU)",
        flush=True,
    )
    return done


def summary(label: str, runs: list[Run]) -> str:
    """IP_A's LP bound is zero, so the share of its gap that is closed is bound / border."""
    known = [one for one in runs if one.known < math.inf]
    shares = [one.bound / one.known if one.known else 1.0 for one in known]
    others = [one for one in runs if one.known == math.inf]
    return (
        f"{label}: {sum(one.converged for one in known)} of {len(known)} converged, "
        f"{sum(one.result.status is Status.OPTIMAL for one in known)} optimal, "
        f"{statistics.fmean(shares or [math.nan]):.1%} of the gap closed; "
        f"{sum(one.infeasible for one in others)} of {len(others)} others proved infeasible"
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("instances", type=Path)
    parser.add_argument("cases", type=Path)
    parser.add_argument("--time-limit", type=float, default=120.0)
    arguments = parser.parse_args()
    with arguments.cases.open(newline="") as file:
        cases = [case for case in csv.DictReader(file) if case["blocks"] == "2"]
    runs = [run(arguments.instances, case, arguments.time_limit) for case in cases]
    for load in dict.fromkeys(one.load for one in runs):
        print(summary(load, [one for one in runs if one.load == load]))
    print(summary("all", runs))
    wrong = sum(one.bound > one.known for one in runs)
    print(f"bounds above a known border: {wrong}")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
