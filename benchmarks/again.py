"""What a study saves by giving the last answer as the start: wall seconds of a solve, in Python.

    python benchmarks/again.py MODEL... [--solves 3] [--seconds 60]

Each solve has one cost changed. Both ways run in one process, after a first solve.
"""

import argparse
import statistics
import time
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
from running import name_of, print_head, print_row

from decomp_framework import Matrix, read_matrix
from decomp_solve import solve


def variant(matrix: Matrix, number: int) -> Matrix:
    costs = matrix.model.objective.copy()
    costs[np.random.default_rng(number).choice(np.flatnonzero(costs))] *= 2
    names = {"row_names": matrix.row_names, "column_names": matrix.column_names}
    return Matrix(matrix.csr, model=replace(matrix.model, objective=costs), **names)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--solves", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=60)
    asked = parser.parse_args()
    warnings.simplefilter("ignore")
    print_head("Model", "Afresh", "From the last answer", "Saved")
    for path in asked.models:
        matrix = read_matrix(path)
        last, afresh, again = solve(matrix, time_limit=asked.seconds), [], []
        for number in range(asked.solves):
            changed = variant(matrix, number)
            for seconds, start in ((afresh, None), (again, last)):
                began = time.perf_counter()
                last = solve(changed, start=start, time_limit=asked.seconds)
                seconds.append(time.perf_counter() - began)
        without, with_start = statistics.mean(afresh), statistics.mean(again)
        saved = f"{1 - with_start / without:.0%}"
        print_row(name_of(path), f"{without:.1f}", f"{with_start:.1f}", saved)


if __name__ == "__main__":
    main()
