"""What runs in the worker process: building a Pyomo model, and handing it to a solver."""

from __future__ import annotations

import os
import tempfile
import time
from pathlib import Path
from typing import Any

import pyomo.environ as pyo

from decomp_framework import Backend, DecompError, Outcome, Solution
from decomp_toolkit.engines.pyomo_arrays import to_arrays

from .formulation import Formulation
from .jobs import Checkpoint, Job
from .models import assignment_model, borndoerfer_model, decomposition_of, set_start
from .pyomo_solvers import check_solver, solve_in_pyomo

__all__ = ["check_solver", "model_file", "solve"]

_ORPHAN_SECONDS = 5


def model_file(formulation: Formulation, suffix: str) -> bytes:
    """The integer program as an LP or MPS file."""
    with tempfile.TemporaryDirectory(prefix="decomp-") as folder:
        path = Path(folder, f"model{suffix.lower()}")
        _build(formulation).write(str(path), io_options={"symbolic_solver_labels": True})
        return path.read_bytes()


def solve(job: Job) -> None:
    """Solve the integer program, and save each gain in the job's folder."""
    model = _build(job.formulation)
    start = None if job.formulation.relaxed else job.start
    if start:
        set_start(model, start, job.formulation.symmetry)
    if isinstance(job.solver, Backend):
        arrays, variables = to_arrays(model)
        recorder = _Recorder(job, model, variables)
        solution = job.solver.load(arrays, seed=job.seed).solve(
            # The run ends this process at the deadline. The limit is for a run that has died.
            max(job.deadline - time.time(), 0) + _ORPHAN_SECONDS,
            start=[variable.value for variable in variables] if start else None,
            progress=recorder.record,
        )
        if solution.outcome is Outcome.FAILED:
            raise DecompError(f"The solver {job.solver.name!r} gave up on the integer program.")
    else:
        if hasattr(os, "setpgid"):
            os.setpgid(0, 0)
            (job.folder / "group").write_text(str(os.getpid()))
        variables = list(model.component_data_objects(pyo.Var))
        recorder = _Recorder(job, model, variables)
        solution = solve_in_pyomo(model, variables, job.solver, job.deadline, job.folder)
    recorder.record(solution)


def _build(formulation: Formulation) -> Any:
    if formulation.rows_only:
        return borndoerfer_model(formulation.problem)
    model = assignment_model(formulation.problem, formulation.symmetry)
    if formulation.relaxed:
        pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
    return model


class _Recorder:
    """Turns a solver's reports into checkpoints, so that an overrun or Ctrl-C loses none."""

    def __init__(self, job: Job, model: Any, variables: list[Any]) -> None:
        self._job, self._model, self._variables = job, model, variables
        self._reached = Checkpoint()

    def record(self, solution: Solution) -> None:
        formulation, found = self._job.formulation, self._reached.found
        if solution.values is not None and not formulation.relaxed:
            for variable, value in zip(self._variables, solution.values, strict=True):
                variable.value = round(value)
            found = decomposition_of(self._model, formulation.problem)
        solved = solution.outcome in (Outcome.OPTIMAL, Outcome.INFEASIBLE)
        self._reached = Checkpoint(found, max(solution.bound, self._reached.bound), solved)
        self._reached.save(self._job.folder)
