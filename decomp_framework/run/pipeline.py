"""`decompose`: from a file or object to a verified, measured result."""

from __future__ import annotations

import os
import time
from dataclasses import replace
from typing import Any

from ..data.decomposition import Decomposition
from ..data.errors import InputError, PluginError
from ..data.matrix import Matrix
from ..extend.clock import Clock
from ..extend.context import Context, Incumbent
from ..extend.files import read_matrix, read_result
from ..extend.interfaces import Decomposer, Partitioner, Refiner
from ..extend.problem import Problem, pose
from ..extend.registry import registry
from ..extend.result import Result
from ..extend.settings import Settings
from .reductions import to_form_of, without_pinned
from .solving import usable_start
from .supervision import Watcher, supervise

Start = Decomposition | Result | str | os.PathLike[str] | None

BLOCK_SEARCH = "structure"
"""The method that takes over without `blocks`, or with `by_name`. It calls `settings.method`."""


def decompose(
    source: object, blocks: int | None = None, *, start: Start = None, **settings: Any
) -> Result:
    """Permute a matrix into `blocks` independent blocks and a small border.

    `source` is a path, a SciPy or NumPy matrix, or a Pyomo or HiGHS model; it is never changed.
    `start` is a decomposition, result or file to improve. The other keywords are the fields of
    `Settings`, named as the flags of `decomp run`. Ctrl-C returns the best result so far.

    Raises `InputError` for input that cannot be used, and `PluginError` for a plugin's fault.
    """
    return run(source, Settings.from_keywords({"blocks": blocks, **settings}), start)


def run(
    source: object,
    settings: Settings,
    start: Start = None,
    watcher: Watcher | None = None,
    start_up: float = 0.0,
) -> Result:
    """`start_up` seconds have gone by. They shorten the time limit, by a quarter at most."""
    began, limit = time.monotonic(), settings.time_limit
    with Clock(limit and limit - min(start_up, limit / 4)) as clock:
        method = checked_method(settings)
        matrix = read_matrix(source, settings.options)
        if not (matrix.rows and matrix.columns):
            raise InputError(f"{matrix.name} has no rows or no columns, so it has no blocks.")
        given = _read_start(start, matrix, settings)
        if given and not settings.blocks:
            settings = _shaped_like(given, settings)
        method, settings = _completed(settings, method, matrix)
        problem = pose(matrix, settings)
        if given and (fault := problem.violation(given, loads=False)):
            raise InputError(f"The start cannot be used: {fault}.")
        pinning = without_pinned(problem, settings.border)
        reshaping = to_form_of(method, pinning.problem)
        if reason := pinning.problem.impossibility() or reshaping.problem.impossibility():
            raise InputError(reason)
        context = Context(
            settings,
            start=usable_start(reshaping, usable_start(pinning, given)),
            _clock=clock,
            _incumbent=Incumbent(reshaping.problem),
        )
        result = supervise(method, reshaping.problem, context, watcher)
    result = _measured(pinning.restore(reshaping.restore(result)), problem)
    seconds = round(time.monotonic() - began, 3)
    path = os.fspath(source) if isinstance(source, str | os.PathLike) else None
    return replace(result, settings=settings, seconds=seconds, stopped=clock.reason, source=path)


def checked_method(settings: Settings) -> Decomposer:
    """Look every name up before the matrix is read, so that a typo costs no time."""
    plugins = registry()
    method = plugins.get(Decomposer, settings.method)
    if settings.partitioner:
        plugins.get(Partitioner, settings.partitioner)
    if settings.refine not in (None, "none"):
        plugins.get(Refiner, str(settings.refine))
    plugins.check_options(settings.options, method.name)
    return method


def _completed(
    settings: Settings, method: Decomposer, matrix: Matrix
) -> tuple[Decomposer, Settings]:
    """The method that runs, and the settings with its defaults filled in."""
    settings = replace(settings, form=str(settings.form or method.forms[0]))
    running = method
    if settings.by_name or not (settings.blocks or method.chooses_blocks):
        to_form_of(method, pose(matrix, settings))  # refuses a form that the method cannot give
        running = registry().get(Decomposer, BLOCK_SEARCH)
    if settings.measure is None:
        measure = (method if settings.blocks else running).default_measure
        settings = replace(settings, measure=measure)
    return running, settings


def _read_start(start: Start, matrix: Matrix, settings: Settings) -> Decomposition | None:
    if start is None:
        return None
    if not isinstance(start, Decomposition | Result):
        start = read_result(start, matrix, settings.options)
    given = start.decomposition if isinstance(start, Result) else start
    if given is None or not given.blocks:
        raise InputError("The start holds no decomposition.")
    if given.matrix.fingerprint != matrix.fingerprint:
        raise InputError("The start belongs to another matrix.")
    return Decomposition(matrix, given.row_blocks, given.column_blocks, given.blocks)


def _shaped_like(start: Decomposition, settings: Settings) -> Settings:
    """The start's number of blocks, and the balanced load widened to hold its largest block."""
    settings = replace(settings, blocks=start.blocks)
    if settings.load:
        return settings
    usual = pose(start.matrix, settings).load
    height = max(usual.max_rows, int(start.rows_per_block.max()))
    width = max(usual.max_columns, int(start.columns_per_block.max()))
    return replace(
        settings, max_rows=settings.max_rows or height, max_columns=settings.max_columns or width
    )


def _measured(result: Result, problem: Problem) -> Result:
    result = replace(result, problem=problem)
    if not result.decomposition:
        return result
    if fault := problem.violation(result.decomposition):
        raise PluginError(f"The result failed its last check: {fault}.")
    return replace(result, measures=result.scores(result.decomposition))
