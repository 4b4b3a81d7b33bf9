"""A strategy's process. At its top it imports little, so that a command can start it first."""

from __future__ import annotations

import ctypes
import gc
import os
import pickle
import signal
import sys
import threading
import warnings
from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING, Any

from decomp_framework.toolkit.workers import channel_to_parent, keep_ready

if TYPE_CHECKING:
    from .messages import Assignment, Post

_PR_SET_PDEATHSIG = 1


def start_spares(count: int) -> None:
    """Have so many workers ready, or loading their libraries."""
    keep_ready(count, _load_libraries)


def _load_libraries() -> None:
    from decomp_framework import Component, registry

    gc.set_threshold(200_000)  # collecting while the libraries load would slow the start
    warnings.simplefilter("ignore")
    import_module("decomp_solve.race.board")
    registry().all(Component)
    with suppress(ImportError):
        import_module("highspy")


def work_on_assignment() -> None:
    """Take one from the run, and return when the run has said stop."""
    _load_libraries()
    from .messages import Started

    _leave_signals_to_the_run()
    channel_to_parent().send(Started(os.getpid()))
    _work_on(_received())


def _leave_signals_to_the_run() -> None:
    """A batch system signals every process. And a paused worker must wake if the run is killed."""
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    if sys.platform != "win32":
        # The system hangs up on an orphaned group with a paused member, so that is not the user's.
        os.setpgid(0, 0)
    if sys.platform == "linux":  # in a container, no group is ever orphaned
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGCONT)


def _received() -> Any:
    try:
        return channel_to_parent().receive()
    except (EOFError, pickle.UnpicklingError):  # the run is gone
        os._exit(0)


def _work_on(assignment: Assignment) -> None:
    from decomp_framework import Backend, Decomposition, Matrix, Run, register, registry

    from .board import StrategyBoard
    from .running import run_strategy

    model, sending = assignment.model, threading.Lock()
    matrix = Matrix(model.coefficients, model=model, **assignment.names)
    strategy, backend = pickle.loads(assignment.components)
    if not registry().find(Backend, backend.name):
        register(backend)

    def send(post: Post) -> None:
        with sending:
            channel_to_parent().send(post)

    with Run(backend=backend.name, **assignment.settings) as run:
        board = StrategyBoard(matrix, assignment.gap, run.context, send)
        board.wants_duals = assignment.wants_duals
        board.memo = assignment.memo and pickle.loads(assignment.memo)
        board.given_blocks = assignment.blocks and Decomposition(matrix, *assignment.blocks)

        def hear_next() -> bool:
            if is_news := isinstance(news := _received(), dict):
                board.hear(news)
                if "threads" in news:
                    run.grant(news["threads"])
            return is_news

        def listen() -> None:
            while hear_next():
                pass
            run.stop("solved")

        hear_next()
        listener = threading.Thread(target=listen, daemon=True)
        listener.start()
        send(run_strategy(strategy, matrix, board, run.context))
        listener.join()
