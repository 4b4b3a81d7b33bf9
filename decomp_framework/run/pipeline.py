"""`decompose`: from a file or object to a verified, measured result."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from ..data.decomposition import Decomposition
from ..data.errors import InputError, Stopped
from ..data.matrix import Matrix
from ..extend.decomposer import Decomposer
from ..extend.files import read_matrix
from ..extend.problem import Form, Problem, problem_for
from ..extend.purpose import Purpose
from ..extend.registry import registry
from ..extend.result import Result, Status
from ..extend.settings import Settings
from ..toolkit.warming import compiling_ahead
from .clock import Clock
from .context import Context
from .empty_lines import without_empty_lines
from .finishing import ordered, stamped
from .incumbent import Incumbent
from .progress import Watcher, watching
from .reading import read_in_time
from .reductions import reduced, to_form_of
from .selection import check_block_count, check_settings, check_symmetry, purpose_for, searcher_for
from .solving import best_so_far, choose, solve
from .starts import Start, shaped_like, starting_point
from .supervision import supervise


def decompose(
    source: object,
    blocks: int | None = None,
    *,
    start: Start | None = None,
    progress: bool = False,
    **settings: Any,
) -> Result:
    """Permute a matrix into `blocks` independent blocks and a small border.

    `source` is a path, a SciPy or NumPy matrix, or a live model; it is never changed. `start` is
    a decomposition, result or file to improve. `progress` shows the command's progress bar. The
    other keywords are the fields of `Settings`, named as the flags of `decomp run`, but `--for`
    is `purpose`. Ctrl-C returns the best result so far.

    Raises `InputError` for input that cannot be used, and `PluginError` for a plugin's fault.

    >>> decompose([[1, 1, 0], [0, 0, 1]], blocks=2).border_size
    0
    """
    checked = Settings.from_keywords({"blocks": blocks, **settings})
    with watching(progress) as watcher:
        return run(source, checked, start, watcher)


def make_problem(source: object, blocks: int | None = None, **keywords: Any) -> Problem:
    """The problem that `decompose` would solve for the same arguments."""
    settings = Settings.from_keywords({"blocks": blocks, **keywords})
    matrix = read_matrix(source, settings.options)
    check_block_count(matrix, settings)
    return _possible(problem_for(matrix, settings))


def run(
    source: object,
    settings: Settings,
    start: Start | None = None,
    watcher: Watcher | None = None,
    start_up: float = 0.0,
    *,
    adapted: Callable[[Settings, Matrix], Settings] = lambda settings, matrix: settings,
) -> Result:
    """`decompose` for a caller that has the settings, and a watcher of its own.

    `start_up` seconds have gone by; they shorten the time limit, by a quarter at most. `adapted`
    sees the matrix before the search, and may change the settings or refuse.
    """
    began, limit = time.monotonic(), settings.time_limit
    with Clock(limit and limit - min(start_up, limit / 4)) as clock:
        check_settings(settings)
        try:
            matrix = read_in_time(source, settings, clock)
        except Stopped as unread:
            result = Result(Status.NOT_FOUND, message=str(unread), settings=settings)
            return stamped(result, source, began, clock)
        if not (matrix.rows and matrix.columns):
            raise InputError(f"{matrix.name} has no rows or no columns, so it has no blocks.")
        check_block_count(matrix, settings)
        settings = adapted(settings, matrix)
        given = None if start is None else starting_point(start, matrix, settings)
        if given and not settings.blocks:
            settings = shaped_like(given, settings)
        with compiling_ahead(settings):
            result = _search(matrix, settings, given, clock, watcher)
    return stamped(result, source, began, clock)


def _search(
    matrix: Matrix,
    settings: Settings,
    start: Decomposition | None,
    clock: Clock,
    watcher: Watcher | None,
) -> Result:
    named, purpose = registry().get(Decomposer, settings.method), purpose_for(settings)
    method = searcher_for(named, settings)
    completed = replace(
        settings,
        form=str(settings.form or _usual_form(named, purpose, settings)),
        measure=(named if settings.blocks else method).default_measure
        if settings.measure is None
        else settings.measure,
    )
    problem = problem_for(matrix, completed)
    for each in (named, method):
        check_symmetry(each, problem)
    to_form_of(named, problem)  # refuses a form that the method cannot give
    if start and (fault := replace(problem, pinned=None).violation(start, loads=False)):
        raise InputError(f"The start cannot be used: {fault}.")
    reduction = reduced(_possible(problem))
    _possible(to_form_of(method, reduction.problem).problem)
    if purpose:
        start = start and reduction.invert(reduction.apply(start))
        return judged(purpose, problem, settings, start, clock, watcher, search=True)
    reduction = reduction.then(without_empty_lines(reduction.problem, settings))
    reduction = reduction.then(to_form_of(method, reduction.problem))
    incumbent = Incumbent(reduction.problem)
    usable = start and reduction.usable(start)
    context = Context(completed, start=usable, _clock=clock, _incumbent=incumbent)
    step = partial(solve, method, reduction.problem, context, incumbent)
    found = supervise(
        step, partial(best_so_far, method, incumbent), clock, _ticking(watcher, incumbent)
    )
    result = replace(reduction.restore(found), problem=problem, settings=completed)
    return result if start or settings.by_name or method.keeps_numbering else ordered(result)


def judged(
    purpose: Purpose,
    problem: Problem,
    settings: Settings,
    start: Decomposition | None,
    clock: Clock,
    watcher: Watcher | None,
    *,
    search: bool,
) -> Result:
    """The purpose's choice; without `search`, its verdict on the start alone."""
    if reason := purpose.unsuitable(problem.matrix):
        raise InputError(f"--for {purpose.name} cannot be used: {reason}.")
    if search and purpose.forms and problem.form not in purpose.forms:
        raise InputError(f"--for {purpose.name} needs --form {' or '.join(purpose.forms)}.")
    incumbent = Incumbent(problem, ranks=False)
    context = Context(settings, start=start, _clock=clock, _incumbent=incumbent)
    step = partial(choose, purpose, problem, context, incumbent, search=search)
    result = supervise(
        step, partial(best_so_far, purpose, incumbent), clock, _ticking(watcher, incumbent)
    )
    return replace(result, problem=problem, settings=settings)


def _ticking(watcher: Watcher | None, incumbent: Incumbent) -> Callable[[], None]:
    return partial(watcher, incumbent) if watcher else lambda: None


def _possible(problem: Problem) -> Problem:
    if reason := problem.impossibility():
        raise InputError(reason)
    return problem


def _usual_form(method: Decomposer, purpose: Purpose | None, settings: Settings) -> Form:
    if settings.symmetric:
        return Form.ARROWHEAD
    can_be_one_sided = any(form != Form.ARROWHEAD for form in method.forms)
    wanted = purpose.forms if purpose else ()
    return next((f for f in wanted if can_be_one_sided or f in method.forms), method.forms[0])
