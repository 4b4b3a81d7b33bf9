"""Worker processes that are started ahead, and kept for the next strategy or the next solve.

This file imports next to nothing, so that a command can start a worker before all else.
"""

from __future__ import annotations

import os
from importlib import import_module

from decomp_framework.toolkit.workers import Worker

_spares: list[Worker] = []


def start_spares(count: int) -> None:
    """Have so many workers ready, or loading their libraries."""
    while len(_spares) < count:
        _spares.append(_started())


def take_worker() -> Worker:
    """One that waits for an assignment."""
    while True:
        try:
            worker = _spares.pop(0)
        except IndexError:
            return _started()
        if worker.alive:
            return worker
        worker.end()


def give_back(worker: Worker) -> None:
    _spares.insert(0, worker)


def _started() -> Worker:
    # In a group of its own, a paused worker is ended by the system if this process is killed.
    worker = Worker(own_group=True)
    worker.send((_serve, ()))
    return worker


def _serve() -> None:
    import_module("decomp_solve.race.worker").serve_assignments()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_spares.clear)
