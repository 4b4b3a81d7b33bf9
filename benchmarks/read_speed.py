"""CPU time and peak memory of reading large models, beside HiGHS.

    python benchmarks/read_speed.py FOLDER

Each model of the folder with a million nonzeros or more is written by HiGHS as MPS, packed MPS
and LP. Each reader gets a fresh process for each file. Only the memory includes imports.
"""

import gzip
import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

REPEATS = 2


def highs_with(path: str) -> Any:
    import highspy

    solver = highspy.Highs()
    solver.silent()
    solver.readModel(path)
    return solver


def measure(reader: str, path: str) -> None:
    if reader == "highs":
        import highspy  # noqa: F401
    else:
        from decomp_framework import read_matrix

        read_matrix([[1]])
    began = time.process_time()
    nonzeros = highs_with(path).getNumNz() if reader == "highs" else read_matrix(path).nonzeros
    seconds = time.process_time() - began
    print(json.dumps([seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10, nonzeros]))


def convert(model: str, scratch: str) -> None:
    """With plain row names, since HiGHS cannot read back an LP file with a row such as 1R1."""
    solver = highs_with(model)
    if solver.getNumNz() >= 10**6:
        lp = solver.getLp()
        lp.row_names_ = [f"row{at}" for at in range(lp.num_row_)]
        solver.passModel(lp)
        stem = Path(scratch, Path(model).name.split(".")[0])
        for suffix in ("mps", "lp"):
            solver.writeModel(f"{stem}.{suffix}")
        Path(f"{stem}.mps.gz").write_bytes(gzip.compress(Path(f"{stem}.mps").read_bytes(), 6))


def in_process(*words: object) -> bytes:
    return subprocess.check_output([sys.executable, __file__, *map(str, words)])


def main(folder: Path) -> None:
    print("| File | Nonzeros | HiGHS | decomp | Time ratio |\n|---|--:|--:|--:|--:|")
    for model in sorted(folder.glob("*.mps*")):
        with tempfile.TemporaryDirectory() as scratch:
            in_process("--convert", model, scratch)
            for path in sorted(Path(scratch).iterdir()):
                theirs, ours = (
                    min(json.loads(in_process("--measure", reader, path)) for _ in range(REPEATS))
                    for reader in ("highs", "decomp")
                )
                assert ours[2] == theirs[2], "the readers disagree on the nonzeros"
                cells = " | ".join(f"{run[0]:.2f} s, {run[1]} MB" for run in (theirs, ours))
                print(f"| {path.name} | {ours[2]:,} | {cells} | {ours[0] / theirs[0]:.2f} |")


if __name__ == "__main__":
    if step := {"--measure": measure, "--convert": convert}.get(sys.argv[1]):
        step(*sys.argv[2:])
    else:
        main(Path(sys.argv[1]))
