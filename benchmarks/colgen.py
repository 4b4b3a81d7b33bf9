"""How often `colgen` converges for two blocks, and how much of the gap its bound closes.

    python benchmarks/colgen.py FOLDER --time-limit 10

FOLDER holds the MIPLIB models of section 6.2 of the thesis. The known border of a case is the best
that `exact` or `colgen` finds in the same time. The exit status is 1 if a bound exceeds it.
"""

import math
import statistics
import sys
import time
from typing import NamedTuple

from small_cases import Case, bounds, cases, parser_for

from decomp_framework import Result, Status


class Run(NamedTuple):
    load: str
    known: float
    result: Result

    @property
    def infeasible(self) -> bool:
        return self.result.status is Status.INFEASIBLE

    @property
    def bound(self) -> float:
        return bounds(self.result)[0]

    @property
    def converged(self) -> bool:
        return bool(self.result.details.get("converged"))


def run(case: Case, seconds: float) -> Run:
    exact = case.solve(method="exact", time_limit=seconds)
    began = time.process_time()
    result = case.solve(method="colgen", time_limit=seconds, threads=1)
    done = Run(case.load, min(bounds(exact)[1], bounds(result)[1]), result)
    print(
        f"{case.name} {done.load}: {result.status}, border {result.border_size}, "
        f"known {done.known}, LP bound {result.details.get('lp_bound') or 0:.3f}, "
        f"{'converged' if done.converged else 'open'}, "
        f"{result.seconds:.1f} s ({time.process_time() - began:.1f} s CPU)",
        flush=True,
    )
    return done


def summary(label: str, runs: list[Run]) -> str:
    """IP_A's LP bound is zero, so the share of its gap that is closed is bound / border."""
    known = [one for one in runs if one.known < math.inf]
    shares = [one.bound / one.known if one.known else 1.0 for one in known]
    others = [one for one in runs if one.known == math.inf]
    return (
        f"{label}: {sum(one.converged for one in known)} of {len(known)} converged, "
        f"{sum(one.result.status is Status.OPTIMAL for one in known)} optimal, "
        f"{statistics.fmean(shares or [math.nan]):.1%} of the gap closed; "
        f"{sum(one.infeasible for one in others)} of {len(others)} others proved infeasible"
    )


def main() -> int:
    arguments = parser_for(__doc__).parse_args()
    runs = [run(case, arguments.time_limit) for case in cases(arguments, (2,))]
    for load in dict.fromkeys(one.load for one in runs):
        print(summary(load, [one for one in runs if one.load == load]))
    print(summary("all", runs))
    wrong = sum(one.bound > one.known for one in runs)
    print(f"bounds above a known border: {wrong}")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
