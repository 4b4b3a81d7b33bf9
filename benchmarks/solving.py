"""One solver's CPU time to a proved optimum, on one thread and in a process of its own.

PyGCGOpt pins its own PySCIPOpt, so GCG and SCIP run under the Python of another environment.
"""

import json
import statistics
import sys
import time
from pathlib import Path
from typing import NamedTuple

from running import launch


class Solve(NamedTuple):
    status: str
    seconds: float
    """The limit, unless the optimum was proved."""
    value: float | None = None

    @property
    def proved(self) -> bool:
        return self.status == "optimal"

    def __str__(self) -> str:
        return f"{self.seconds:.1f}" if self.proved else self.status


def solve(python: str, solver: str, limit: float, *files: Path) -> Solve:
    """`files` are a model and, for GCG, perhaps a .dec file."""
    answer = launch(python, __file__, solver, limit, *files).answer
    if not answer.get("proved"):
        return Solve("limit" if answer else "crashed", limit)
    return Solve("optimal", min(answer["seconds"], limit), answer["value"])


def agree(one: Solve, other: Solve) -> bool:
    """Whether two optima are the same, within the gap that the solvers allow."""
    return not (one.proved and other.proved) or (
        abs(one.value - other.value) <= 2e-4 * abs(one.value) + 1e-6
    )


def time_ratio(pairs: list[tuple[float, float]]) -> float:
    """The geometric mean, with a second added to each side so that tiny times do not count."""
    return statistics.geometric_mean((ours + 1) / (theirs + 1) for ours, theirs in pairs)


def _highs(limit: float, model: str) -> tuple[bool, float, float]:
    import highspy

    solver = highspy.Highs()
    solver.silent()
    solver.readModel(model)
    solver.setOptionValue("threads", 1)
    solver.setOptionValue("time_limit", limit)
    began = time.process_time()
    solver.run()
    proved = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return proved, time.process_time() - began, solver.getObjectiveValue()


def _scip(name: str, limit: float, model: str, blocks: str = "") -> tuple[bool, float, float]:
    solver = __import__({"gcg": "pygcgopt", "scip": "pyscipopt"}[name]).Model()
    solver.hideOutput()
    solver.readProblem(model)
    solver.setParams({"timing/clocktype": 1, "limits/time": limit})
    if blocks:
        solver.readProblem(blocks)
        solver.setParam("detection/enabled", False)
    began = time.process_time()
    solver.optimize()
    return solver.getStatus() == "optimal", time.process_time() - began, solver.getPrimalbound()


if __name__ == "__main__":
    name, limit, *files = sys.argv[1:]
    found = _highs(float(limit), *files) if name == "highs" else _scip(name, float(limit), *files)
    print("\n" + json.dumps(dict(zip(("proved", "seconds", "value"), found, strict=True))))
