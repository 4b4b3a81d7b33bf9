"""A decomposition that the user gives: to start from, or to check."""

from __future__ import annotations

import os
import warnings
from dataclasses import replace

from ..data.decomposition import Decomposition
from ..data.errors import DecompWarning, InputError
from ..data.matrix import Matrix
from ..extend.files import read_result
from ..extend.problem import problem_for
from ..extend.result import Result, Status
from ..extend.settings import Settings

Start = Decomposition | Result | str | os.PathLike[str]


def stored(given: Start, matrix: Matrix, settings: Settings, role: str) -> Result:
    """A decomposition, result or file as a result over this very matrix, not yet verified."""
    if isinstance(given, Decomposition):
        given = Result(Status.FEASIBLE, given)
    elif not isinstance(given, Result):
        given = read_result(given, matrix, settings.options)
    if not (found := given.decomposition):
        raise InputError(f"The {role} holds no decomposition: its status is {given.status}.")
    if found.matrix.fingerprint != matrix.fingerprint:
        raise InputError(f"The {role} belongs to another matrix.")
    found = Decomposition(matrix, found.row_blocks, found.column_blocks, found.blocks)
    return replace(given, decomposition=found)


def starting_point(given: Start, matrix: Matrix, settings: Settings) -> Decomposition | None:
    """What a run starts from. The reader of a partial file gives its completion as alternative."""
    result = stored(given, matrix, settings, "start")
    if result.details.get("partial") and result.alternatives:
        result = stored(result.alternatives[0], matrix, settings, "start")
    if result.decomposition and result.decomposition.blocks:
        return result.decomposition
    warnings.warn("The start has no blocks, so it is not used.", DecompWarning, stacklevel=1)
    return None


def shaped_like(start: Decomposition, settings: Settings) -> Settings:
    """The start's number of blocks, and the balanced load widened to hold its largest block."""
    settings = replace(settings, blocks=start.blocks)
    if settings.load:
        return settings
    usual = problem_for(start.matrix, settings).load
    height = max(usual.max_rows, int(start.rows_per_block.max()))
    width = max(usual.max_columns, int(start.columns_per_block.max()))
    return replace(
        settings, max_rows=settings.max_rows or height, max_columns=settings.max_columns or width
    )
