"""`solve`: from a file or live model to a checked answer."""

from __future__ import annotations

import os
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Future
from contextlib import ExitStack
from dataclasses import fields
from typing import Any

from decomp_framework import (
    Decomposition,
    DecompWarning,
    Matrix,
    Model,
    Run,
    Settings,
    Stopped,
    Strategy,
    check,
    decompose,
    make_problem,
    registry,
)
from decomp_framework.toolkit.errors import unknown_name

from .again import keep_for_later, take_over
from .answer import Answer
from .ending import Ending
from .finishing import Finishing
from .live_models import warn_of_own_limits
from .minimisation import Minimisation
from .plain.strategy import Plain
from .race.ledger import Ledger
from .race.messages import FAILED
from .race.race import Race
from .race.worker import start_spares
from .reporting import Reporter
from .signals import pausing_on_ctrl_z
from .starting import post_start
from .wishes import Wishes

_OF_THE_SOLVE = {"time_limit", "threads", "seed", "backend", "options"}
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
    absolute_gap: float | None = None,
    duals: bool | None = None,
    vertex: bool = False,
    strategies: Iterable[str] | str | None = None,
    solver_options: Mapping[str, object] | None = None,
    progress: bool = False,
    log: str | os.PathLike[str] | None = None,
    callback: Callable[[Answer], object] | None = None,
    **settings: Any,
) -> Answer:
    """Solve an LP or MIP, with its blocks where they help.

    `source` and the other keywords are those of `decompose`; the source is never changed.
    A `decomposition` (or result, or file) gives the blocks instead of a search. `start` is a known
    solution: a file, an `Answer`, a value for each column, or a mapping from names. `strategies`
    are names, by default all. `solver_options` are the back end's own, for the plain solver.

    By default an LP gets `duals` and a MIP does not. `vertex` insists on an LP's basic solution.

    `progress` prints a line for each better solution or bound, and `log` names a file for them.
    `callback` gets the answer so far with each, and stops the run by returning True. Ctrl-C also
    returns the best answer so far.

    Raises `InputError` for input that cannot be used.
    """
    began = time.monotonic()
    wishes = Wishes(
        start=start,
        gap=gap,
        absolute_gap=absolute_gap,
        duals=duals,
        vertex=vertex,
        strategies=strategies,
        solver_options=solver_options,
        progress=progress,
        log=log,
        callback=callback,
    )
    known = [each.name for each in (*fields(Settings), *fields(Wishes)) if each.name != "outputs"]
    if unknown := settings.keys() - known:
        raise unknown_name("setting", min(unknown), known)
    warn_of_own_limits(source, {"gap": gap, "absolute_gap": absolute_gap, **settings})
    return solve_since(began, source, decomposition, wishes, settings)


def solve_since(
    began: float, source: object, decomposition: Any, wishes: Wishes, settings: Mapping[str, Any]
) -> Answer:
    """`solve`, with a clock that has run since `began`."""

    def clock() -> float:
        return round(time.monotonic() - began, 3)

    strategies = _strategies(wishes)
    with ExitStack() as stack:
        run = stack.enter_context(Run(**settings))
        run.keep_back(time.monotonic() - began)
        if wishes.solver_options:
            run.context.backend().with_options(wishes.solver_options)  # refuses bad ones at once
        reporter = stack.enter_context(Reporter(wishes, run.stop))
        try:
            matrix = _read(source, run)
        except Stopped as cause:
            answer = Answer(
                "unknown", None, message=str(cause), seconds=clock(), stopped=run.stopped
            )
        else:
            blocks = _users_blocks(matrix, decomposition, settings)
            answer = _raced(matrix, blocks, strategies, wishes, run, reporter, clock)
        reporter.end(answer)
        return answer


def _raced(
    matrix: Matrix,
    blocks: Future[Decomposition | None],
    strategies: list[Strategy],
    wishes: Wishes,
    run: Run,
    reporter: Reporter,
    clock: Callable[[], float],
) -> Answer:
    run.keep_back(_LEAVING_PER_COLUMN * matrix.columns)
    context, task = run.context, Minimisation(matrix, run.context.backend())
    gap = wishes.gap_for(task.factor, is_lp=task.is_lp)
    ledger = Ledger(task, gap, wants_duals=wishes.duals is not False, clock=clock)
    reporter.follow(matrix, task, ledger)
    if wishes.start is not None:
        post_start(wishes.start, matrix, task, ledger, context)
        take_over(wishes.start, task, ledger)
    reasons = {each.name: _unsuitable(each, task.matrix) for each in strategies}
    suited = [each for each in strategies if not reasons[each.name]]
    race = Race(task, suited, blocks, ledger, context)
    race.remarks |= {name: reason for name, reason in reasons.items() if reason}
    finishing = Finishing(matrix, task, ledger, wishes, context)

    def race_and_finish(_: object) -> None:
        race.run(finishing.spare_seconds)
        if race.refusal:
            raise race.refusal
        finishing.run(blocks.result() if blocks.done() else None, clock())

    with pausing_on_ctrl_z(race):
        run.supervise(race_and_finish, instead=lambda: None)
    for note in (*race.notes, *ledger.claims.notes):
        warnings.warn(note, DecompWarning, stacklevel=4)
    stopped = run.stopped or ("time limit" if race.has_timed_out else None)
    ending = Ending(matrix, task, ledger, race, finishing)
    answer = ending.answer(context.backend().label, clock(), stopped)
    keep_for_later(answer, task, ledger)
    return answer


def _strategies(wishes: Wishes) -> list[Strategy]:
    if names := wishes.strategies:
        wanted = dict.fromkeys([names] if isinstance(names, str) else names)
        chosen = [registry().get(Strategy, name) for name in wanted]
    else:
        chosen = [each for each in registry().all(Strategy) if not each.unavailable()]
    return [Plain(wishes.solver_options) if isinstance(each, Plain) else each for each in chosen]


def _unsuitable(strategy: Strategy, matrix: Matrix) -> str | None:
    try:
        return strategy.unsuitable(matrix)
    except Exception as error:
        note = f"The strategy {strategy.name!r} failed: {error!r}. The others went on."
        warnings.warn(note, DecompWarning, stacklevel=1)
        return FAILED


def _read(source: object, run: Run) -> Matrix:
    """Reading takes one thread, so another can start the workers meanwhile."""
    if isinstance(source, Model) and source.coefficients is not None:
        source = Matrix(source.coefficients, model=source)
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
