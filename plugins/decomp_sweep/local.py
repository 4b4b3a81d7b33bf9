"""Runs in this machine's processes."""

import itertools
import threading
from collections.abc import Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait

from .inputs import Run
from .runner import Outcome, attempt, task_of


def run_locally(
    runs: Iterable[Run], kill_after: float | None, jobs: int
) -> Generator[tuple[Run, Outcome]]:
    """Each run with its outcome, as they finish. Closing the generator kills the rest."""
    waiting, cancelled = iter(runs), threading.Event()
    running: dict[Future[Outcome], Run] = {}
    with ThreadPoolExecutor(jobs) as pool:
        try:
            while True:
                for run in itertools.islice(waiting, jobs - len(running)):
                    task = task_of(run, kill_after)
                    running[pool.submit(attempt, task, None, cancelled.is_set)] = run
                if not running:
                    return
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    yield running.pop(future), future.result()
        finally:
            cancelled.set()
