"""What is asked for, and the check that a decomposition delivers it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..data.decomposition import BORDER, Decomposition
from ..data.errors import InputError
from ..data.matrix import Matrix
from .files import read_matrix
from .measure import Measure
from .mixture import MAX_NESTING, measure_from
from .settings import Settings

# The fewest and most lines of a block, in percent of the average (Table 6.13 of the thesis).
_LOAD_PERCENT = {"balanced": (0, 125), "medium": (50, 150), "tight": (90, 110)}


class Form(StrEnum):
    """Which lines may be in the border: both kinds, only rows, or only columns."""

    ARROWHEAD = "arrowhead"
    BORDERED = "bordered"
    BORDERED_COLUMNS = "bordered-columns"

    @property
    def has_border_rows(self) -> bool:
        return self is not Form.BORDERED_COLUMNS

    @property
    def has_border_columns(self) -> bool:
        return self is not Form.BORDERED


class Load(NamedTuple):
    """The fewest and most rows and columns of each block."""

    min_rows: int
    max_rows: int
    min_columns: int
    max_columns: int


@dataclass(frozen=True, eq=False)
class Problem:
    """A matrix, a form, a number of blocks, load bounds and the measure to maximise.

    `blocks` is None when the method is to choose; `load` then has only the bounds that hold for
    any number, and `with_blocks` gives the problem for one number.
    """

    matrix: Matrix
    form: Form
    blocks: int | None
    load: Load
    measure: Measure
    load_for: Callable[[int], Load] | None = None

    def with_blocks(self, blocks: int) -> Problem:
        if self.blocks is None and self.load_for:
            return replace(self, blocks=blocks, load=self.load_for(blocks))
        return replace(self, blocks=blocks)

    def impossibility(self) -> str | None:
        """Why counting alone rules out every decomposition, or None."""
        matrix, load, blocks = self.matrix, self.load, self.blocks
        for side, count, least, most, may_border in (
            ("row", matrix.rows, load.min_rows, load.max_rows, self.form.has_border_rows),
            ("column", matrix.columns, *load[2:], self.form.has_border_columns),
        ):
            if (blocks or 1) * least > count:
                return (
                    f"{blocks or 1} blocks of at least {least} {side}(s) need "
                    f"{(blocks or 1) * least} {side}s, and there are only {count}. "
                    f"Ask for fewer blocks, lower --min-{side}s, or use --allow-empty-blocks."
                )
            if least > most:
                return f"A block cannot have at least {least} and at most {most} {side}s."
            if blocks and not may_border and blocks * most < count:
                return (
                    f"In {self.form} form every {side} is in a block, but {blocks} blocks of at "
                    f"most {most} {side}s cannot hold all {count}. Raise --max-{side}s."
                )
        return None

    def violation(self, decomposition: Decomposition, *, loads: bool = True) -> str | None:
        """The first condition that a decomposition breaks, in words, or None if it is feasible."""
        matrix = self.matrix
        if decomposition.matrix is not matrix and (
            decomposition.matrix.fingerprint != matrix.fingerprint
        ):
            return "it belongs to another matrix"
        if self.blocks is None:
            return self.with_blocks(decomposition.blocks).violation(decomposition, loads=loads)
        if decomposition.blocks != self.blocks:
            return f"it has {decomposition.blocks} blocks instead of {self.blocks}"
        if not self.form.has_border_rows and len(lines := decomposition.border_rows):
            return f"{self.form} form has no border rows, but {matrix.row_names[lines[0]]} is one"
        if not self.form.has_border_columns and len(lines := decomposition.border_columns):
            name = matrix.column_names[lines[0]]
            return f"{self.form} form has no border columns, but {name} is one"
        return _stray_entry(decomposition) or (
            _overload(decomposition, self.load) if loads else None
        )


def _stray_entry(decomposition: Decomposition) -> str | None:
    matrix = decomposition.matrix
    rows, columns = matrix.entries()
    left, right = decomposition.row_blocks[rows], decomposition.column_blocks[columns]
    stray = np.flatnonzero((left != right) & (left != BORDER) & (right != BORDER))
    if not len(stray):
        return None
    first = stray[0]
    return (
        f"row {matrix.row_names[rows[first]]} of block {left[first]} has a nonzero in column "
        f"{matrix.column_names[columns[first]]} of block {right[first]}"
    )


def _overload(decomposition: Decomposition, load: Load) -> str | None:
    for side, sizes, least, most in (
        ("rows", decomposition.rows_per_block, *load[:2]),
        ("columns", decomposition.columns_per_block, *load[2:]),
    ):
        if len(wrong := np.flatnonzero((sizes < least) | (sizes > most))):
            block = wrong[0]
            return f"block {block} has {sizes[block]} {side}, outside the bounds {least} to {most}"
    return None


def _load(shape: tuple[int, int], settings: Settings, blocks: int | None) -> Load:
    preset = settings.load or ("balanced" if settings.blocks else "loose")
    bounds = []
    for count, least, most in (
        (shape[0], settings.min_rows, settings.max_rows),
        (shape[1], settings.min_columns, settings.max_columns),
    ):
        low, high = 1, count
        if blocks and preset in _LOAD_PERCENT:
            below, above = _LOAD_PERCENT[preset]
            low = max(1, below * count // (100 * blocks))
            high = -(-above * count // (100 * blocks))
        if least is None:
            least = 0 if settings.allow_empty_blocks else min(low, most or low)
        bounds += [least, min(count, max(high, least) if most is None else most)]
    return Load(*bounds)


def pose(matrix: Matrix, settings: Settings) -> Problem:
    """The problem that some settings ask for on a matrix."""
    nesting = MAX_NESTING.value(settings.options)
    measure = "border_number" if settings.measure is None else settings.measure
    load_for = partial(_load, matrix.shape, settings)
    return Problem(
        matrix,
        Form(settings.form or Form.ARROWHEAD),
        settings.blocks,
        load_for(settings.blocks),
        measure_from(measure, max_nesting=nesting),
        load_for,
    )


def make_problem(source: object, blocks: int | None = None, **keywords: Any) -> Problem:
    """The problem that `decompose` would solve for the same arguments."""
    settings = Settings.from_keywords({"blocks": blocks, **keywords})
    problem = pose(read_matrix(source, settings.options), settings)
    if reason := problem.impossibility():
        raise InputError(reason)
    return problem
