"""The first run of a command, with an empty cache of machine code, against its later runs.

    python benchmarks/first_run.py [MODEL] [--only NAME ...] [--most RATIO]

Without a model it generates a small one. A first run uses a second core, so the machine must be
otherwise idle. The warm time is the median of several runs, and CPU time includes all processes.
"""

import argparse
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

WARM_RUNS = 3
FLAGS = {
    "run": "",
    "hypercolrow": "--blocks 3 --method hypercolrow --partitioner kahypar",
    "blocks": "--blocks 3",
    "dec": "-o model.dec",
    "exact": "--blocks 3 --method exact",
}


def timed(words: list[str], folder: str) -> tuple[float, float]:
    """The wall and CPU seconds of a command whose cache is in `folder`."""
    environment = {**os.environ, "NUMBA_CACHE_DIR": folder}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    began, used = time.perf_counter(), cpu_seconds()
    command = [sys.executable, "-m", "decomp_framework", *words]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"decomp {' '.join(words)} failed:\n{done.stderr}")
    return time.perf_counter() - began, cpu_seconds() - used


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def compare(name: str, model: Path | None) -> float:
    """Print one row of the table, and return its ratio."""
    with tempfile.TemporaryDirectory() as folder:
        if not model:
            timed(["generate", "flow", "--blocks", "3", "--size", "4", "-o", "model.mps"], folder)
        words = ["run", str(model.resolve() if model else "model.mps"), *FLAGS[name].split()]
        first, first_cpu = timed(words, folder)
        walls, cpus = zip(*(timed(words, folder) for _ in range(WARM_RUNS)), strict=True)
    warm, warm_cpu = statistics.median(walls), statistics.median(cpus)
    figures = first, warm, first / warm, first_cpu, warm_cpu
    print(f"| {name} |", *(f"{figure:.1f} |" for figure in figures), flush=True)
    return first / warm


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("model", nargs="?", type=Path)
    parser.add_argument("--only", nargs="+", choices=FLAGS, default=list(FLAGS))
    parser.add_argument("--most", type=float, help="fail if a ratio is above this")
    arguments = parser.parse_args()
    print("| Command | First, s | Warm, s | Ratio | First, CPU s | Warm, CPU s |")
    print("|---" * 6 + "|")
    worst = max(compare(name, arguments.model) for name in arguments.only)
    sys.exit(bool(arguments.most and worst > arguments.most))


if __name__ == "__main__":
    main()
