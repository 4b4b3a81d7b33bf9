"""`decomp solve` beside HiGHS alone, and perhaps others: wall time from start to exit.

    python benchmarks/solve.py MODEL... [--seconds 60] [--scip] [--gcg-python PYTHON]
        [--cp-sat-python PYTHON] [-- FLAGS]

The others get an SMPS program as one MPS file, and then so does decomp. HiGHS runs its parallel
search on a MIP. On an LP, its simplex and interior-point methods run side by side, and the better
counts. FLAGS go to decomp. The machine must be otherwise idle.
"""

import argparse
import statistics
import sys
import tempfile
from pathlib import Path

from alone import Ending, alone, ending_of
from running import decomp, name_of, print_head, print_row

from decomp_framework import read_matrix
from decomp_framework.toolkit.files import write_matrix

THREADS = 2
GAP = 1e-4


def ours(model: Path, seconds: float, *flags: object) -> Ending:
    limits = "--time-limit", seconds, "--gap", GAP, "--threads", THREADS
    return ending_of(decomp("solve", model, *limits, *flags))


def summarise(name: str, pairs: list[tuple[Ending, Ending]], seconds: float) -> None:
    """Two seconds are added to each time and 0.1% to each gap, so that tiny ones do not count."""
    times = [[end.seconds if end.is_proved else seconds for end in pair] for pair in pairs]
    ratio = statistics.geometric_mean((own + 2) / (other + 2) for own, other in times)
    gaps = [(own.gap + 1e-3) / (other.gap + 1e-3) for own, other in pairs if not other.is_proved]
    proved = [sum(end.is_proved for end in side) for side in zip(*pairs, strict=True)]
    print(
        f"Beside {name}: {proved[0]} optima against {proved[1]}, time ratio {ratio:.2f}, "
        f"gap ratio {statistics.geometric_mean(gaps or [1]):.2f}"
    )


def main() -> None:
    split = sys.argv.index("--") if "--" in sys.argv else len(sys.argv)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--scip", action="store_true", help="needs PySCIPOpt")
    parser.add_argument("--gcg-python", help="a Python with PyGCGOpt")
    parser.add_argument("--cp-sat-python", help="a Python with OR-Tools, which has its own HiGHS")
    parser.add_argument("--no-highs", action="store_true")
    asked = parser.parse_args(sys.argv[1:split])
    pythons = {
        "HiGHS": not asked.no_highs and sys.executable,
        "SCIP": asked.scip and sys.executable,
        "GCG": asked.gcg_python,
        "CP-SAT": asked.cp_sat_python,
    }
    pairs: dict[str, list[tuple[Ending, Ending]]] = {
        n: [] for n, python in pythons.items() if python
    }
    print_head("Model", "decomp", "MB", *(title for name in pairs for title in (name, "MB")))
    for source in asked.models:
        with tempfile.TemporaryDirectory() as folder:
            matrix, model = read_matrix(source), source
            if ".cor" in source.suffixes:
                write_matrix(matrix, model := Path(folder, "whole.mps"))
            is_mip = bool(matrix.model.integer.any())
            del matrix
            endings = [ours(model, asked.seconds, *sys.argv[split + 1 :])]
            for name, results in pairs.items():
                endings.append(alone(pythons[name], name, model, asked.seconds, is_mip=is_mip))
                results.append((endings[0], endings[-1]))
        print_row(name_of(source), *(c for end in endings for c in (end, f"{end.megabytes:.0f}")))
    for name, results in pairs.items():
        summarise(name, results, asked.seconds)


if __name__ == "__main__":
    main()
