"""How Benders' method grows with the scenarios, and what a round costs on a cluster.

    python benchmarks/scenarios.py [--scenarios 100 1000 10000] [--scip] [--cluster]

The model is that of `decomp generate two-stage`. With --scip, SCIP's own Benders gets it too, by
the commands that `decomp run --for benders -o model.dec` prints.
"""

import argparse
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from alone import ending_of
from running import launch, print_head, print_row

from solve import ours

CUSTOMERS = 24
ROUNDS = 30


def command(*words: object) -> str:
    words = sys.executable, "-m", "decomp_framework", *words
    return subprocess.run(list(map(str, words)), capture_output=True, text=True, check=True).stdout


def scips_benders(model: Path, seconds: float) -> object:
    said = command(
        "run", model, "--for", "benders", "--effort", "fast", "-o", model.with_suffix(".dec")
    )
    typed = said.partition("SCIP:")[2].strip()
    return ending_of(
        launch(sys.executable, __file__, "--typed", typed, seconds, patience=2 * seconds)
    )


def follow(typed: str, seconds: float) -> None:
    """SCIP's shell commands, through PySCIPOpt."""
    import json

    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.setParams({"limits/time": seconds, "limits/gap": 1e-4})
    for verb, *rest in map(shlex.split, typed.splitlines()):
        if verb == "read":
            solver.readProblem(rest[0])
        elif verb == "set":
            value = {"TRUE": True, "FALSE": False}.get(rest[-1].upper())
            solver.setParam("/".join(rest[:-1]), int(rest[-1]) if value is None else value)
    solver.optimize()
    print(json.dumps({"objective": solver.getPrimalbound(), "bound": solver.getDualbound()}))


def time_rounds() -> None:
    """Subproblems that need no pivot leave only the cost of the round itself."""
    from distributed import Client, LocalCluster

    from decomp_benders.engine.cluster import ClusterWorkers
    from decomp_benders.engine.planes import Request
    from decomp_benders.engine.two_stage import TwoStage
    from decomp_framework import Context
    from decomp_generate.families import planted_model

    found = planted_model("two-stage", 16, 4)
    stages = TwoStage(found.matrix.model, found.row_blocks, found.column_blocks)
    request = range(len(stages.groups)), Request(np.ones(stages.master.shape[1]), 1.0)
    print_head("Workers", "Milliseconds a round")
    for workers in (1, 2, 4, 8, 16):
        how = {"threads_per_worker": 1, "dashboard_address": None, "host": "127.0.0.1"}
        with LocalCluster(n_workers=workers, **how) as cluster, Client(cluster) as client:
            remote, seconds = ClusterWorkers(stages.groups, Context().backend(), client), []
            for _ in range(ROUNDS):
                began = time.perf_counter()
                remote.ask("evaluate", *request)
                seconds.append(time.perf_counter() - began)
        print_row(workers, f"{1000 * statistics.median(seconds):.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenarios", type=int, nargs="*", default=[100, 1000, 10000])
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--scip", action="store_true", help="needs PySCIPOpt")
    parser.add_argument("--cluster", action="store_true", help="needs the extra `dask`")
    asked = parser.parse_args()
    print_head("Scenarios", "decomp", "MB", *(["SCIP's Benders"] if asked.scip else []))
    for count in asked.scenarios:
        with tempfile.TemporaryDirectory() as folder:
            model = Path(folder, "sites.mps")
            command("generate", "two-stage", "--blocks", count, "--size", CUSTOMERS, "-o", model)
            ending = ours(model, asked.seconds)
            theirs = [scips_benders(model, asked.seconds)] if asked.scip else []
        print_row(f"{count:,}", ending, f"{ending.megabytes:.0f}", *theirs)
    if asked.cluster:
        time_rounds()


if __name__ == "__main__":
    if sys.argv[1:2] == ["--typed"]:
        follow(sys.argv[2], float(sys.argv[3]))
    else:
        main()
