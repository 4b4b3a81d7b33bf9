"""Border, time and memory on large models, beside a script that calls Mt-KaHyPar alone.

    python benchmarks/large.py MODEL... [--blocks 16]

The script reads the model with HiGHS, and cuts the hypergraph whose vertices are the nonzeros and
whose nets are the rows and columns. Its cut is a border that ignores the load bounds.
"""

import argparse
import json
import sys
from itertools import pairwise
from pathlib import Path
from statistics import geometric_mean

from running import Run, decomp, launch, name_of, print_head, print_row

EFFORTS = ("normal", "fast")
THREADS = 2


def cut_alone(model: Path, blocks: int) -> int:
    import highspy
    import mtkahypar
    import numpy as np
    import scipy.sparse as sp

    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(model))
    entries = solver.getLp().a_matrix_
    count = len(entries.index_)
    numbered = sp.csc_array((np.arange(count), entries.index_, entries.start_))
    nets = [
        side.data[start:end].tolist()
        for side in (numbered.tocsr(), numbered)
        for start, end in pairwise(side.indptr.tolist())
        if end - start > 1
    ]
    engine = mtkahypar.initialize(THREADS, False)
    context = engine.context_from_preset(mtkahypar.PresetType.DEFAULT)
    context.set_partitioning_parameters(blocks, 0.1, mtkahypar.Objective.CUT)
    context.logging = False
    return engine.create_hypergraph(context, count, len(nets), nets).partition(context).cut()


def figures(run: Run) -> tuple[float, float, float]:
    return run.answer["border_size"], run.seconds, run.megabytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--blocks", type=int, default=16)
    parser.add_argument("--alone", action="store_true", help="be the script, for the first model")
    asked = parser.parse_args()
    if asked.alone:
        print(json.dumps({"border_size": cut_alone(asked.models[0], asked.blocks)}))
        return
    titles = [*(f"`{effort}`: border" for effort in EFFORTS), "Mt-KaHyPar: cut"]
    print_head("Model", *(cell for title in titles for cell in (title, "s", "MB")))
    table, blocks = [], f"--blocks={asked.blocks}"
    for model in asked.models:
        runs = [
            decomp("run", model, blocks, "--effort", effort, "--threads", THREADS)
            for effort in EFFORTS
        ]
        runs.append(launch(sys.executable, __file__, model, blocks, "--alone"))
        table.append([figures(run) for run in runs])
        cells = ((f"{size:,}", f"{seconds:.1f}", f"{mb:.0f}") for size, seconds, mb in table[-1])
        print_row(name_of(model), *(cell for three in cells for cell in three))
    for at, effort in enumerate(EFFORTS):
        border, seconds, memory = (
            geometric_mean((row[at][i] or 1) / (row[-1][i] or 1) for row in table) for i in range(3)
        )
        print(
            f"{effort} / Mt-KaHyPar: border {border:.2f}, time {seconds:.2f}, memory {memory:.2f}"
        )


if __name__ == "__main__":
    main()
