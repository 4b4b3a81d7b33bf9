"""The separator of `--symmetric`, beside one from METIS.

    python benchmarks/square.py MATRIX... [--blocks 2,4,16]

pymetis has no call for a separator, but its nested dissection orders METIS's separators last. So
the vertices join in that order, unless their piece would outgrow a limit, and the pieces are packed
into blocks. The smallest separator over several seeds and limits counts, among those that leave no
block empty or above 1.25 times the average, which are decomp's default bounds.
"""

import argparse
import math
from pathlib import Path
from statistics import geometric_mean, median

import numpy as np
import pymetis
import scipy.sparse as sp
from running import decomp, name_of, print_head, print_row
from scipy.cluster.hierarchy import DisjointSet

from decomp_framework import read_matrix

SEEDS = range(5)
LIMITS = (1.0, 0.9, 0.75, 0.5)  # shares of the largest block that is allowed


def pieces_within(neighbours: list[list[int]], order: list[int], limit: float) -> list[int]:
    """The sizes of the pieces, largest first. The vertices in none are the separator."""
    pieces = DisjointSet()
    for vertex in order:
        touched = {pieces[other] for other in neighbours[vertex] if other in pieces}
        if sum(map(pieces.subset_size, touched)) < limit:
            pieces.add(vertex)
            for root in touched:
                pieces.merge(vertex, root)
    return sorted(map(len, pieces.subsets()), reverse=True)


def metis_separator(graph: sp.csr_array, blocks: int) -> int:
    best = size = graph.shape[0]
    most = math.ceil(1.25 * size / blocks)
    neighbours = graph.tolil().rows.tolist()
    for seed in SEEDS:
        order, _ = pymetis.nested_dissection(neighbours, options=pymetis.Options(seed=seed))
        for share in LIMITS:
            loads = np.zeros(blocks, int)
            for piece in pieces_within(neighbours, list(order), int(share * most)):
                loads[loads.argmin()] += piece
            if loads.min() > 0 and loads.max() <= most:
                best = min(best, size - int(loads.sum()))
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("matrices", nargs="+", type=Path)
    parser.add_argument("--blocks", default="2,4,16")
    asked = parser.parse_args()
    ratios, seconds = [], []
    print_head("Matrix", "Blocks", "Separator", "s", "From METIS")
    for path in asked.matrices:
        entries = abs(read_matrix(path).csr)
        upper = sp.triu(entries + entries.T, 1)
        graph = sp.csr_array(upper + upper.T)
        for blocks in map(int, asked.blocks.split(",")):
            run = decomp("run", path, "--blocks", blocks, "--symmetric")
            border = run.answer.get("border_size")
            ours = graph.shape[0] if border is None else border // 2
            theirs = metis_separator(graph, blocks)
            ratios.append(max(ours, 1) / max(theirs, 1))
            seconds.append(run.seconds)
            print_row(name_of(path), blocks, ours, f"{run.seconds:.1f}", theirs)
    print(
        f"Ratio {geometric_mean(ratios):.3f}, at worst {max(ratios):.3f}; "
        f"median {median(seconds):.1f} s"
    )


if __name__ == "__main__":
    main()
