"""GCG's time with our .dec file, beside its time with its own detection.

    python benchmarks/gcg.py MODEL... --gcg-python PYTHON_WITH_PYGCGOPT

The exit status is 1 if the two optima of a model differ.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from running import decomp, name_of, print_head, print_row
from solving import agree, solve, time_ratio


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--gcg-python", required=True)
    parser.add_argument("--seconds", type=float, default=20)
    asked = parser.parse_args()
    gcg, pairs = (asked.gcg_python, "gcg", asked.seconds), []
    print_head("Model", "decomp", "GCG with our blocks", "GCG with its own")
    for model in asked.models:
        with tempfile.TemporaryDirectory() as folder:
            blocks, copy = Path(folder, "ours.dec"), Path(folder, "ours.renamed.mps")
            run = decomp("run", model, "-o", blocks)
            ours = solve(*gcg, copy if copy.exists() else model, blocks)
        pairs.append((ours, solve(*gcg, model)))
        print_row(name_of(model), f"{run.seconds:.1f}", *pairs[-1])
    proved = [sum(solved.proved for solved in side) for side in zip(*pairs, strict=True)]
    print_row("Optima proved", "", *proved)
    if times := [(ours.seconds, own.seconds) for ours, own in pairs if own.status != "crashed"]:
        print(f"Time ratio, where GCG's own run did not crash: {time_ratio(times):.2f}")
    return not all(agree(*pair) for pair in pairs)


if __name__ == "__main__":
    sys.exit(main())
