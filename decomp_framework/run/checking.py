"""`check`: verify and score a given decomposition, and have a purpose judge it."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import Any

from ..data.errors import InputError
from ..data.matrix import Matrix
from ..extend.problem import Form, Load, Problem, problem_for
from ..extend.result import Result, Status
from ..extend.settings import Settings
from .clock import Clock
from .finishing import stamped
from .pipeline import judged
from .progress import watching
from .reading import read_in_time
from .selection import check_settings, purpose_for
from .starts import Start, stored


class InvalidDecomposition(InputError):
    """What `check` raises for labels that break a condition. `violation` names the first."""

    def __init__(self, violation: str) -> None:
        super().__init__(violation)
        self.violation = violation

    def __str__(self) -> str:
        return f"The decomposition is invalid: {self.violation} (blocks count from 0)."


def check(
    source: object, given: Start, *, pick: int = 0, progress: bool = False, **settings: Any
) -> Result:
    """Verify and score a decomposition, result or file, or its alternative number `pick`.

    The form, the load bounds, the symmetry and the measure are those stored with it, unless the
    keywords of `decompose` give others. With a `purpose`, the result is that purpose's verdict.
    Raises `InvalidDecomposition` if a condition is broken, and `Stopped` if the time limit ends
    the reading.

    >>> from decomp_framework import Decomposition, read_matrix
    >>> matrix = read_matrix([[1, 0], [0, 1], [1, 1]])
    >>> check(matrix, Decomposition(matrix, [0, 1, -1], [0, 1])).problem.form.value
    'bordered'
    """
    began, asked = time.monotonic(), Settings.from_keywords(settings)
    with watching(progress) as watcher, Clock(asked.time_limit) as clock:
        check_settings(asked)
        matrix = read_in_time(source, asked, clock)
        result = stored(given, matrix, asked, "result")
        if pick:
            result = stored(result.alternative(pick), matrix, asked, "result")
        problem, found = _problem_of(result, matrix, asked), result.decomposition
        assert found
        if fault := problem.violation(found):
            raise InvalidDecomposition(fault)
        if purpose := purpose_for(asked):
            result = judged(purpose, problem, asked, found, clock, watcher, search=False)
            # No run with these settings would repeat labels that came from elsewhere.
            result = stamped(result, source, began, clock)
            details = {**result.details, "purpose": purpose.name}
            return replace(result, settings=None, details=details)
    # A stored proof cannot be checked from the labels, so it is not repeated.
    result = stamped(Result(Status.FEASIBLE, found, problem=problem), source, began, clock)
    return replace(result, seconds=0.0, stopped=None)


def _problem_of(given: Result, matrix: Matrix, asked: Settings) -> Problem:
    found, own = given.decomposition, given.problem
    assert found
    bounds = own.load._asdict() if own and not asked.load else {}
    bounds |= {name: value for name in Load._fields if (value := getattr(asked, name)) is not None}
    usual = Form.ARROWHEAD if len(found.border_columns) else Form.BORDERED
    usual = own.form if own else usual
    settings = replace(
        asked,
        blocks=asked.blocks or found.blocks or None,
        form=asked.form or (Form.ARROWHEAD if asked.symmetric else usual),
        load=asked.load or "loose",
        allow_empty_blocks=asked.allow_empty_blocks or not asked.load,
        measure=asked.measure or (own and own.measure) or None,
        **bounds,
    )
    problem = problem_for(matrix, settings)
    if own and own.symmetric and (own.matching is not None or not asked.symmetric):
        problem = replace(problem, symmetric=True, matching=own.matching)
    return problem
