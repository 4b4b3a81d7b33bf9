"""`solve`: from a file or live model to a checked answer."""

from __future__ import annotations

import threading
import time
import warnings
from collections.abc import Iterable, Mapping
from concurrent.futures import Future
from numbers import Real
from typing import Any

from decomp_framework import (
    Decomposition,
    DecompWarning,
    InputError,
    Matrix,
    Run,
    Stopped,
    Strategy,
    check,
    decompose,
    make_problem,
    registry,
)

from .answer import Answer
from .display import Lines
from .ending import Ending
from .minimisation import Minimisation
from .race.ledger import Ledger
from .race.processes import start_spares
from .race.race import Race
from .starting import post_start

_MIP_GAP, _LP_GAP = 1e-4, 1e-6
_OF_THE_SOLVE = {"time_limit", "threads", "seed", "backend", "options", "effort"}
"""Any other setting says how to find the blocks."""
_LONG_READING = 0.5
"""Seconds after which a second worker starts, to be ready when the model is."""
_LEAVING_PER_COLUMN = 1e-6
"""Seconds of the time limit that are kept for writing the solution."""


def solve(
    source: object,
    decomposition: Any = None,
    *,
    start: Any = None,
    gap: float | None = None,
    strategies: Iterable[str] | str | None = None,
    progress: bool = False,
    **settings: Any,
) -> Answer:
    """Solve an LP or MIP, with its blocks where they help.

    `source` and the other keywords are those of `decompose`; the source is never changed.
    A `decomposition` (or result, or file) gives the blocks instead of a search. `start` is a known
    solution: a file, an `Answer`, a value for each column, or a mapping from names. `strategies`
    are names, by default all. `progress` prints a line for each better solution or bound.
    Ctrl-C returns the best answer so far.

    Raises `InputError` for input that cannot be used.
    """
    began = time.monotonic()
    return solve_since(began, source, decomposition, start, gap, strategies, progress, settings)


def solve_since(
    began: float,
    source: object,
    decomposition: Any,
    start: Any,
    gap: float | None,
    names: Iterable[str] | str | None,
    progress: bool,
    settings: Mapping[str, Any],
) -> Answer:
    """`solve`, with a clock that has run since `began`."""
    if gap is not None and not (isinstance(gap, Real) and 0 <= gap <= 1):
        raise InputError(f"--gap must be a number from 0 to 1, not {gap!r}.")
    strategies = _strategies(names)
    with Run(**settings) as run:
        run.keep_back(time.monotonic() - began)
        backend = run.context.backend()
        try:
            matrix = _read(source, run)
        except Stopped as unread:
            seconds = round(time.monotonic() - began, 3)
            return Answer(
                "unknown", None, message=str(unread), seconds=seconds, stopped=run.stopped
            )
        run.keep_back(_LEAVING_PER_COLUMN * matrix.columns)
        task = Minimisation(matrix, backend)
        if gap is None:
            gap = _MIP_GAP if task.model.integer.any() or not task.model.is_linear else _LP_GAP
        show = Lines(task.factor, gap) if progress else lambda step: None
        ledger = Ledger(task, gap, lambda: round(time.monotonic() - began, 3), show)
        blocks = _users_blocks(matrix, decomposition, settings)
        if start is not None:
            post_start(start, matrix, task, ledger, run.context)
        reasons = {each.name: _unsuitable(each, task.matrix) for each in strategies}
        suited = [each for each in strategies if not reasons[each.name]]
        race = Race(task, suited, blocks, ledger, run.context)
        run.supervise(lambda context: race.run(), instead=lambda: None)
        if race.refusal:
            raise race.refusal
        for note in ledger.notes:
            warnings.warn(note, DecompWarning, stacklevel=3)
        unsuited = {name: reason for name, reason in reasons.items() if reason}
        ending = Ending(matrix, task, ledger, race, unsuited)
        return ending.answer(backend.label, time.monotonic() - began, run.stopped)


def _strategies(names: Iterable[str] | str | None) -> list[Strategy]:
    if names:
        wanted = dict.fromkeys([names] if isinstance(names, str) else names)
        return [registry().get(Strategy, name) for name in wanted]
    return [strategy for strategy in registry().all(Strategy) if not strategy.unavailable()]


def _unsuitable(strategy: Strategy, matrix: Matrix) -> str | None:
    try:
        return strategy.unsuitable(matrix)
    except Exception as error:
        note = f"The strategy {strategy.name!r} failed: {error!r}. The others went on."
        warnings.warn(note, DecompWarning, stacklevel=1)
        return "it failed"


def _read(source: object, run: Run) -> Matrix:
    """Reading takes one thread, so another can start the workers meanwhile."""
    if run.settings.threads == 1:
        return run.read(source)
    start_spares(1)
    timer = threading.Timer(_LONG_READING, start_spares, [2])
    timer.start()
    try:
        return run.read(source)
    finally:
        timer.cancel()


def _users_blocks(
    matrix: Matrix, decomposition: Any, settings: Mapping[str, Any]
) -> Future[Decomposition | None]:
    """Those given, or those of the search that the settings ask for, beside the plain solver."""
    blocks: Future[Decomposition | None] = Future()
    if decomposition is not None:
        blocks.set_result(
            check(matrix, decomposition, options=settings.get("options")).decomposition
        )
    elif all(value is None or name in _OF_THE_SOLVE for name, value in settings.items()):
        blocks.set_result(None)
    else:
        make_problem(matrix, **settings)  # refuses bad settings at once

        def search() -> None:
            try:
                blocks.set_result(decompose(matrix, **settings).decomposition)
            except Exception as error:
                blocks.set_exception(error)

        threading.Thread(target=search, daemon=True).start()
    return blocks
