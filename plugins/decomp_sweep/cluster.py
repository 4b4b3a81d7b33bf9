"""Runs on a Dask cluster. Files travel as bytes, and only this process writes the table."""

import operator
import pkgutil
import sys
import warnings
from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import CancelledError
from typing import Any

from decomp_framework import DecompError
from decomp_framework.toolkit.text import one_line
from decomp_toolkit.dask_cluster import connect

from .inputs import Run
from .runner import Outcome, attempt, task_of
from .table import CRASHED, ERROR

# Enough queued runs to keep workers busy and make an adaptive cluster grow, and few enough that
# only some of the files are in the cluster's memory at a time.
_QUEUED_PER_THREAD = 2
_QUEUED_AT_LEAST = 8


def run_on_dask(
    runs: Iterable[Run], kill_after: float | None, address: str
) -> Generator[tuple[Run, Outcome]]:
    """Each run with its outcome, as they finish. Dask repeats those of a lost worker."""
    with connect(address) as client, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        if not client.nthreads():
            print(f"Waiting for a worker to join {address}.", file=sys.stderr)
        try:
            yield from _outcomes(client, deque(runs), kill_after)
        except ImportError as error:
            cause = f"A Dask worker cannot import decomp: {one_line(error)}."
            raise DecompError(f"{cause} Install the same version on all.") from None
        except (CancelledError, Exception) as error:
            raise DecompError(
                f"The Dask cluster at {address} failed: {type(error).__name__}: {one_line(error)}"
            ) from None


def _outcomes(
    client: Any, waiting: deque[Run], kill_after: float | None
) -> Generator[tuple[Run, Outcome]]:
    from distributed import KilledWorker, as_completed

    # Looked up by name on the workers, so that the scheduler need not have decomp.
    function = client.submit(pkgutil.resolve_name, f"{attempt.__module__}:{attempt.__name__}")
    running: dict[Any, Run] = {}
    finishing = as_completed(loop=client.loop)
    sent = content = None
    while waiting or running:
        room = _QUEUED_AT_LEAST + _QUEUED_PER_THREAD * sum(client.nthreads().values())
        while waiting and len(running) < room:
            run = waiting.popleft()
            if run.file != sent:
                try:
                    data = run.file.path.read_bytes()
                except OSError as error:
                    cause = f"Cannot read {run.file.path}: {error.strerror}."
                    yield run, {"status": ERROR, "message": cause}
                    continue
                # A task, not `scatter`: scattered data dies with its worker.
                sent, content = run.file, client.submit(bytes, data, pure=False)
            task = task_of(run, kill_after)
            future = client.submit(operator.call, function, task, content, pure=False)
            running[future] = run
            finishing.add(future)
        if running:
            future = next(finishing)
            try:
                outcome = future.result()
            except KilledWorker:
                cause = "Each Dask worker that was given this run died."
                outcome = {"status": CRASHED, "message": cause}
            yield running.pop(future), outcome
