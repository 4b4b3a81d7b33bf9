"""A solver's time on the copy that `decomp tighten` writes, beside its time on the model.

    python benchmarks/tighten.py MODEL... [--shuffle SEED] [--scip-python PYTHON_WITH_PYSCIPOPT]

HiGHS solves both, and so does SCIP if it is given. The exit status is 1 if two optima differ.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np
from running import decomp, name_of, print_head, print_row
from solving import agree, solve, time_ratio

from decomp_framework import read_matrix
from decomp_framework.toolkit.files import write_matrix


def shuffled(model: Path, seed: int, folder: str) -> Path:
    matrix, random = read_matrix(model), np.random.default_rng(seed)
    path = Path(folder, "shuffled.mps")
    write_matrix(matrix.submatrix(*map(random.permutation, matrix.shape)), path)
    return path


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--shuffle", type=int, metavar="SEED", help="Permute rows and columns.")
    parser.add_argument("--scip-python")
    parser.add_argument("--seconds", type=float, default=20)
    asked = parser.parse_args()
    pythons = {"HiGHS": sys.executable} | ({"SCIP": asked.scip_python} if asked.scip_python else {})
    solves, own = {name: [] for name in pythons}, []
    print_head(
        "Model", "Cuts", "decomp", *(f"{n}, {s}" for n in pythons for s in ("copy", "plain"))
    )
    for model in asked.models:
        with tempfile.TemporaryDirectory() as folder:
            plain = model if asked.shuffle is None else shuffled(model, asked.shuffle, folder)
            copy = Path(folder, "tight.mps")
            run = decomp("tighten", plain, "-o", copy)
            for name, python in pythons.items():
                pair = [solve(python, name.lower(), asked.seconds, file) for file in (copy, plain)]
                solves[name].append(pair)
        own.append(run.seconds)
        cells = (solved for pairs in solves.values() for solved in pairs[-1])
        print_row(name_of(model), run.answer["cuts"], f"{run.seconds:.1f}", *cells)
    for name, pairs in solves.items():
        times = [(tight.seconds, plain.seconds) for tight, plain in pairs]
        totals = [(tight + ours, plain) for (tight, plain), ours in zip(times, own, strict=True)]
        print(
            f"{name}: {sum(tight.proved - plain.proved for tight, plain in pairs):+} optima; time "
            f"ratio {time_ratio(times):.2f}, or {time_ratio(totals):.2f} with decomp's own time"
        )
    return not all(agree(*pair) for pairs in solves.values() for pair in pairs)


if __name__ == "__main__":
    sys.exit(main())
