"""One run in a process of its own, so that whatever happens to it costs one row."""

import json
import math
import os
import pickle
import tempfile
import threading
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from decomp_framework import DecompError, InputError, Matrix, Stopped, decompose, read_matrix
from decomp_framework.toolkit.workers import Worker

from .grid import AUTO, SCALED, Point
from .inputs import Run
from .table import CRASHED, ERROR, MEASURES, TIMEOUT

Task = dict[str, Any]
"""Plain values only, so that a Dask scheduler can pass it on without having decomp."""
Outcome = dict[str, Any]

# Room beyond the time limit for starting, reading and the one-off compilation.
_SPARE_SECONDS = 120.0

_own = threading.local()
_last_read: dict[str, tuple[Matrix, list[str]]] = {}


def task_of(run: Run, kill_after: float | None) -> Task:
    if kill_after is None:
        limit = run.point["time_limit"]
        kill_after = math.inf if limit is None else limit + _SPARE_SECONDS
    file = {"path": os.fspath(run.file.path), "checksum": run.file.checksum}
    return {**file, "point": run.point, "kill_after": kill_after}


def attempt(
    task: Task, content: bytes | None = None, cancelled: Callable[[], bool] = lambda: False
) -> Outcome:
    """The outcome of a task, from the calling thread's worker process.

    `content` stands in for the file where the file system is not shared.
    """
    worker: Worker | None = getattr(_own, "worker", None)
    if worker is None or not worker.alive:
        if worker:
            worker.end()
        worker = _own.worker = Worker()
    began = time.monotonic()

    def elapsed() -> float:
        return time.monotonic() - began

    try:
        request = pickle.dumps((_execute, (task, content)))
        succeeded, reply = worker.call(
            request, lambda: cancelled() or elapsed() > task["kill_after"]
        )
    except Stopped:
        message = f"The run was killed after {task['kill_after']:g} s (--kill-after)."
        return {"status": TIMEOUT, "message": message, "seconds": elapsed()}
    except ChildProcessError as error:
        return {"status": CRASHED, "message": f"The run ended when {error}.", "seconds": elapsed()}
    if not succeeded:
        cause = "There is not enough memory." if isinstance(reply, MemoryError) else str(reply)
        return {"status": ERROR, "message": cause}
    outcome: Outcome = reply
    if outcome.pop("overran", False):
        worker.end()
    return outcome


def _execute(task: Task, content: bytes | None) -> Outcome:
    matrix, notes = _read(task, content)
    size = {"rows": matrix.rows, "columns": matrix.columns, "nonzeros": matrix.nonzeros}
    try:
        result = decompose(matrix, **_keywords(task["point"], matrix))
    except DecompError as error:
        return {**size, "status": ERROR, "message": str(error)}
    outcome = {
        **size,
        "status": str(result.status),
        "message": " ".join([result.message, *notes]),
        "lower_bound": result.lower_bound,
        "objective_bound": result.objective_bound and float(result.objective_bound.value),
        "seconds": result.seconds,
        "stopped": result.stopped,
        "overran": bool(result.stopped) and _still_busy(),
    }
    if (found := result.decomposition) and result.problem:
        outcome |= {name: result.measures.get(name) for name in MEASURES} | {
            "found_blocks": found.blocks,
            "border_rows": len(found.border_rows),
            "border_columns": len(found.border_columns),
            "border_size": found.border_size,
            "score": result.measures[result.problem.measure.name],
        }
    return outcome


def _keywords(point: Point, matrix: Matrix) -> Point:
    # The thesis's b(A), rounded down as in its Table 6.2; the nudge keeps 1024^0.3 at 8.
    counts = {AUTO: None, SCALED: max(2, int(min(matrix.shape) ** 0.3 + 1e-9))}
    return point | {"blocks": counts.get(point["blocks"], point["blocks"])}


def _still_busy() -> bool:
    """Whether a method that ignored its time limit is still at work, and would slow the next."""
    before = time.process_time()
    time.sleep(0.1)
    return time.process_time() - before > 0.01


def _read(task: Task, content: bytes | None) -> tuple[Matrix, list[str]]:
    """The matrix and the reader's notes. Runs come file by file, so the last one is kept."""
    path, options = task["path"], task["point"]["options"]
    key = json.dumps([path, task["checksum"], options])
    if key not in _last_read:
        _last_read.clear()
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always")
            local = Path(path).absolute() if content is None else Path(folder, Path(path).name)
            if content is not None:
                local.write_bytes(content)
            try:
                matrix = read_matrix(local, options)
            except DecompError as error:
                raise InputError(str(error).replace(str(local), path)) from None
        _last_read[key] = matrix, [str(note.message).replace(str(local), path) for note in notes]
    return _last_read[key]
