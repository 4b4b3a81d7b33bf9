"""What is asked for, and the check that a decomposition delivers it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..data.decomposition import BORDER, Decomposition
from ..data.errors import InputError
from ..data.matrix import Indices, Matrix
from .measure import Measure
from .mixture import MAX_NESTING, default_measure, measure_from
from .pins import lines_named
from .settings import Settings
from .symmetry import Matched, asymmetry, matched_rows

# The fewest and most lines of a block, in percent of the average (Table 6.13 of the thesis).
_LOAD_PERCENT = {"balanced": (0, 125), "medium": (50, 150), "tight": (90, 110)}
_NOT_ARROWHEAD = "--symmetric puts a row in the border with its column, so it cannot give {} form."


class Form(StrEnum):
    """Which lines may be in the border: both kinds, only rows, or only columns."""

    ARROWHEAD = "arrowhead"
    BORDERED = "bordered"
    BORDERED_COLUMNS = "bordered-columns"

    @property
    def has_border_rows(self) -> bool:
        """Whether rows may be in the border."""
        return self is not Form.BORDERED_COLUMNS

    @property
    def has_border_columns(self) -> bool:
        """Whether columns may be in the border."""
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
    load_for: Callable[[Any], Load] | None = None
    """The load bounds for another number of blocks."""
    pinned: NDArray[np.bool_] | None = None
    """The lines that must be in the border, rows first. A method gets the matrix without them."""
    symmetric: bool = False
    """Whether each column has the label of its partner: row i for column i, or as in `matching`."""
    matching: Indices | None = None
    """The partner of each column. A method gets the matrix with its rows in this order."""

    @property
    def partners(self) -> Indices:
        """For each column of a symmetric problem, the row that has its label."""
        own = np.arange(self.matrix.rows, dtype=np.int32)
        return own if self.matching is None else self.matching

    def paired(self, decomposition: Decomposition) -> Decomposition:
        """The same labels, with permutations that keep the `matching` on the diagonal."""
        return decomposition if self.matching is None else Matched(decomposition, self.matching)

    def with_blocks(self, blocks: int) -> Problem:
        """The problem for this number of blocks."""
        if self.blocks is None and self.load_for:
            return replace(self, blocks=blocks, load=self.load_for(blocks))
        return replace(self, blocks=blocks)

    def impossibility(self) -> str | None:
        """Why counting alone rules out every decomposition, or None."""
        matrix, load, blocks = self.matrix, self.load, self.blocks
        if self.symmetric and self.form is not Form.ARROWHEAD:
            return _NOT_ARROWHEAD.format(self.form)
        if self.pinned is not None and (self.pinned & ~_may_border(matrix, self.form)).any():
            return f"--border pins a line that {self.form} form cannot have in its border."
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
        if self.pinned is not None and len(
            lines := np.flatnonzero(self.pinned & (decomposition.line_blocks != BORDER))
        ):
            name = [*matrix.row_names, *matrix.column_names][lines[0]]
            return f"{name} is in a block, but --border pins it"
        if self.symmetric and (fault := asymmetry(decomposition, self.partners)):
            return fault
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


def problem_for(matrix: Matrix, settings: Settings) -> Problem:
    """The problem that some settings ask for on a matrix."""
    form = Form(settings.form or Form.ARROWHEAD)
    if settings.symmetric and matrix.rows != matrix.columns:
        raise InputError(
            f"--symmetric needs a square matrix, but {matrix.name} has {matrix.rows:,} rows and "
            f"{matrix.columns:,} columns."
        )
    if settings.symmetric and form is not Form.ARROWHEAD:
        raise InputError(_NOT_ARROWHEAD.format(form))
    measure = default_measure() if settings.measure is None else settings.measure
    load_for = partial(_load, matrix.shape, settings)
    problem = Problem(
        matrix,
        form,
        settings.blocks,
        load_for(settings.blocks),
        measure_from(measure, max_nesting=MAX_NESTING.value(settings.options)),
        load_for,
        symmetric=settings.symmetric,
        matching=matched_rows(matrix) if settings.matching else None,
    )
    return replace(problem, pinned=_pinned(problem, settings)) if settings.border else problem


def _may_border(matrix: Matrix, form: Form) -> NDArray[np.bool_]:
    return np.repeat([form.has_border_rows, form.has_border_columns], matrix.shape)


def _pinned(problem: Problem, settings: Settings) -> NDArray[np.bool_]:
    matrix, form = problem.matrix, problem.form
    allowed = _may_border(matrix, form)
    pinned = np.zeros_like(allowed)
    for item, lines in zip(settings.border, lines_named(matrix, settings.border), strict=True):
        if not allowed[lines].any():
            side = "columns" if form.has_border_rows else "rows"
            raise InputError(f"--border {str(item)!r} matches only {side}; {form} form pins none.")
        pinned[lines] = allowed[lines]
    rows, columns = pinned[: matrix.rows], pinned[matrix.rows :]
    if problem.symmetric:
        columns |= rows[problem.partners]
        rows[problem.partners] = columns
    if rows.all() or columns.all():
        raise InputError("--border pins every row or every column, which leaves no block.")
    return pinned
