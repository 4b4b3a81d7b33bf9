"""Solves an integer program in a worker process, which is ended if the solver overruns."""

from __future__ import annotations

import math
import os
import signal
import tempfile
import time
import warnings
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from decomp_framework import (
    Backend,
    Context,
    Decomposition,
    DecompWarning,
    Form,
    InputError,
    Matrix,
    Problem,
    Result,
    Stopped,
    measure_from,
    registry,
)
from decomp_framework.toolkit.files import write_whole
from decomp_toolkit.structure.lines import whole_lines

from .best_known import BestKnown
from .formulation import MODEL_PREFIX, Formulation
from .jobs import Checkpoint, Job


def solve_integer_program(
    formulation: Formulation,
    solver: str,
    known: BestKnown,
    context: Context,
    path: Path | None = None,
) -> Result:
    """Improve what is known with a solver, after writing the model to `path`."""
    portable = replace(formulation, problem=_portable(formulation.problem))
    if path:
        _check_replaceable(path)
    known.take_first_answers()  # first, so that a short time limit is not spent on loading Pyomo
    if path:
        _write_model(portable, path, context)
    backend = registry().find(Backend, solver)
    if not backend:
        context.isolated(_in_worker, "check_solver", solver)
    if known.closed and not formulation.relaxed:
        return known.result()
    context.report(f"solving with {solver}")
    reached = _solve(portable, backend or solver, known.best, context) or Checkpoint()
    if reached.found:
        _offer(reached.found, formulation, known, context)
    bound = reached.bound if math.isinf(reached.bound) else whole_lines(reached.bound)
    if known.best and bound > known.ceiling:
        refuted = f"The solver {solver!r} claimed a proof that this decomposition refutes."
        return known.result(refuted)
    known.prove(bound)
    details: dict[str, Any] = {}
    if formulation.relaxed and reached.solved:
        details["lp_bound"] = reached.bound
    if known.closed:
        return known.result(**details)
    if reached.solved:
        return known.result(_caveat(formulation, context), **details)
    if context.stopped or math.isfinite(context.remaining):  # the solver's limit comes sooner
        return replace(known.result(), stopped="time limit")
    return known.result(f"The solver {solver!r} stopped before it had a proof.")


def _offer(
    found: Decomposition, formulation: Formulation, known: BestKnown, context: Context
) -> None:
    problem = formulation.problem
    found = _on(problem.matrix, found)
    if not problem.violation(found):
        known.offer(found)
    # Borndörfer's model can break the loads. In the other, a solver at its limit has erred.
    elif formulation.rows_only and (repaired := context.refine(problem, found)):
        known.offer(repaired)


def _check_replaceable(path: Path) -> None:
    """Any other LP or MPS file may be the user's input."""
    with suppress(OSError), path.open("rb") as old:
        if MODEL_PREFIX.encode() not in old.read(200):
            raise InputError(f"write-model would overwrite {path}. Choose another name.")


def _write_model(formulation: Formulation, path: Path, context: Context) -> None:
    try:
        write_whole({path: context.isolated(_in_worker, "model_file", formulation, path.suffix)})
    except Stopped:
        note = f"{path} was not written, because the run stopped before the model was built."
        warnings.warn(note, DecompWarning, stacklevel=1)
        raise


def _caveat(formulation: Formulation, context: Context) -> str:
    """Why a run that was not cut short may still be without a proof."""
    if formulation.relaxed:
        return "Only the LP relaxation was solved, which gives a bound but no decomposition."
    load, matrix = formulation.problem.load, formulation.problem.matrix
    kept, other = "rows", "columns"
    if context.settings.form == Form.BORDERED_COLUMNS:  # the kernel has transposed the problem
        kept, other = other, kept
    needed = {
        f"--min-{kept} {load.min_rows}": load.min_rows > 0,
        f"--min-{other} {load.min_columns}": load.min_columns > 0,
        f"--max-{other} {load.max_columns}": load.max_columns < matrix.columns,
    }
    if not (formulation.rows_only and any(needed.values())):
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
    formulation: Formulation, solver: Backend | str, start: Decomposition | None, context: Context
) -> Checkpoint | None:
    """The solver's last word, or what it had saved when the run stopped."""
    with tempfile.TemporaryDirectory(prefix="decomp-", ignore_cleanup_errors=True) as name:
        folder, start = Path(name), start and _on(formulation.problem.matrix, start)
        job = Job(
            formulation,
            solver,
            start,
            time.time() + context.remaining,
            context.settings.seed,
            folder,
        )
        try:
            context.isolated(_in_worker, "solve", job)
        except Stopped:
            # A solver with an executable of its own outlives the worker, in the worker's group.
            with suppress(OSError, ValueError):
                os.killpg(int((folder / "group").read_text()), signal.SIGKILL)
        return Checkpoint.load(folder)


def _in_worker(function: str, *arguments: Any) -> Any:
    """Call a function of `worker`, so that only the worker pays for importing Pyomo."""
    from . import worker

    return getattr(worker, function)(*arguments)
