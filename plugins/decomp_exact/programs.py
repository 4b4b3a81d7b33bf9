"""Solves an integer program in a worker process, which is ended if the solver overruns."""

from __future__ import annotations

import math
import os
import pickle
import signal
import tempfile
import time
import warnings
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from decomp_framework import (
    Context,
    Decomposition,
    DecompWarning,
    Form,
    InputError,
    Matrix,
    Problem,
    Result,
    Status,
    Stopped,
    measure_from,
)
from decomp_framework.toolkit.files import write_whole

from .sizes import check_assignment_size, conflicting_rows
from .standing import Standing

MODEL_PREFIX = "decomp_exact_"
"""Starts each model's name, which is near the top of its file."""

_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Program:
    """Which model to build. Making one refuses a model that is too large."""

    problem: Problem
    symmetry: str = "none"
    relaxed: bool = False
    rows_only: bool = False
    """Borndörfer's model instead of the assignment model."""

    def __post_init__(self) -> None:
        (conflicting_rows if self.rows_only else check_assignment_size)(self.problem)


class Job(NamedTuple):
    """All that the worker needs. It leaves its `Progress` in `folder`."""

    program: Program
    solver: str
    start: Decomposition | None
    deadline: float
    """In seconds since the epoch."""
    seed: int
    threads: int
    folder: Path


class Progress(NamedTuple):
    found: Decomposition | None = None
    bound: float = 0.0
    """Infinite if the program has no solution."""

    def save(self, folder: Path) -> None:
        write_whole({folder / "progress": pickle.dumps(self)})


def close_with(
    program: Program, solver: str, standing: Standing, context: Context, path: Path | None = None
) -> Result:
    """Improve a standing with a solver, after writing the model to `path`."""
    problem, progress = program.problem, None
    portable = replace(program, problem=_portable(problem))
    if path:
        _check_replaceable(path)
    standing.warm_up()  # first, so that a short time limit is not spent on loading Pyomo
    if path:
        _write_model(portable, path, context)
    if solver != "highs":
        context.isolated(_in_worker, "check_solver", solver)
    if program.relaxed or not standing.closed:
        context.report(f"solving with {solver}")
        progress = _solve(portable, solver, standing.best, context)
    details: dict[str, Any] = {}
    if progress:
        standing.prove(
            progress.bound if math.isinf(progress.bound) else _rounded_up(progress.bound)
        )
        if program.relaxed:
            details["lp_bound"] = progress.bound
        if found := progress.found and _on(problem.matrix, progress.found):
            # Only Borndörfer's model can break the loads; the kernel checks the others' answers.
            if program.rows_only and problem.violation(found):
                found = context.refine(problem, found)
            if found:
                standing.offer(found)
    result = standing.result(**details)
    if result.status in (Status.FEASIBLE, Status.NOT_FOUND):
        return replace(result, message=_caveat(program, context) or result.message)
    return result


def _check_replaceable(path: Path) -> None:
    """Any other LP or MPS file may be the user's input."""
    with suppress(OSError), path.open("rb") as old:
        if MODEL_PREFIX.encode() not in old.read(200):
            raise InputError(f"write-model would overwrite {path}. Choose another name.")


def _write_model(program: Program, path: Path, context: Context) -> None:
    try:
        write_whole({path: context.isolated(_in_worker, "model_file", program, path.suffix)})
    except Stopped:
        note = f"{path} was not written, because the run stopped before the model was built."
        warnings.warn(note, DecompWarning, stacklevel=1)
        raise


def _rounded_up(bound: float) -> int:
    return math.ceil(bound - _TOLERANCE)


def _caveat(program: Program, context: Context) -> str:
    """Why a run that was not cut short may still be without a proof."""
    if program.relaxed:
        return "Only the LP relaxation was solved, which gives a bound but no decomposition."
    load, matrix = program.problem.load, program.problem.matrix
    kept, other = "rows", "columns"
    if context.settings.form == Form.BORDERED_COLUMNS:  # the kernel has transposed the problem
        kept, other = other, kept
    needed = {
        f"--min-{kept} {load.min_rows}": load.min_rows > 0,
        f"--min-{other} {load.min_columns}": load.min_columns > 0,
        f"--max-{other} {load.max_columns}": load.max_columns < matrix.columns,
    }
    if not (program.rows_only and any(needed.values())):
        return ""
    return (
        f"Borndörfer's model cannot express {', '.join(flag for flag in needed if needed[flag])}, "
        f"so it is only a relaxation of this request. Use --method exact, or drop those bounds "
        f"with --load loose --allow-empty-blocks --max-{kept} {load.max_rows}."
    )


def _portable(problem: Problem) -> Problem:
    """The problem without the user's measure and model data, which a worker may not unpickle."""
    pattern, measure = Matrix(problem.matrix.csr), measure_from("border_number")
    return Problem(pattern, problem.form, problem.blocks, problem.load, measure)


def _on(matrix: Matrix, found: Decomposition) -> Decomposition:
    return Decomposition(matrix, found.row_blocks, found.column_blocks, found.blocks)


def _solve(
    program: Program, solver: str, start: Decomposition | None, context: Context
) -> Progress | None:
    """The solver's last word, or what it had saved when the run stopped."""
    with tempfile.TemporaryDirectory(prefix="decomp-", ignore_cleanup_errors=True) as name:
        folder, start = Path(name), start and _on(program.problem.matrix, start)
        job = Job(
            program,
            solver,
            start,
            time.time() + context.remaining,
            context.settings.seed,
            context.settings.threads,
            folder,
        )
        try:
            context.isolated(_in_worker, "solve", job)
        except Stopped:
            # A solver with an executable of its own outlives the worker, in the worker's group.
            with suppress(OSError, ValueError):
                os.killpg(int((folder / "group").read_text()), signal.SIGKILL)
        saved = folder / "progress"
        return pickle.loads(saved.read_bytes()) if saved.exists() else None


def _in_worker(function: str, *arguments: Any) -> Any:
    """Call a function of `solvers`, so that only the worker pays for importing Pyomo."""
    from . import solvers

    return getattr(solvers, function)(*arguments)
