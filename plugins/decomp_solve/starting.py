"""A solution that the user knows already."""

from __future__ import annotations

import os
import time
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from decomp_framework import Context, DecompWarning, InputError, Matrix, Solution
from decomp_framework.toolkit.text import counted, printable
from decomp_toolkit.arrays import Floats, Mask
from decomp_toolkit.numerics.points import Checker
from decomp_toolkit.reductions.fixing import with_fixed_columns

from .answer import Answer
from .files.starts.reading import Start, read_start
from .minimisation import Minimisation
from .race.ledger import Ledger

START = "start"
_COMPLETING_SECONDS = 10.0
"""The race waits for a start's completion, so that gets no more than this."""
_COMPLETING_SHARE = 0.5
"""And no more than this share of the time limit."""
_IMPROVING_SECONDS = 1.0
"""After so long any completion will do, since the race improves it with all threads."""


def post_start(
    start: Any, matrix: Matrix, task: Minimisation, ledger: Ledger, context: Context
) -> None:
    """Put it on the board. If it is partial or not feasible, the solver finds the rest."""
    values, omits_zeros = _start_of(start, matrix)
    given, integer = ~np.isnan(values), task.original.integer
    point, checker = np.where(given, values, 0.0), Checker(task.original)
    completion = _Completion(checker.tidied(point), task, ledger, context)
    is_partial = not (given.all() or omits_zeros)
    is_feasible = checker.accepted(point) is not None
    if is_feasible:
        completion.keeping(np.ones_like(given))
    is_completed = is_partial and completion.keeping(given)
    if is_feasible or is_completed:
        return
    is_used = omits_zeros and completion.keeping(integer)
    is_used = is_used or completion.keeping(given & integer)
    if isinstance(start, Answer) and _is_of_pattern(start, matrix):
        return  # a study has changed a number, so the last solution is not expected to fit
    if is_partial:
        fault = f"leaves out {counted(int((~given).sum()), 'column')}, and no completion was found"
    else:
        fault = _fault(point, matrix, checker)
    outcome = "Only its integer values are used" if is_used else "It is not used"
    warnings.warn(f"The start {fault}. {outcome}.", DecompWarning, stacklevel=5)


def _is_of_pattern(answer: Answer, matrix: Matrix) -> bool:
    return answer.matrix is not None and answer.matrix.fingerprint == matrix.fingerprint


def _start_of(start: Any, matrix: Matrix) -> Start:
    if isinstance(start, str | os.PathLike):
        found = read_start(start, matrix)
    else:
        found = Start(_numbers(start.by_name() if isinstance(start, Answer) else start, matrix))
    if found.values.shape != (matrix.columns,):
        raise InputError(f"The start has {found.values.size} values for {matrix.columns} columns.")
    if np.isinf(found.values).any():
        name = printable(matrix.column_names[int(np.isinf(found.values).argmax())])
        raise InputError(f"The start's value of {name} is not a finite number.")
    return found


def _numbers(start: Any, matrix: Matrix) -> Floats:
    """NaN for a column that is left out. A pandas series of names counts as a mapping."""
    has_names = hasattr(start, "keys") and all(isinstance(key, str) for key in start.keys())  # noqa: SIM118
    if has_names or isinstance(start, Mapping):
        start = dict(start)
        if unknown := start.keys() - set(matrix.column_names):
            name = printable(str(min(unknown, key=str)))
            raise InputError(f"The start names {name}, which is no column of {matrix.name}.")
        start = [start.get(name) for name in matrix.column_names]
    try:
        return np.asarray(start, float)
    except (TypeError, ValueError) as error:
        raise InputError(f"The start must hold numbers: {error}.") from None


class _Completion:
    """Fixes some columns at a point's values, and posts what the solver finds for the others."""

    def __init__(self, point: Floats, task: Minimisation, ledger: Ledger, context: Context) -> None:
        self._point, self._task, self._ledger, self._context = point, task, ledger, context
        self._began = time.monotonic()
        self._seconds = min(_COMPLETING_SHARE * context.remaining, _COMPLETING_SECONDS)
        self._tried: list[Mask] = []
        self._has_solution = False

    def keeping(self, kept: Mask) -> bool:
        """Whether these columns' values have led to a solution."""
        if not kept.any() or any((kept == earlier).all() for earlier in self._tried):
            return False
        self._tried.append(kept)
        is_whole = kept.all() and self._task.model.shape == self._task.original.shape
        values = self._point if is_whole else self._solved(kept)
        if values is not None:
            self._has_solution = self._ledger.add_solution(START, values) or self._has_solution
        return values is not None and self._has_solution

    def _solved(self, kept: Mask) -> Floats | None:
        added = (0, self._task.model.shape[1] - len(kept))  # the columns of restated parts
        fixed = with_fixed_columns(
            self._task.model, np.pad(kept, added), np.pad(self._point, added)
        )
        is_found = self._has_solution

        def hear(solution: Solution) -> None:
            nonlocal is_found
            is_found |= solution.values is not None

        def is_enough() -> bool:
            return self._context.stopped or (is_found and self._spent() > _IMPROVING_SECONDS)

        solver, seconds = self._context.backend().load(fixed), max(self._seconds - self._spent(), 0)
        return solver.solve(seconds, stopped=is_enough, progress=hear).values

    def _spent(self) -> float:
        return time.monotonic() - self._began


def _fault(point: Floats, matrix: Matrix, checker: Checker) -> str:
    rows, columns = checker.row_violations(point), checker.column_violations(point)
    if rows.max(initial=0) > columns.max(initial=0):
        return f"breaks the row {printable(matrix.row_names[int(rows.argmax())])}"
    return f"has a value that {printable(matrix.column_names[int(columns.argmax())])} cannot take"
