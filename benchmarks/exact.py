"""`exact` beside the integer programs IP_A, IP_AR and IP_AC, on the same cases and starts.

    python benchmarks/exact.py FOLDER --every 14 --time-limit 10
    python benchmarks/exact.py FOLDER --alone --time-limit 60

FOLDER holds the MIPLIB models of section 6.2 of the thesis. With --alone, only `exact` runs, as a
user would run it. The exit status is 1 if one method's bound exceeds another's border.
"""

import math
import sys

import numpy as np
from small_cases import Case, bounds, cases, parser_for

from decomp_framework import Result, Status, decompose

METHODS = {
    "`exact`": {"method": "exact"},
    "IP_A": {"method": "assignment", "options": {"symmetry": "none"}},
    "IP_AR": {"method": "assignment", "options": {"symmetry": "rows"}},
    "IP_AC": {"method": "assignment", "options": {"symmetry": "columns"}},
}


def compare(case: Case, seconds: float) -> list[Result]:
    """Each method gets the decomposition from `auto`, but not its bound, and all of the time."""
    start, results = case.solve(threads=1).decomposition, []
    for method in METHODS.values():
        decompose(np.eye(2), 2, refine="none", **method)  # loads code and worker off the clock
        results.append(
            case.solve(start=start, refine="none", time_limit=seconds, threads=1, **method)
        )
    return results


def alone(case: Case, seconds: float) -> list[Result]:
    return [case.solve(method="exact", time_limit=seconds)]


def is_closed(result: Result) -> bool:
    return result.status in (Status.OPTIMAL, Status.INFEASIBLE)


def cell(result: Result) -> str:
    lower, upper = bounds(result)
    return f"{result.seconds:.1f} s" if is_closed(result) else f"open, {lower} to {upper}"


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)).replace("to inf", "or more"), "|", flush=True)


def main() -> int:
    parser = parser_for(__doc__)
    parser.add_argument("--alone", action="store_true", help="run only `exact`, on all cores")
    arguments = parser.parse_args()
    chosen = cases(arguments, (2, 4))
    run, methods = (alone, [*METHODS][:1]) if arguments.alone else (compare, [*METHODS])
    print_row("Model", "k", "Load", "Best border", *methods)
    print("|---" * (4 + len(methods)) + "|")
    closed, contradicted = np.zeros(len(methods), dtype=int), False
    for case in chosen:
        results = run(case, arguments.time_limit)
        lowers, uppers = zip(*map(bounds, results), strict=True)
        contradicted |= max(lowers) > min(uppers)
        closed += [is_closed(result) for result in results]
        border = "none" if min(uppers) == math.inf else min(uppers)
        print_row(case.name, case.blocks, case.load, border, *map(cell, results))
    print_row(f"Closed, of {len(chosen)}", "", "", "", *closed)
    return int(contradicted)


if __name__ == "__main__":
    sys.exit(main())
