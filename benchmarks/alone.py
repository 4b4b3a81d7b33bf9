"""What a user gets from one solver by itself, in a process of its own, with the reading counted."""

import gzip
import json
import math
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from running import Run, launch

_SCIP_INFINITY = 1e19


class Ending(NamedTuple):
    objective: float | None
    bound: float | None
    seconds: float
    megabytes: float

    @property
    def gap(self) -> float:
        if self.objective is None or self.bound is None:
            return 1.0
        size = max(abs(self.objective), abs(self.bound), 0.01)
        return min(abs(self.objective - self.bound) / size, 1.0)

    @property
    def is_proved(self) -> bool:
        return self.gap <= 1.01e-4

    def __str__(self) -> str:
        if self.is_proved:
            return f"{self.seconds:.1f} s"
        return "none" if self.objective is None else f"{self.objective:.6g}, {self.gap:.2%}"


def ending_of(run: Run) -> Ending:
    return Ending(run.answer.get("objective"), run.answer.get("bound"), run.seconds, run.megabytes)


def alone(python: str, solver: str, model: Path, seconds: float, *, is_mip: bool = True) -> Ending:
    """A solver that overruns its limit twice is ended."""
    methods = ["simplex", "ipm"] if solver == "HiGHS" and not is_mip else ["choose"]
    if solver == "CP-SAT" and not is_mip:
        return Ending(None, None, 0.0, 0.0)

    def run(method: str) -> Ending:
        words = python, __file__, solver, model, seconds, method
        return ending_of(launch(*words, patience=2 * seconds + 10))

    with ThreadPoolExecutor() as pool:
        return min(pool.map(run, methods), key=lambda end: (end.gap, end.seconds))


def _highs(model: str, deadline: float, method: str) -> tuple[float, float]:
    import highspy

    solver = highspy.Highs()
    solver.silent()
    solver.readModel(model)
    options = {"threads": 2, "parallel": "on"}
    if method != "choose":
        options = {"threads": 1, "solver": method, "run_crossover": "off"}
    for name, value in {**options, "time_limit": max(deadline - time.monotonic(), 0.01)}.items():
        solver.setOptionValue(name, value)
    solver.run()
    info = solver.getInfo()
    if method != "choose":
        is_optimal = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return (info.objective_function_value if is_optimal else math.inf,) * 2
    has_point = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    return info.objective_function_value if has_point else math.inf, info.mip_dual_bound


def _scip(name: str, model: str, deadline: float) -> tuple[float, float]:
    solver = __import__("pygcgopt" if name == "GCG" else "pyscipopt").Model()
    solver.hideOutput()
    solver.readProblem(model)
    solver.setParams({"limits/time": max(deadline - time.monotonic(), 0.01), "limits/gap": 1e-4})
    solver.optimize()
    return solver.getPrimalbound(), solver.getDualbound()


def _cp_sat(model: str, deadline: float) -> tuple[float, float]:
    """It scales continuous columns to integers, so its answer may be a little off."""
    from ortools.linear_solver.python import model_builder

    problem, path = model_builder.Model(), Path(model)
    text = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    problem.import_from_mps_string(text.decode())
    solver = model_builder.Solver("sat")
    solver.set_time_limit_in_seconds(max(deadline - time.monotonic(), 0.01))
    # With fewer than eight workers it leaves out most of its neighbourhood searches.
    solver.set_solver_specific_parameters("num_workers:8 relative_gap_limit:1e-4")
    if solver.solve(problem).name not in ("OPTIMAL", "FEASIBLE"):
        return math.inf, math.inf
    return solver.objective_value, solver.best_objective_bound


if __name__ == "__main__":
    name, model, seconds, method = sys.argv[1:]
    deadline = time.monotonic() + float(seconds)
    if name == "HiGHS":
        found = _highs(model, deadline, method)
    else:
        found = _cp_sat(model, deadline) if name == "CP-SAT" else _scip(name, model, deadline)
    known = [value if abs(value) < _SCIP_INFINITY else None for value in found]
    print("\n" + json.dumps(dict(zip(("objective", "bound"), known, strict=True))))
