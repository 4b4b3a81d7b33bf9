"""The share of the LP gap that our Dantzig-Wolfe bound closes, beside HiGHS's own cuts.

    python benchmarks/bound.py SOLUTIONS MODEL... [flags for decomp run]

SOLUTIONS is a .solu file as MIPLIB publishes them, with lines such as "=opt= noswot -41".
"""

import argparse
import statistics
from pathlib import Path

from running import decomp, name_of, print_head, print_row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solutions", type=Path)
    parser.add_argument("models", nargs="+", type=Path)
    asked, flags = parser.parse_known_args()
    lines = map(str.split, asked.solutions.read_text().splitlines())
    best = {words[1]: float(words[2]) for words in lines if len(words) == 3}
    shares = []
    print_head("Model", "Blocks", "Our bound", "HiGHS's root", "Seconds")
    for model in asked.models:
        run = decomp("run", model, "--for", "dantzig-wolfe", *flags)
        details = run.answer["details"]
        lp, gap = details["lp_bound"], best[name_of(model)] - details["lp_bound"]
        is_usable = details["candidates"][0]["largest_share"] <= 0.5
        bounds = run.answer["objective_bound"]["value"] if is_usable else lp, details["root_bound"]
        shares.append([0.0 if bound is None else (bound - lp) / gap for bound in bounds])
        cells = (f"{share:.2f}" for share in shares[-1])
        print_row(name_of(model), run.answer["blocks"], *cells, f"{run.seconds:.1f}")
    print_row(
        "Mean", "", *(f"{statistics.fmean(side):.2f}" for side in zip(*shares, strict=True)), ""
    )


if __name__ == "__main__":
    main()
