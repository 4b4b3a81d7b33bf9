"""The max-white score of `--measure white`, beside the best among GCG's detected decompositions.

    python benchmarks/white.py MODEL... --gcg-python PYTHON_WITH_PYGCGOPT

GCG gives its own scores. Ours follows from the rows' labels alone, as it would from a .dec file.
"""

import argparse
import json
import sys
from pathlib import Path
from statistics import fmean, median

from running import decomp, launch, name_of, print_head, print_row


def best_detected(model: str) -> float:
    """Runs under GCG's Python."""
    import pygcgopt

    gcg = pygcgopt.Model()
    gcg.hideOutput()
    gcg.readProblem(model)
    gcg.detect()
    return max((found.max_white_score for found in gcg.listDecompositions()), default=0.0)


def white(pattern, labels: list[int]) -> float:
    """The share of the matrix outside the border rows, the linking columns and the blocks."""
    import numpy as np
    import scipy.sparse as sp

    inside = np.flatnonzero(np.array(labels) >= 0)
    if not len(inside):
        return 0.0
    blocks = np.array(labels)[inside]
    members = sp.csr_array((np.ones(len(inside)), (blocks, np.arange(len(inside)))))
    uses = (members @ pattern[inside]).sign()
    is_unlinked = uses.sum(axis=0) <= 1
    filled = np.bincount(blocks) @ (uses @ is_unlinked)
    return (len(inside) * is_unlinked.sum() - filled) / np.prod(pattern.shape)


def main() -> None:
    from decomp_framework import read_matrix

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--gcg-python", required=True)
    asked = parser.parse_args()
    rows = []
    print_head("Model", "decomp", "GCG", "Our seconds")
    for model in asked.models:
        run = decomp("run", model, "--measure=white", "--form=arrowhead")
        ours = white(abs(read_matrix(model).csr), run.answer.get("row_blocks") or [])
        if not (gcg := launch(asked.gcg_python, __file__, "--detect", model).answer):
            print_row(name_of(model), f"{ours:.3f}", "crashed", f"{run.seconds:.1f}")
            continue
        theirs = gcg["white"]
        rows.append((ours, theirs, run.seconds))
        print_row(name_of(model), f"{ours:.3f}", f"{theirs:.3f}", f"{run.seconds:.1f}")
    if rows:
        ours, theirs, seconds = zip(*rows, strict=True)
        print(
            f"Mean {fmean(ours):.3f} against {fmean(theirs):.3f}; no worse, within 0.002, on "
            f"{sum(a >= b - 0.002 for a, b, _ in rows)} of {len(rows)}; "
            f"median {median(seconds):.1f} s"
        )


if __name__ == "__main__":
    if sys.argv[1:2] == ["--detect"]:
        print("\n" + json.dumps({"white": best_detected(sys.argv[2])}))
    else:
        main()
