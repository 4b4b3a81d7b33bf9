"""A solution that the user knows already."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from decomp_framework import Context, DecompWarning, InputError, Matrix
from decomp_framework.toolkit.text import printable
from decomp_toolkit.arrays import Floats
from decomp_toolkit.numerics.points import Checker

from .answer import Answer
from .files.stored import read_values
from .minimisation import Minimisation
from .race.ledger import Ledger

START = "start"
_COMPLETING_SECONDS = 10.0


def post_start(
    start: Any, matrix: Matrix, task: Minimisation, ledger: Ledger, context: Context
) -> None:
    """Put it on the board. If it is not feasible, its integer values may still give a solution."""
    point, checker = _point(start, matrix), Checker(task.original)
    solution = checker.accepted(point)
    if solution is not None and task.model.shape == task.original.shape:
        ledger.add_solution(START, solution)
        return
    fixed = task.original.integer | (solution is not None)
    completed = _completed(checker.tidied(point), fixed, task, context) if fixed.any() else None
    is_used = completed is not None and ledger.add_solution(START, completed)
    if solution is None:
        outcome = "Only its integer values are used" if is_used else "It is not used"
        note = f"The start {_fault(point, matrix, checker)}. {outcome}."
        warnings.warn(note, DecompWarning, stacklevel=1)


def _point(start: Any, matrix: Matrix) -> Floats:
    if isinstance(start, Answer):
        start = start.by_name()
    elif isinstance(start, str | os.PathLike):
        start = read_values(start)
    try:
        if isinstance(start, Mapping):
            start = _by_names(start, matrix)
        point = np.asarray(start, float)
    except (TypeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"The start must hold numbers: {error}.") from None
    if point.shape != (matrix.columns,):
        raise InputError(f"The start has {point.size} values for {matrix.columns} columns.")
    if not np.isfinite(point).all():
        name = printable(matrix.column_names[int(np.isfinite(point).argmin())])
        raise InputError(f"The start's value of {name} is not a finite number.")
    return point


def _by_names(values: Mapping[Any, Any], matrix: Matrix) -> list[Any]:
    """As in solvers' files, a column that is left out is 0."""
    if unknown := values.keys() - set(matrix.column_names):
        name = printable(str(min(unknown, key=str)))
        raise InputError(f"The start names {name}, which is no column of {matrix.name}.")
    return [values.get(name, 0.0) for name in matrix.column_names]


def _completed(point: Floats, fixed: Any, task: Minimisation, context: Context) -> Floats | None:
    lower, upper = task.model.column_lower.copy(), task.model.column_upper.copy()
    columns = np.flatnonzero(fixed)
    lower[columns] = upper[columns] = point[columns]
    special = replace(task.model.special)
    special.semicontinuous = special.semicontinuous - set(columns.tolist())
    model = replace(task.model, column_lower=lower, column_upper=upper, special=special)
    return context.backend().load(model).solve(min(context.remaining, _COMPLETING_SECONDS)).values


def _fault(point: Floats, matrix: Matrix, checker: Checker) -> str:
    rows, columns = checker.row_violations(point), checker.column_violations(point)
    if rows.max(initial=0) > columns.max(initial=0):
        return f"breaks the row {printable(matrix.row_names[int(rows.argmax())])}"
    return f"has a value that {printable(matrix.column_names[int(columns.argmax())])} cannot take"
